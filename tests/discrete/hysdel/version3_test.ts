import assert from "node:assert/strict";
import { join } from "node:path";
import { compose, fromJson, LimitError, ModelError, parseHysdel, toHysdel, toJson, toPwa } from "../../../mod.ts";
import { seeded } from "../../random.ts";

const file = (declarations, implementation, name = "s") =>
  `SYSTEM ${name} { INTERFACE { ${declarations} }\nIMPLEMENTATION { ${implementation} } }`;

const PORTS = {
  vectors: "STATE { REAL x(3) [0,1; -1,1; 0,2]; BOOL q(2); } INPUT { REAL u(2) [-1, 1]; BOOL v(2); }",
  scalars:
    "STATE { REAL x1 [0,1], x2 [-1,1], x3 [0,2]; BOOL q1, q2; } INPUT { REAL u1 [-1,1], u2 [-1,1]; BOOL v1, v2; }",
};
const MATRICES = "PARAMETER { REAL A = [1,2,3; 4,5,6; 7,8,9], B(3,2) = [1,0; 0,-1; 2,2]; REAL c = [1, 2, 4], n = 3; }";

function outcome(model, point) {
  try {
    return model.step(point);
  } catch (error) {
    return error.name;
  }
}

/** Both step alike at random points of a lattice, which often lie on thresholds, and have the same regions. */
function assertSame(model, scalar, about) {
  const random = seeded(7);
  const draw = (ports) => ports.map(({ type }) => type === "real" ? Math.floor(random() * 6 - 1) / 4 : random() < 0.5);
  for (let k = 0; k < 40; k++) {
    const point = { state: draw(scalar.states), input: draw(scalar.inputs) };
    assert.deepEqual(outcome(model, point), outcome(scalar, point), about);
  }
  assert.equal(toPwa(model).regionCount, toPwa(scalar).regionCount, about);
}

const next = (...formulas) => `CONTINUOUS { ${formulas.map((formula, i) => `x${i + 1} = ${formula};`).join(" ")} }`;

