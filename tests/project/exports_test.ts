// At a release, add what is new to the list:  deno test -A --no-check tests/project/exports_test.ts -- --update
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import ts from "npm:typescript@5.9.3";
import * as polymode from "../../mod.ts";
import { read, ROOT } from "./support.ts";

const LIST = "tests/project/exports.txt";

/** Each exported value and type, and the members of each, as `Name`, `type Name`, `Name.static` and `Name#member`. */
function publicNames() {
  const entry = fileURLToPath(new URL("mod.ts", ROOT));
  const program = ts.createProgram([entry], { lib: ["lib.es2022.d.ts"], types: [], module: ts.ModuleKind.Preserve });
  const checker = program.getTypeChecker();
  const isPublic = (member) =>
    !/^(#|__|prototype$)/.test(member.name) &&
    !member.getJsDocTags(checker).some(({ name }) => name === "internal") &&
    member.declarations?.some((declaration) => !program.isSourceFileDefaultLibrary(declaration.getSourceFile())) &&
    !member.declarations.some((it) =>
      ts.getCombinedModifierFlags(it) & ts.ModifierFlags.NonPublicAccessibilityModifier
    );
  const membersOf = (type) => checker.getPropertiesOfType(type).filter(isPublic).map(({ name }) => name);
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))).flatMap((exported) => {
    const { name } = exported;
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const values = name in polymode
      ? [name, ...membersOf(checker.getTypeOfSymbol(symbol)).map((it) => `${name}.${it}`)]
      : [];
    if (!(symbol.flags & ts.SymbolFlags.Type)) return values;
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    const choices = type.isUnion()
      ? type.types.filter((it) => it.isStringLiteral()).map((it) => `${name}="${it.value}"`)
      : [];
    return [...values, `type ${name}`, ...choices, ...membersOf(type).map((member) => `${name}#${member}`)];
  });
}

Deno.test("no released value, type or member disappears from mod.ts", () => {
  const present = new Set(publicNames());
  const promised = read(LIST).trim().split(/\r?\n/);
  assert.deepEqual(promised.filter((name) => !present.has(name)), []);
  if (Deno.args.includes("--update")) {
    Deno.writeTextFileSync(new URL(LIST, ROOT), `${[...present].sort().join("\n")}\n`);
  }
});
