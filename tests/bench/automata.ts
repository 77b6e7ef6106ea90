// Hybrid automata beside SciPy's solve_ivp with events, which needs Debian's python3-scipy.
//   deno run -A tests/bench/automata.ts
// Both must give every impact time to 1e-8. Each side gets the loosest tolerance that will do, and SciPy its fastest
// method; only we keep the dense output. Times are the least CPU time of warm passes.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { ball } from "../../data/automata_examples.ts";
import { frictionChain } from "../continuous/friction_chain.ts";
import { thermostats } from "../../data/thermostats.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { automaton } from "../../mod.ts";

const ACCURACY = 1e-8, TARGET = 30, BATCHES = 4, BATCH_SECONDS = 0.25;
const TOLERANCES = Array.from({ length: 11 }, (_, k) => Number(`1e-${k + 3}`));
const PYTHON = existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3";
const PEER = fileURLToPath(new URL("peers/scipy_events.py", import.meta.url));

const pendulum = automaton("pendulum").state("h").state("v").param("e", 1)
  .mode("swing", { flow: { h: "v", v: "-sin(h)" }, invariant: "h >= 0" })
  .jump("swing", "swing", { guard: "h <= 0 & v < 0", reset: { v: "-e*v" } }).build();

/** The time from the wall to the top of a swing: the complete elliptic integral, by the arithmetic-geometric mean. */
function quarterSwing(speed) {
  let [a, b] = [1, Math.sqrt(1 - speed ** 2 / 4)];
  for (let k = 0; k < 10; k++) [a, b] = [(a + b) / 2, Math.sqrt(a * b)];
  return Math.PI / (2 * a);
}

const CASES = [
  { name: "ball", model: ball, start: 10, e: 0.999, impacts: 500, speed: Math.sqrt(20 * 9.81), rise: (v) => v / 9.81 },
  { name: "pendulum", model: pendulum, start: 2, e: 0.99, impacts: 100, speed: 2 * Math.sin(1), rise: quarterSwing },
];

/** The seconds of one call, from the best of several batches that are long enough to include garbage collection. */
function timed(work) {
  let seconds = Infinity, result;
  for (let batch = 0; batch < BATCHES; batch++) {
    const began = process.cpuUsage();
    let calls = 0, spent = 0;
    for (; spent < BATCH_SECONDS; calls++) {
      result = work();
      const { user, system } = process.cpuUsage(began);
      spent = (user + system) / 1e6;
    }
    seconds = Math.min(seconds, spent / calls);
  }
  return { seconds, result };
}

function compare({ name, model, start, e, impacts, speed, rise }) {
  const times = [rise(speed)];
  while (times.length < impacts) times.push(times.at(-1) + 2 * rise(speed * e ** times.length));
  const until = times.at(-1) + 0.1, tuned = model.withParams({ e });
  const simulate = (tolerance) => tuned.simulate({ state: { h: start, v: 0 }, until, tolerance });
  const errorOf = ({ jumps }) =>
    jumps.length === impacts ? Math.max(...times.map((time, k) => Math.abs(jumps[k].time - time))) : Infinity;
  const peer = spawnSync(PYTHON, [PEER], {
    input: JSON.stringify({ name, start, e, until, times, accuracy: ACCURACY }),
  });
  const best = peer.status === 0 ? JSON.parse(String(peer.stdout)) : undefined;
  const row = (
    solver,
    seconds,
    error,
    ...rest
  ) => [`${name}, ${impacts} impacts`, solver, (1e3 * seconds).toFixed(2), error.toExponential(0), ...rest];
  const loosest = TOLERANCES.find((tolerance) => errorOf(simulate(tolerance)) <= ACCURACY);
  if (!loosest) throw new Error(`No tolerance gives the impacts of the ${name} to ${ACCURACY}`);
  // The compiler needs longer to warm up than one measurement takes.
  timed(() => simulate(loosest));
  const ours = [loosest, undefined].map((tolerance) => {
    const { seconds, result } = timed(() => simulate(tolerance)), ratio = best?.seconds / seconds;
    const verdict = !best
      ? ["", "SciPy is missing"]
      : [ratio.toFixed(1), tolerance ? `${TARGET}: ${ratio >= TARGET ? "met" : "MISSED"}` : ""];
    return row(
      tolerance ? `ours at ${tolerance.toExponential(0)}` : "ours by default",
      seconds,
      errorOf(result),
      ...verdict,
    );
  });
  return [
    ...best
      ? [row(`SciPy ${best.method} at ${best.tolerance.toExponential(0)}`, best.seconds, best.error, "", "")]
      : [],
    ...ours,
  ];
}

function scaling(name, simulate, until) {
  const [short, long] = [until, 10 * until].map((end) => timed(() => simulate(end)));
  return [
    name,
    short.result.jumps.length,
    long.result.jumps.length,
    (1e3 * long.seconds).toFixed(0),
    (long.seconds / short.seconds).toFixed(1),
    "about 10",
  ];
}

/** Ten friction blocks in two classes, built anew for each run. */
function friction() {
  const { models, options } = frictionChain(10);
  const [reference, ours] = [models.automaton, models.continuousPwa].map((make) =>
    timed(() => make().simulate(options))
  );
  const [expected, state] = [reference, ours].map(({ result }) => result.at(options.until).state);
  const difference = Math.max(...Object.keys(state).map((name) => Math.abs(state[name] - expected[name])));
  const ratio = ours.seconds / reference.seconds;
  const times = [reference, ours].map(({ seconds }) => (1e3 * seconds).toFixed(0));
  const verdict = `at most 3: ${ratio <= 3 && difference <= ACCURACY ? "met" : "MISSED"}`;
  return [ours.result.jumps.length, ...times, difference.toExponential(0), ratio.toFixed(2), verdict];
}

const elastic = ball.withParams({ e: 1 }), house = thermostats(50);
console.log(viewToText({
  title: "Hybrid automata",
  tables: [{
    columns: ["case", "solver", "ms", "error", "times faster", "target"],
    rows: CASES.flatMap(compare),
  }, {
    columns: ["ten times the events", "jumps", "then", "ms", "times the cost", "target"],
    rows: [
      scaling("ball", (until) => elastic.simulate({ state: { h: 1, v: 0 }, until }), 1800),
      scaling("pendulum", (until) => pendulum.simulate({ state: { h: 2, v: 0 }, until }), 1200),
      scaling("50 thermostats", (until) => house.simulate({ until }), 10),
    ],
  }, {
    caption: "Ten friction blocks",
    columns: ["switches", "automaton ms", "continuousPwa ms", "difference", "times the cost", "target"],
    rows: [friction()],
  }],
}));