const CONSTRUCTS = [
  [
    "CONTINUOUS { x = A*x + B*u; }",
    next("x1 + 2*x2 + 3*x3 + u1", "4*x1 + 5*x2 + 6*x3 - u2", "7*x1 + 8*x2 + 9*x3 + 2*u1 + 2*u2"),
  ],
  ["CONTINUOUS { x = [x(end); A(2, 1:2)*u; A(4)] + 1; }", next("x3 + 1", "4*u1 + 5*u2 + 1", 3)],
  ["CONTINUOUS { x(3:-2:1) = u; x(2) = A(:, 3)'*x; }", next("u2", "3*x1 + 6*x2 + 9*x3", "u1")],
  [
    "CONTINUOUS { x = transpose(c).*x + x./c' + 2.^[1; 2; 3] + (c.^2)'; }",
    next("2*x1 + 3", "2.5*x2 + 8", "4.25*x3 + 24"),
  ],
  ["CONTINUOUS { x = [[0 1; -1 0]^3*u; [1 -2 + 5]*u]; }", next("-u2", "u1", "u1 + 3*u2")],
  ["CONTINUOUS { x = [u(1) -u(2), 1, 2]'; }", next("u1 - u2", 1, 2)],
  [
    "CONTINUOUS { x = [sum(x); sum(A)*x; sum(v)]; }",
    next("x1 + x2 + x3", "12*x1 + 15*x2 + 18*x3", "(REAL v1) + (REAL v2)"),
  ],
  [
    "CONTINUOUS { x = [round(-2.5) + ceil(0.1); floor(1.9) + abs(-3) + tan(0); log2(8) + log10(100)]; }",
    next(-2, 4, 5),
  ],
  ["CONTINUOUS { x = [norm_1(A); norm_inf(A); norm_1(-c) + norm_inf(-c)]; }", next(18, 24, 11)],
  [
    "AUX { REAL z(3); } DA { z = {IF (v(1) & ~v(2)) THEN A(:, 1)*x(1) + B*u ELSE [0;0;1]}; } CONTINUOUS { x = z; }",
    `AUX { REAL a, b, c; } DA { a = {IF v1 & ~v2 THEN x1 + u1}; b = {IF v1 & ~v2 THEN 4*x1 - u2};
     c = {IF v1 & ~v2 THEN 7*x1 + 2*u1 + 2*u2 ELSE 1}; } ${next("a", "b", "c")}`,
  ],
  [
    "AUX { BOOL d(2); } AD { d = (x(1:2) < u); } AUTOMATA { q = [all(d); any(d & v)]; }",
    "AUX { BOOL a, b; } AD { a = x1 >= u1; b = x2 >= u2; } AUTOMATA { q1 = ~a & ~b; q2 = ~a & v1 | ~b & v2; }",
  ],
  [
    "CONTINUOUS { x = [1 2, 3\n-4, 5 6\n7, 8, 9]*x; }",
    next("x1 + 2*x2 + 3*x3", "-4*x1 + 5*x2 + 6*x3", "7*x1 + 8*x2 + 9*x3"),
  ],
  ["CONTINUOUS { x = [1\n- 3\n+ 2]; }", next(1, -3, 2)],
  [
    "CONTINUOUS { x = [2*v; sum(REAL q)]; } AUTOMATA { q = [1; v(1)]; } MUST { v(1) + v(2) <= 1; }",
    `${
      next("2*(REAL v1)", "2*(REAL v2)", "(REAL q1) + (REAL q2)")
    } AUTOMATA { q1 = TRUE; q2 = v1; } MUST { ~(v1 & v2); }`,
  ],
  ["MUST { u >= 0; v -> (u <= x(1)); }", "MUST { u1 >= 0; u2 >= 0; v1 -> (u1 <= x1); v2 -> (u2 <= x1); }"],
  ["MUST { sum(v) == 1; norm_inf(u) <= 0.5; }", "MUST { v1 <-> ~v2; u1 <= 0.5; u1 >= -0.5; u2 <= 0.5; u2 >= -0.5; }"],
  [
    `AUX { INDEX i, j; REAL M(3, 2); } LINEAR { FOR (i = 1:n) { FOR (j = 1:2) { M(i, j) = i*u(j) + B(i, j); } } }
     CONTINUOUS { FOR (i = 1:n) { x(n + 1 - i) = sum(M(i, :)); } FOR (i = 3:2) { x(9) = 0; } }
     AUTOMATA { FOR (i = [2, 1]) { q(i) = v(3 - i); } } MUST { FOR (i = 1:2:3) { x(i) <= 0.5; } }`,
    `${
      next("3*u1 + 3*u2 + 4", "2*u1 + 2*u2 - 1", "u1 + u2 + 1")
    } AUTOMATA { q1 = v2; q2 = v1; } MUST { x1 <= 0.5; x3 <= 0.5; }`,
  ],
];

Deno.test("each construct of HYSDEL 3 gives the model that scalars give, and is saved and written as such", () => {
  for (const [vectors, scalars] of CONSTRUCTS) {
    const model = parseHysdel(file(`${MATRICES} ${PORTS.vectors}`, vectors));
    const scalar = parseHysdel(file(PORTS.scalars, scalars));
    assertSame(model, scalar, vectors);
    assert.doesNotMatch(model.warnings.join(), /refuses/);
    assert.equal(toJson(fromJson(toJson(model))), toJson(model));
  }
  const [vectors, scalars] = CONSTRUCTS.at(-1);
  const written = toHysdel(parseHysdel(file(`${MATRICES} ${PORTS.vectors}`, vectors)));
  assertSame(parseHysdel(written), parseHysdel(file(PORTS.scalars, scalars)));
});

const CHAIN = file(
  "PARAMETER { REAL n = 2, gain [0, 1], w(n); } STATE { REAL x(n); } OUTPUT { REAL y(n) [0, 9]; }",
  "CONTINUOUS { x = gain*x; } OUTPUT { FOR (i = 1:n) { y(i) = w(i)*x(i); } }",
);

