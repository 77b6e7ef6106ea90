// Small models whose behaviour is known by hand. The fixtures were saved from the first group.

import { automaton, complementarity, composeAutomata } from "../../lib/continuous/automata/mod.ts";
import { compose, dha } from "../../lib/discrete/dha/mod.ts";
import { continuousPwa } from "../../lib/continuous/filippov/mod.ts";
import { multilinear } from "../../lib/continuous/multilinear/mod.ts";
import { pwaModel } from "../../lib/discrete/pwa/mod.ts";

export const heater = dha("heater").param("loss", "1/3").param("keep", "1 - loss")
  .boolState("on").state("x", [0, 30]).input("u", [0, 3]).boolOutput("warm").output("y")
  .event("hot", "x >= 21")
  .mode("on", { x: "keep*x + u + 9" }, "heating").mode("!on", { x: "keep*x + u" }, "idle")
  .always({ on: "!hot", warm: "hot", y: "abs(x - 12)" })
  .constraint("x + u <= 31").build();

const limiter = dha("limiter").param("top", 1).input("v").output("w").always({ w: "max(-top, min(v, top))" }).build();
const plant = dha("plant").state("x", [-9, 9]).input("f").output("e").always({ x: "x + f", e: "-x - 0.5*f" }).build();

/** f = sat(-x - f/2), so f = -2x/3 up to |x| = 1.5. */
export const loop = compose(plant, limiter).connect("e", "v").connect("w", "f").output("w").build("loop");

/** Three parts: a has a flat region at 0, b a gap and an overlap, and c a singular set at 0 with gaps around it. */
export const faulty = dha("faulty").input("a", [-1, 1]).input("b", [0, 4]).input("c", [-1, 1])
  .output("p").output("q").output("r")
  .always({ p: "a >= 0 & a <= 0 ? 7 : a", r: "c >= 0 ? r + c : c" })
  .mode("b <= 1", { q: "0" }, "low").mode("b >= 2", { q: "1" }, "high").mode("b >= 3", { q: "2" }, "top").build();

export const given = pwaModel("given").state("x", [-4, 4])
  .region("x < 0", { x: "-x/2" }, "left").region("x >= 1", { x: "x - 1" }, "right").build();

export const corner = dha("corner").input("a").input("b").output("y").always({ y: "a >= 0 & b >= 0 ? 1 : 0" }).build();

export const ball = automaton("ball").state("h").state("v").param("g", 10)
  .mode("fly", { flow: { h: "v", v: "-g" }, invariant: "h >= 0" })
  .jump("fly", "fly", { guard: "h <= 0 & v < 0", reset: { v: "-0.5*v" }, label: "bounce" })
  .initial("fly", { state: { h: 5, v: 0 }, where: "h >= 0" }).build();

const tank = automaton("tank").state("level").output("level").discreteInput("valve", ["open", "shut"]).input("rate")
  .mode("filling", { flow: { level: "valve == open ? rate : 0" } }).build();
const guard = automaton("guard").input("level").discreteOutput("valve", ["open", "shut"])
  .mode("on", { output: { valve: "open" } }).mode("off", { output: { valve: "shut" } })
  .mode("broken", { output: { valve: "shut" }, final: true })
  .jump("on", "off", { guard: "level >= 1", priority: 2 }).jump("off", "broken", { on: "kick" }).initial("on").build();

export const filling = composeAutomata(tank, guard).build("filling");

export const brick = complementarity("brick").state("h").state("v").param("g", 10)
  .flow({ h: "v", v: "force - g" }).pair("force", "h", { names: ["flight", "rest"] }).initial({ h: 5, v: 0 }).build();

export const relay = continuousPwa("relay").param("level", "1/2").state("x", [0, 1]).output("y").always({ y: "2*x" })
  .region("x < level", { x: "1" }, "up").region("x > level", { x: "-1" }, "down").build();

export const room = multilinear("room").param("power", 30).state("x").algebraic("loss").binary("heat")
  .equation("der(x) = power*heat - loss").equation("loss = x", "cooling")
  .inequality("(18 - x)*(1 - heat) <= 0").inequality("(x - 22)*heat <= 0").build();

export const AWKWARD_LABELS = ["*/ 100% /* ??/", "a\\\n$b_{1}^~&#<x>", "α 😀\u2028"];

/** Names that each format must keep apart, and labels that it must not obey. */
export const awkward = compose(
  dha("S1").state("x").state("int").state("v_int").state("α").state("alpha").state("a_b").state("constructor")
    .state("S1_x").state("DBL_MAX")
    .always({ x: "1", int: "2", v_int: "3", α: "4", alpha: "5", a_b: "6", constructor: "7", S1_x: "8", DBL_MAX: "9" })
    .build(),
  dha("S2").state("x").mode("x < 0", { x: "10" }, AWKWARD_LABELS[0]).mode("0 <= x < 1", { x: "11" }, AWKWARD_LABELS[1])
    .mode("x >= 1", { x: "12" }, AWKWARD_LABELS[2]).build(),
).build("double");
