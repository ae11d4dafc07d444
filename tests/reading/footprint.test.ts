import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { scratchFile } from "../support/folders.js";

const common = { bundle: true, write: false, metafile: true, format: "esm", platform: "node", logLevel: "silent" };

async function bundle(contents, options = {}) {
  const stdin = { contents, resolveDir: join(import.meta.dirname, "../../src") };
  const { outputFiles, metafile } = await build({ ...common, stdin, ...options });
  return { code: outputFiles[0].text, ...Object.values(metafile.outputs)[0] };
}

test("following brings no signing code", async () => {
  const { inputs } = await bundle(
    'export { balanceChanges, followDeposits, followEvents, followTransactions } from "./reading/index.js"',
  );
  const used = Object.keys(inputs).filter((file) => inputs[file].bytesInOutput);
  expect(used).toContain("src/reading/balances/deposits.ts");
  expect(used.filter((file) => /ed25519|secp256k1|curves|src\/account\/|queue/.test(file))).toEqual([]);
});

test("protobuf is loaded only when a stream is read", async () => {
  const { imports } = await bundle('export * from "./node/index.js"', { packages: "external" });
  expect(imports.filter(({ path }) => path.startsWith("@bufbuild")).map(({ kind }) => kind)).toEqual([
    "dynamic-import",
  ]);
});

test("with a heap of 256 MB, a megabyte of any shape is explained or refused", async () => {
  const { code } = await bundle('import "../tests/reading/large-transactions.ts"', { ignoreAnnotations: true });
  const { stdout } = await promisify(execFile)(process.execPath, [
    "--max-old-space-size=256",
    scratchFile(code, "run.mjs"),
  ]);
  expect(JSON.parse(stdout)).toEqual({
    "a million arguments": "limit_exceeded",
    "a million type arguments": "limit_exceeded",
    "a million arguments, in a signing message": "limit_exceeded",
    "a million arguments, by hash": "limit_exceeded",
    "forty thousand arguments": "explained",
    "a megabyte of bytes": "explained",
    "a million empty vectors": "too many values",
    "a million deep structs": "too many values",
    "structs with long names": "explained",
    "a long type, named over and over": "types too long",
    "a script with a million parameters": "types too long",
  });
});
