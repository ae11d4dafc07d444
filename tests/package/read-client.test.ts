import { expect, test } from "vitest";
import { bundle, READ_ONLY, TRANSFER } from "../../scripts/size.mjs";
import { project, usePackedPackage } from "./packed.js";

usePackedPackage();

test("a client that only reads brings no signing, queue or hash function", async () => {
  const marks = [/ed25519/i, /\.idempotencyKey/, /SEQUENCE_NUMBER/, /digestInto/];
  const [reading, transfer] = await Promise.all([READ_ONLY, TRANSFER].map((source) => bundle(source, project)));
  expect(marks.filter((mark) => mark.test(transfer.text))).toEqual(marks);
  expect(marks.filter((mark) => mark.test(reading.text))).toEqual([]);
});
