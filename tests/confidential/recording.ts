import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { ristretto255 } from "@noble/curves/ed25519.js";
import { bytesToNumberLE } from "@noble/curves/utils.js";
import { bytesOf } from "../support/recordings.js";

export const { steps } = JSON.parse(
  readFileSync(new URL("../fixtures/confidential/recording.json", import.meta.url), "utf8"),
);
export const recorded = (name) => steps.find((step) => step.name === name);

export const { Point } = ristretto255;
export const pointOf = (hex) => Point.fromBytes(bytesOf(hex));
export const scalarOf = (hex) => bytesToNumberLE(bytesOf(hex));

/** The draws that the recording's proofs were made with. */
export function seededDraws(seed) {
  let count = 0;
  return () => {
    const index = Buffer.alloc(4);
    index.writeUInt32LE(count++);
    return Point.Fn.create(bytesToNumberLE(createHash("sha512").update(seed).update(index).digest()));
  };
}
