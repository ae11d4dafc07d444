import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import { codeBlocks, MANUAL, ROOT, read } from "./markdown.js";

const PROVIDED = `
  declare const aptos: import("aptos-sdk").Client;
  declare const alice: import("aptos-sdk").Account, bob: typeof alice, carol: typeof alice;`;

/** Compiles each block as a module of its own, all in one program, and gives the errors as `page:line: message`. */
function compile(blocks) {
  const folder = `${ROOT.replaceAll("\\", "/")}docs`;
  const files = new Map(blocks.map(({ code }, index) => [`${folder}/block-${index}.ts`, code]));
  files.set(`${folder}/provided.d.ts`, PROVIDED);

  const { compilerOptions } = JSON.parse(read("tsconfig.json"));
  const settings = { ...compilerOptions, baseUrl: ".", noUnusedLocals: false, noUnusedParameters: false };
  const { options } = ts.convertCompilerOptionsFromJson(settings, ROOT);
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...files.keys()], options, host);

  return blocks.flatMap(({ page, line }, index) => {
    const file = program.getSourceFile(`${folder}/block-${index}.ts`);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => {
      const at = line + 1 + file.getLineAndCharacterOfPosition(error.start).line;
      return `${page}:${at}: ${ts.flattenDiagnosticMessageText(error.messageText, " ")}`;
    });
  });
}

const FAULTY = [
  "# A page with mistakes",
  "```ts no-run",
  "const balance: number = await aptos.getBalance(alice);",
  "const echo = (value) => value;",
  "```",
  "```ts",
  'import { transferAll } from "aptos-sdk";',
  "echo(1);",
  "```",
].join("\n");

const blocks = MANUAL.flatMap((page) => codeBlocks(page));
let errors;
beforeAll(() => {
  errors = compile([...blocks, ...codeBlocks("faulty.md", FAULTY)]);
});

test("every TypeScript block of the manual compiles under strict", () => {
  expect(blocks.length).toBeGreaterThan(50);
  expect(errors.filter((error) => !error.startsWith("faulty.md"))).toEqual([]);
});

test("a wrong type, an implicit any, a missing export and another block's name are reported with their lines", () => {
  expect(errors.filter((error) => error.startsWith("faulty.md"))).toEqual([
    expect.stringMatching(/^faulty.md:3: Type 'bigint' is not assignable/),
    expect.stringMatching(/^faulty.md:4: .* implicitly has an 'any' type/),
    expect.stringMatching(/^faulty.md:7: .* no exported member/),
    expect.stringMatching(/^faulty.md:8: Cannot find name 'echo'/),
  ]);
});
