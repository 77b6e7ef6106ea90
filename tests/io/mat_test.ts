import assert from "node:assert/strict";
import { toMat } from "../../lib/io/mod.ts";
import { toMld } from "../../lib/discrete/mld/mod.ts";
import { toPwa } from "../../lib/discrete/pwa/mod.ts";
import { independentBlocks } from "../../data/families.ts";
import { withFiles } from "../cli/support.ts";
import * as models from "./models.ts";
import { execute, testWith } from "./support.ts";

const PYTHON = "/usr/bin/python3";

/** Prints the variables of some files as JSON: a matrix as its size and rows, and infinity as text. */
const READER = `
import json, sys, scipy.io
def plain(a):
    if a.dtype.names: return {name: plain(a[0, 0][name]) for name in a.dtype.names}
    if a.dtype == object: return [plain(cell) for cell in a.ravel()]
    if a.dtype.kind == "U": return "".join(a)
    return {"size": a.shape, "rows": [[str(x) if abs(x) > 1e308 else x for x in row] for row in a.tolist()]}
print(json.dumps([{k: plain(v) for k, v in scipy.io.loadmat(f).items() if k[0] != "_"} for f in sys.argv[1:]]))`;

async function readBack(...models) {
  let files;
  await withFiles({}, (folder) => {
    const paths = models.map((
      model,
      i,
    ) => (Deno.writeFileSync(`${folder}/${i}.mat`, toMat(model)), `${folder}/${i}.mat`));
    files = JSON.parse(execute(PYTHON, "-c", READER, ...paths));
  });
  return files;
}

const column = ({ rows }) => rows.flat();

/** The sum of matrices times vectors. */
function combine(...pairs) {
  return pairs[0][0].rows.map((_, i) =>
    pairs.reduce((sum, [{ rows }, vector]) => rows[i].reduce((sum, entry, j) => sum + entry * vector[j], sum), 0)
  );
}

function checkSysStruct({ sysStruct: s, info }) {
  assert.deepEqual([s.StateName, s.InputName, s.OutputName], [["x", "on"], ["u"], ["y", "warm"]]);
  assert.deepEqual([s.xmax, s.umin, s.ymax].map(column), [[30, 1], [0], ["inf", 1]]);
  assert.equal(s.A.length, 6);
  for (const [x, on, u] of [[3, 0, 1], [12, 1, 0], [15, 1, 2], [21, 0, 3], [27, 1, 0.5]]) {
    const holds = (i) =>
      combine([s.guardX[i], [x, on]], [s.guardU[i], [u]], [s.guardC[i], [-1]])
        .every((excess, row) => column(info.strict[i])[row] ? excess < 0 : excess <= 0);
    const [i, ...others] = [...s.A.keys()].filter(holds);
    assert.deepEqual([info.label[i], others], [on ? "heating" : "idle", []]);
    assert.deepEqual(combine([s.A[i], [x, on]], [s.B[i], [u]], [s.f[i], [1]]), [
      2 * x / 3 + u + 9 * on,
      Number(x < 21),
    ]);
    assert.deepEqual(combine([s.C[i], [x, on]], [s.D[i], [u]], [s.g[i], [1]]), [Math.abs(x - 12), Number(x >= 21)]);
  }
}

function checkMld({ S, info }) {
  const [x, u] = [[15, 1], [2]],
    slack = (d, z) => combine([S.E1, u], [S.E4, x], [S.E5, [1]], [S.E2, d.map((it) => -it)], [S.E3, [-z]]);
  const solutions = [[0, 0], [0, 1], [1, 0], [1, 1]].flatMap((d) =>
    [-3, 0, 3].filter((z) => slack(d, z).every((it) => it >= 0)).map((z) => [d, [z]])
  );
  assert.equal(solutions.length, 1);
  const [[d, z]] = solutions;
  assert.deepEqual(combine([S.A, x], [S.B1, u], [S.B2, d], [S.B3, z], [S.B5, [1]]), [21, 1]);
  assert.deepEqual(combine([S.C, x], [S.D1, u], [S.D2, d], [S.D3, z], [S.D5, [1]]), [3, 0]);
  assert.deepEqual([S.Arr, S.Arb, S.B5b, S.nxb, S.xu].map(column), [[2 / 3], [9], [1], [1], [30, 1]]);
  assert.deepEqual([S.B1rb.size, S.B3br.size, S.E5.size], [[1, 0], [1, 1], [info.rowNames.length, 1]]);
  const { name, type, kind, index } = S.symtable[1];
  assert.deepEqual([name, type, kind, column(index)], ["on", "b", "x", [1]]);
}

testWith(
  "SciPy",
  [PYTHON, "-c", "import scipy"],
  "SciPy reads the MAT-files, and their matrices step rightly",
  async () => {
    const { heater, faulty, awkward } = models;
    const [pwa, mld, flat, named] = await readBack(toPwa(heater), toMld(heater), toPwa(faulty), toPwa(awkward));
    checkSysStruct(pwa);
    checkMld(mld);
    assert.deepEqual([flat.sysStruct.A[0].size, flat.sysStruct.D[0].size], [[0, 0], [3, 3]]);
    assert.deepEqual(flat.info.flat.g.map((g) => column(g)[0]), [7, 7, 7, 7]);
    assert.deepEqual(named.sysStruct.StateName, awkward.states.map(({ name }) => name));
    assert.deepEqual(named.info.label.sort(), models.AWKWARD_LABELS.map((it) => it.replace("😀", "\\u{1f600}")));
  },
);

Deno.test("toMat refuses an automaton, and more regions than a file can list", () => {
  assert.throws(() => toMat(models.heater), /Pass toPwa\(model\) or toMld/);
  assert.throws(() => toMat(toPwa(independentBlocks(40))), { name: "LimitError" });
});