Deno.test("a size follows the caller's parameters, and cannot be changed afterwards", () => {
  const model = parseHysdel(CHAIN, { params: { n: 3, gain: 0.5, w: [1, 2, 3] } });
  assert.deepEqual(model.step({ state: { x: [2, 2, 2] } }), {
    next: { x1: 1, x2: 1, x3: 1 },
    output: { y1: 2, y2: 4, y3: 6 },
  });
  assert.equal(model.withParams({ w: [4, 4, 4] }).step({ state: [1, 1, 1] }).output.y3, 4);
  assert.throws(() => model.withParams({ n: 2 }), /Unknown parameter "n"/);
  assert.throws(() => model.step({ state: [1, 1, 4] }), /y3 <= 9/);
  assert.throws(() => parseHysdel(CHAIN, { params: { gain: 2, w: [1, 1] } }), /breaks 0 <= gain & gain <= 1/);
  assert.throws(() => model.withParams({ gain: 2 }).step({ state: [1, 1, 1] }), /gain <= 1/);
});

Deno.test("the entries of a vector give way to a scalar of the same name", () => {
  const model = parseHysdel(file("STATE { REAL x(2); REAL x1; }", "CONTINUOUS { x = x + x1; x1 = x(2); }"));
  assert.deepEqual(model.step({ state: { x: [1, 2], x1: 10 } }).next, { x_1: 11, x_2: 12, x1: 2 });
});

Deno.test("a scalar that would pass for one more entry does not", () => {
  const model = parseHysdel(file("STATE { REAL x(2), x3; }", "CONTINUOUS { x = x + x3; x3 = 0; }"));
  assert.deepEqual(model.step({ state: { x: [1, 2], x3: 10 } }).next, { x_1: 11, x_2: 12, x3: 0 });
});

Deno.test("a size may name a later parameter, also a size of 1, and signals keep their order", () => {
  const declarations =
    "STATE { REAL x(n) [0 9]; } STATE { REAL y; } PARAMETER { REAL n = 1, b(n); BOOL on(2) = [0; 1]; }";
  const model = parseHysdel(file(declarations, "CONTINUOUS { x = x + b; y = on'*[5; 7]; }"), { params: { b: [4] } });
  assert.deepEqual(Object.entries(model.step({ state: [1, 0] }).next), [["x1", 5], ["y", 7]]);
});

Deno.test("a sign that MATLAB would read as the start of an entry gets a warning", () => {
  for (const matrix of ["[3 -1, 1]", "[3\n- 1; 1]"]) {
    const model = parseHysdel(file("STATE { REAL x(2); }", `CONTINUOUS { x = ${matrix}; }`));
    assert.deepEqual(model.step({ state: [0, 0] }).next, { x1: 2, x2: 1 });
    assert.match(model.warnings.join(), /continues an entry/);
  }
});

Deno.test("a warning counts each place once, however often it is read", () => {
  const loop = file("STATE { REAL x(3); }", "CONTINUOUS { FOR (i = 1:3) { x(i) = -i^2; } }");
  assert.match(parseHysdel(loop).warnings.join(), /^line 2, column \d+: HYSDEL reads/);
});

const TANK = file(
  "PARAMETER { REAL k = 0.5; } STATE { REAL h [0, 4]; } INPUT { REAL fill [0, 1]; BOOL open; } OUTPUT { REAL out; }",
  "AUX { REAL z; } DA { z = {IF open & h >= 1 THEN k*(h - 1)}; } CONTINUOUS { h = h + fill - z; } OUTPUT { out = z; }",
  "tank",
);
const PAIR = file(
  "MODULE { tank upper, lower; } PARAMETER { lower.k = upper.k/2; } OUTPUT { REAL drain; }",
  "LINEAR { lower.fill = upper.out; } OUTPUT { drain = lower.out; }",
  "pair",
);

Deno.test("a MODULE is the composition of its instances, found beside the file or by a resolver", () => {
  const tank = parseHysdel(TANK);
  const composed = compose(tank.named("upper"), tank.named("lower").withParams({ k: 0.25 }))
    .connect("upper.out", "lower.fill").output("lower.out", "drain").build();
  const folder = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(join(folder, "tank.hys"), TANK);
    for (const options of [{ file: join(folder, "pair.hys") }, { modules: (type) => ({ tank: TANK })[type] }]) {
      const model = parseHysdel(PAIR, options);
      assertSame(fromJson(toJson(model)), composed);
      assert.equal(model.withParams({ "upper.k": 1 }).params["lower.k"], 0.5);
    }
    assert.throws(() => parseHysdel(PAIR, { file: join(folder, "inner", "pair.hys") }), /"tank" is not found/);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});

