import { expect, test } from "vitest";
import { bundle, TRANSFER } from "../../scripts/size.mjs";
import { project, usePackedPackage } from "./packed.js";

usePackedPackage();

const READING = `
  import { createReadClient } from "aptos-sdk";
  const aptos = createReadClient("devnet");
  console.log(await aptos.getBalance(globalThis.owner), await aptos.view(globalThis.call));`;

test("a client that only reads brings no signing, queue or hash function", async () => {
  const marks = [/ed25519/i, /idempotencyKey/, /SEQUENCE_NUMBER/, /digestInto/];
  const [reading, transfer] = await Promise.all([READING, TRANSFER].map((source) => bundle(source, project)));
  expect(marks.filter((mark) => mark.test(transfer.text))).toEqual(marks);
  expect(marks.filter((mark) => mark.test(reading.text))).toEqual([]);
});
