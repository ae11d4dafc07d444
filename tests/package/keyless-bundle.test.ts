import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bundle, KEYLESS_TRANSFER, TRANSFER } from "../../scripts/size.mjs";
import { installed, project, usePackedPackage } from "./packed.js";

usePackedPackage();

const MOST_ADDED_BYTES = 20_000;

test("signing in with keyless adds at most 20 kB to a transfer, and brings no pairing", async () => {
  const verifying = 'export { verifyAnyMessage } from "aptos-sdk/keyless";';
  const [transfer, signIn, verify] = await Promise.all(
    [TRANSFER, KEYLESS_TRANSFER, verifying].map((source) => bundle(source, project)),
  );
  expect(signIn.gzipped - transfer.gzipped).toBeLessThanOrEqual(MOST_ADDED_BYTES);
  expect([transfer, signIn, verify].map(({ text }) => [/poseidon/i.test(text), text.includes("pairingBatch")])).toEqual(
    [
      [false, false],
      [true, false],
      [true, true],
    ],
  );
});

test("importing the main entry loads nothing of @noble/curves", () => {
  function importsOf(file) {
    const text = readFileSync(join(installed, "dist", file), "utf8");
    const targets = [...text.matchAll(/^(?:import|export|}).* from "([^"]+)";$/gm)].map(([, target]) => target);
    return targets.flatMap((target) => (target.startsWith("./") ? importsOf(target) : [target]));
  }
  const needsCurves = (file) => importsOf(file).some((target) => target.startsWith("@noble/curves"));
  expect(["index.js", "keyless.js"].map(needsCurves)).toEqual([false, true]);
});
