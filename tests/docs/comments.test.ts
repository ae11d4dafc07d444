import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { checkComments } from "../../scripts/comments/check.mjs";
import { scratchFolder } from "../support/folders.js";

const compilerOptions = {
  strict: true,
  module: "NodeNext",
  lib: ["ES2022"],
  types: [],
  paths: { sample: ["./src/index.ts"], "sample/old": ["./src/old/index.ts"] },
};

const SOURCE = `interface OpenOptions {
  /** Has its line. */
  size?: number;
  color?: string;
}
/** A box. */
export interface Box {
  /** Has no example. */
  close(options: { force: boolean }): void;
  /** @internal */
  hinge: { undocumented: number };
}
/** Only ever given to the SDK, so its methods need no example. */
export interface Lock {
  /** Turns it. */
  turn(): void;
}
/**
 * Opens a box.
 *
 * @param lock.code - Stands for the field's own line.
 * @example
 * const box: Box = await open({ size: count });
 * const wrong: string = twice(1);
 * box.hinge;
 * @example
 * const count = "shadowed", twice = (text: string) => text;
 * twice(count);
 */
export async function open(options: OpenOptions, lock?: { code: Lock }): Promise<Box> {
  throw [options, lock];
}
export const twice = (n: number) => 2 * n;`;

test("missing comments, missing examples and examples that do not compile are reported with their lines", () => {
  const root = scratchFolder();
  const files = {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "scripts/comments/scope.ts": "export declare const count: number;",
    "src/index.ts": SOURCE,
    "src/old/index.ts": 'export {\n  /** @deprecated */\n  gone,\n  kept,\n} from "./names.js";',
    "src/old/names.ts": "export const gone = 1;\nexport const kept = 2;",
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const entryPoints = [
    { specifier: "sample", source: "src/index.ts" },
    { specifier: "sample/old", source: "src/old/index.ts" },
  ];
  const { problems } = checkComments(root, entryPoints);
  expect(problems.map(({ path, line, message }) => `${path}:${line}: ${message}`)).toEqual([
    "src/index.ts:4: OpenOptions.color has no doc comment",
    "src/index.ts:9: Box.close has no @example",
    "src/index.ts:9: close.force has no doc comment",
    "src/index.ts:24: Type 'number' is not assignable to type 'string'.",
    "src/index.ts:25: hinge is internal",
    "src/index.ts:33: twice has no doc comment",
    "src/index.ts:33: twice has no @example",
    "src/old/names.ts:2: kept has no doc comment",
  ]);
});
