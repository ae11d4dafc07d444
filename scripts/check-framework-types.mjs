// Runs typegen on a file of ABIs, and proves that the output compiles under strict and that every entry function,
// view and struct in it is typed in full. Usage: node scripts/check-framework-types.mjs <framework-abis.json>
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import ts from "typescript";

const abisPath = process.argv[2] ?? process.env.APTOS_FRAMEWORK_ABIS;
if (!abisPath) {
  console.error("Pass the path of a JSON array of ABIs, or set APTOS_FRAMEWORK_ABIS");
  process.exit(2);
}
const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "aptos-sdk-types-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
writeFileSync(join(folder, "package.json"), '{ "type": "module" }');

function typegen() {
  const outfile = join(folder, "cli.js");
  buildSync({ entryPoints: [inProject("src/cli/main.ts")], outfile, bundle: true, platform: "node", format: "esm" });
  return JSON.parse(execFileSync(process.execPath, [outfile, "typegen", abisPath, "--out", folder, "--json"]));
}

/** A file that calls each function of a module and names each struct, with `u64` for every type argument. */
function usesOf(abi, path) {
  const [, exported] = /export const (\S+)/.exec(readFileSync(path, "utf8"));
  const typeArgsOf = (member) => member.generic_type_params.map(() => "u64");
  const idOf = (member) => `${abi.address}::${abi.name}::${member.name}`;
  const call = (called) =>
    `{ abi, function: "${idOf(called)}", typeArgs: ${JSON.stringify(typeArgsOf(called))}, args: anything }`;
  const type = (struct) => idOf(struct) + `<${typeArgsOf(struct)}>`.replace("<>", "");
  return [
    'import type { Client, MoveValueOf } from "aptos-sdk";',
    `import { ${exported} as abi } from "./${basename(path, ".ts")}.js";`,
    "declare const aptos: Client, anything: never;",
    ...abi.exposed_functions.flatMap((called) => [
      ...(called.is_entry ? [`aptos.send(anything, ${call(called)});`] : []),
      ...(called.is_view ? [`aptos.view(${call(called)});`] : []),
    ]),
    ...abi.structs.map((struct, i) => `type S${i} = MoveValueOf<"${type(struct)}", typeof abi>;`),
  ].join("\n");
}

/** `object` is how `MoveInput` shows, and an index signature is how `MoveValue` does. */
function isLoose(checker, type, banned, seen = new Set()) {
  if (seen.has(type)) return false;
  seen.add(type);
  if (type.flags & banned) return true;
  const some = (types) => types.some((part) => isLoose(checker, part, banned, seen));
  if (type.isUnionOrIntersection()) return some(type.types);
  if (!(type.flags & ts.TypeFlags.Object) || type.symbol?.name === "Uint8Array") return false;
  if (checker.isArrayType(type) || checker.isTupleType(type)) return some(checker.getTypeArguments(type));
  const indexed = type.getStringIndexType();
  if (indexed) return !(indexed.flags & ts.TypeFlags.Never);
  return some(type.getProperties().map((property) => checker.getTypeOfSymbol(property)));
}

/** The calls and structs in a file, each with whether anything in it is loosely typed. */
function judge(checker, file) {
  const loose = ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive;
  return file.statements.flatMap((statement) => {
    const text = statement.getText();
    // Only a struct may hold `never`, which stands for a function value.
    if (ts.isTypeAliasDeclaration(statement)) {
      return [{ kind: "struct", text, loose: isLoose(checker, checker.getTypeAtLocation(statement), loose) }];
    }
    if (!ts.isExpressionStatement(statement)) return [];
    const call = statement.expression;
    const signature = checker.getResolvedSignature(call);
    const payload = checker.getTypeOfSymbol(signature.parameters[call.arguments.length - 1]);
    const args = payload.getProperty("args");
    const result = text.startsWith("aptos.view") ? [checker.getAwaitedType(signature.getReturnType())] : [];
    const types = args && [checker.getTypeOfSymbol(args), ...result];
    return [
      { kind: "call", text, loose: !types || types.some((t) => isLoose(checker, t, loose | ts.TypeFlags.Never)) },
    ];
  });
}

const abis = JSON.parse(readFileSync(abisPath, "utf8"));
const { files, untyped } = typegen();
const roots = abis.map((abi, i) => {
  const { path } = files.find(({ module }) => module === `${abi.address}::${abi.name}`);
  const root = join(folder, `uses${i}.ts`);
  writeFileSync(root, usesOf(abi, path));
  return root;
});
const control = join(folder, "control.ts");
writeFileSync(
  control,
  `import type { Client, MoveValueOf } from "aptos-sdk";
  declare const aptos: Client, anything: never;
  aptos.view({ function: "0x1::m::f" });
  aptos.send(anything, { function: "0x1::m::f" });
  type S = MoveValueOf<"vector<0x1::m::S>">;`,
);

const program = ts.createProgram([...roots, control], {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.NodeNext,
  types: [],
  paths: { "aptos-sdk": [inProject("src/index.ts")] },
});
const checker = program.getTypeChecker();
const generated = [...files.map(({ path }) => path), ...roots, control].map((path) => program.getSourceFile(path));
const judged = roots.flatMap((root) => judge(checker, program.getSourceFile(root)));
const problems = [
  ...generated
    .flatMap((file) => ts.getPreEmitDiagnostics(program, file))
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`),
  ...untyped.map((name) => `No ABI: ${name}`),
  ...judged.filter(({ loose }) => loose).map(({ text }) => `Loosely typed: ${text}`),
  ...judge(checker, program.getSourceFile(control))
    .filter(({ loose }) => !loose)
    .map(({ text }) => `The check itself missed: ${text}`),
];
const count = (wanted) => judged.filter(({ kind }) => kind === wanted).length;
for (const problem of problems) console.error(problem);
console.log(`${files.length} modules, ${count("call")} calls, ${count("struct")} structs: ${problems.length} problems`);
process.exitCode = problems.length ? 1 : 0;
