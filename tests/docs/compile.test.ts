import { beforeAll, expect, test } from "vitest";
import { importsFor } from "../../scripts/comments/examples.mjs";
import { compileSnippets } from "../../scripts/snippets.mjs";
import { codeBlocks, ROOT, STANDALONE } from "./markdown.js";

/** A block imports what it uses from the package. Only these names, which sandbox.ts also provides, are given. */
const PROVIDED = {
  specifier: "./comments/scope.js",
  names: new Map(["aptos", "alice", "bob", "carol"].map((name) => [name, true])),
};

/** Compiles each block as a module of its own, and returns the errors as `page:line: message`. */
function compile(blocks) {
  const snippets = blocks.map(({ page, line, code, jsx }) => ({
    path: page,
    line: line + 1,
    code,
    jsx,
    prelude: importsFor(code, [PROVIDED]),
  }));
  return compileSnippets(ROOT, snippets).map(({ path, line, message }) => `${path}:${line}: ${message}`);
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

const blocks = STANDALONE.flatMap((page) => codeBlocks(page));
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
