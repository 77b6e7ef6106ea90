import assert from "node:assert/strict";
import { readCsv, writeCsv } from "../../../lib/support/text/csv.ts";
import { unicodeEncodings } from "./encodings.ts";

const columns = ["u", "on"];
const rows = [{ u: -1.5, on: true }, { u: 1200, on: false }];

Deno.test("readCsv reads one table however it was saved", () => {
  const forms = [
    "u,on\n-1.5,true\n1200,false",
    "u;on\r\n-1,5;WAHR\r\n1200;FALSCH\r\n",
    'u;on\n"-1,5";true\n1.200,0;false\n',
    "u\ton\n\u22121,5\tTRUE\n1\u00a0200\tFALSE\n",
    "sep=|\nu|on\n-1.5|yes\n1.2E+3|no\n",
    "Inputs, second try\n\nU , ON\n\n-1.5 , true\n,\n1200 , false\n\n",
    "Run;3;\n;;\nu;on;\n-1,5;true;\n1200;false;\n",
    '"u","on"\n"-1.5","true"\n"1,200.00","false"\n',
    ",on,mode,u\n0,true,slow; steady,-1.5\n1,false,fast,1200\n",
    "# u,on\n-1.5,true\n# a pause\n1200,false\n",
    "u,\ton\n-1.5,\ttrue\n1200,\tfalse\n",
  ];
  for (const form of forms) assert.deepEqual(readCsv(form, { columns }).rows, rows, form);
  for (const [name, bytes] of unicodeEncodings(forms[0])) assert.deepEqual(readCsv(bytes).rows, rows, name);
});

Deno.test("readCsv says which columns and lines it read", () => {
  const table = readCsv("Title\nK,note,U\n0,a,1\n\n1,b,2\n", { columns: ["u"], optionalColumns: ["k", "v"] });
  assert.deepEqual(table, {
    headers: ["K", "note", "U"],
    headerLine: 2,
    emptyLines: [4],
    columns: ["u", "k"],
    ignored: ["note"],
    rows: [{ u: 1, k: 0 }, { u: 2, k: 1 }],
    lines: [3, 5],
  });
});

Deno.test("readCsv keeps apart names that differ only in case", () => {
  assert.deepEqual(readCsv("X,x\n1,2", { columns: ["x", "X"] }).rows, [{ x: 2, X: 1 }]);
  assert.throws(() => readCsv("X\n1", { columns: ["x", "X"] }), /No column is named "x"/);
});

Deno.test("readCsv takes the commas of a single column as decimal marks", () => {
  assert.deepEqual(readCsv("u\n0,5\n-2\n").rows, [{ u: 0.5 }, { u: -2 }]);
});

Deno.test("readCsv settles 1,234 by the other cells or by an option", () => {
  assert.equal(readCsv("a;b\n1,234;0,5").rows[0].a, 1.234);
  assert.equal(readCsv("a,b\n1.234,2").rows[0].a, 1.234);
  assert.equal(readCsv("a;b\n1.234;2.345,5").rows[0].a, 1234);
  assert.equal(readCsv("a;b\n1.234;2", { decimal: "," }).rows[0].a, 1234);
  assert.equal(readCsv("a;b\n1.234;2", { decimal: "." }).rows[0].a, 1.234);
});

Deno.test("readCsv refuses what is ambiguous or wrong, with line, value and fix", () => {
  const cases = [
    ["a;b\n1;2\n1,234;2", /^t.csv:3, column a: "1,234" may mean 1.234 or 1234\. .*decimal/],
    ["a;b\n1.234;0,5", /t.csv:2.*"1.234" may mean/],
    ["a;b\n0,5;1\n0.5;1", /t.csv:3.*"0.5" has another decimal mark than "0,5" on line 2/],
    ["a,b\n1,5,2,5", /t.csv:2: The row has 4 cells, but the header has 2.*semicolons/],
    ["a,b\n1,n/a\n1,2", /t.csv:2, column b: "n\/a" is not a finite number/],
    ["a,b\n1,1e999", /"1e999" is not a finite number/],
    ["a,b\n1,\n", /t.csv:2, column b: The cell is empty/],
    ['a\n1\n""\n3', /t.csv:3, column a: The cell is empty/],
    ["a,a\n1,2", /do not tell which column is "a"/],
    ["1,2\n3,4", /no header/],
    ["true,false\ntrue,true", /no header/],
    ['a,b\n1,2\n"3,4\n5,6', /t.csv:3: A quotation mark/],
    ["\n", /empty/],
  ];
  for (const [text, message] of cases) {
    assert.throws(() => readCsv(text, { file: "t.csv" }), { name: "FileFormatError", message }, text);
  }
  assert.throws(() => readCsv("torqe\n1", { columns: ["torque"] }), /No column is named "torque".*"torqe"/);
  assert.throws(() => readCsv("a\n1", { decimals: "," }), { name: "InputError", message: /"decimal"/ });
});

Deno.test("readCsv refuses a table of more than a million cells", () => {
  const header = Array.from({ length: 2000 }, (_, i) => `c${i}`).join();
  assert.throws(() => readCsv(header + "\n1".repeat(500), { allowEmpty: true }), { name: "LimitError" });
});

Deno.test("writeCsv keeps names as text and numbers whole", () => {
  const names = ["=1+1", 'a,"b"', "constructor", "__proto__"], values = [0.1 + 0.2, -1e-300, true, 1.234];
  const text = writeCsv(names, [values]);
  assert.equal(text, `'=1+1,"a,""b""",constructor,__proto__\n0.30000000000000004,-1e-300,true,1.234\n`);
  assert.deepEqual(Object.entries(readCsv(text).rows[0]), names.map((name, i) => [name, values[i]]));
  assert.throws(() => writeCsv(["a"], [[1, 2]]), { name: "InputError" });
});

Deno.test("an empty cell survives writing and reading", () => {
  const read = (text) => readCsv(text, { allowEmpty: true }).rows;
  assert.deepEqual(read(writeCsv(["x", "u"], [[1, 2], [3, undefined]])), [{ x: 1, u: 2 }, { x: 3 }]);
  assert.deepEqual(read(writeCsv(["u"], [[undefined], [2]])), [{}, { u: 2 }]);
});