Deno.test("modules nest, with vectors and states of their own beside them", () => {
  const modules = (type) => ({ tank: TANK, pair: PAIR, chain: CHAIN })[type];
  const plant = file(
    "MODULE { pair p; chain c; } PARAMETER { c.gain = 1; c.w = [1; 1; 1]; } STATE { REAL total; } INPUT { BOOL open; }",
    "LINEAR { p.upper.fill = c.y(3); } LOGIC { p.upper.open = open; p.lower.open = TRUE; } CONTINUOUS { total = total + p.drain; }",
  );
  const model = fromJson(toJson(parseHysdel(plant, { modules, params: { "c.n": 3 } })));
  const { next } = model.step({
    state: { total: 0, "upper.h": 3, "lower.h": 3, x: [0, 0, 0.5] },
    input: { open: true },
  });
  assert.deepEqual([next.total, next["upper.h"], next["lower.h"]], [0.5, 2.5, 3.5]);
  assert.throws(
    () => parseHysdel(plant.replace("c.w = [1; 1; 1]", "c.n = 3; c.w = 1").replace("y(3)", "y(2)"), { modules }),
    /has set a size/,
  );
  assert.throws(() => parseHysdel(PAIR.replace("lower.k =", "lower.k = 1; lower.k ="), { modules }), /set twice/);
  assert.throws(
    () => parseHysdel(plant.replace("p.upper.fill", "p.lower.fill"), { modules, params: { "c.n": 3 } }),
    /defined twice/,
  );
});

Deno.test("a module that includes itself is refused, and so is one that cannot be looked for", () => {
  const uses = (type) => file(`MODULE { ${type} inner; }`, "");
  assert.throws(
    () => parseHysdel(uses("a"), { modules: (type) => uses(type === "a" ? "b" : "a") }),
    /includes itself: a → b → a/,
  );
  assert.throws(() => parseHysdel(uses("a")), /not found. Pass the option file or modules/);
});

Deno.test("a wrong size or index is refused with its line and both shapes", () => {
  for (
    const [implementation, message] of [
      ["CONTINUOUS { x = B*x; }", /3 by 2 and 3 by 1/],
      ["CONTINUOUS { x = x + c; }", /3 by 1 and 1 by 3. Transpose/],
      ["CONTINUOUS { x = u; }", /"x" is 3 by 1, but its value is 2 by 1/],
      ["CONTINUOUS { x(1) = [1, 2; 3]; }", /1 by 2 and 1 by 1/],
      ["CONTINUOUS { x(4) = 0; }", /index 4 is not one of 1 to 3, as "x" is 3 by 1/],
      ["CONTINUOUS { x(1) = B(1, 0.5); }", /index 0.5 is not one of 1 to 2/],
      ["CONTINUOUS { x(1) = x(u(1)); }", /index must be constant/],
      ["CONTINUOUS { x = x/c; }", /divisor is 1 by 3/],
      ["CONTINUOUS { x(1) = x'*x; }", /not affine/],
      ["CONTINUOUS { x = 0; x(2) = 1; }", /"x2" is defined twice/],
      ["AUX { REAL z(3); } DA { z = {IF v(1) THEN x ELSE u}; }", /3 by 1 and 2 by 1/],
      ["AUX { REAL z(3) [0, 1; 0, 1]; }", /must be 3 by 2, but are 2 by 2/],
      ["MUST { ~v(1) + v(2) <= 1; }", /Write \(REAL v\)/],
      ["MUST { FOR (i = 1:2) { FOR (i = 1:2) { v(i); } } }", /outer loop/],
    ]
  ) {
    assert.throws(
      () => parseHysdel(file(`${MATRICES} ${PORTS.vectors}`, implementation)),
      (error) =>
        error instanceof ModelError && error.place.line === 2 && message.test(error.message) || assert.fail(`${error}`),
    );
  }
});

Deno.test("sizes, loops and powers meet a limit, not the end of memory", () => {
  for (
    const text of [
      file("STATE { REAL x(1e9); }", ""),
      file("", "MUST { FOR (i = 1:1e12) { } }"),
      file(`${MATRICES} ${PORTS.vectors}`, "CONTINUOUS { x = A^1000*x; }"),
      file("PARAMETER { REAL M(300, 300); REAL N = M*M; }", ""),
    ]
  ) assert.throws(() => parseHysdel(text), LimitError);
});
