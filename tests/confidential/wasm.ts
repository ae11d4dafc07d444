// The range proofs of Aptos Labs' own package, which are the Rust crate that a node runs.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { batch_verify_proof, initSync } from "@aptos-labs/confidential-asset-wasm-bindings/range-proofs";
import { encrypt } from "../../src/confidential/crypto/elgamal.js";
import { pointBytes } from "../../src/confidential/crypto/group.js";
import { startPace } from "../../src/confidential/crypto/pace.js";
import { proveRange } from "../../src/confidential/crypto/range-proof.js";
import { bytesOf } from "../support/recordings.js";
import { seededDraws } from "./recording.js";

const folder = dirname(
  createRequire(import.meta.url).resolve("@aptos-labs/confidential-asset-wasm-bindings/range-proofs"),
);
initSync({ module: readFileSync(join(folder, "aptos_rp_wasm_bg.wasm")) });

const G = bytesOf("e2f2ae0a6abc4e71a884a961c500515f58e30b6aa582dd8db6a65945e08d2d76");
const H = bytesOf("8c9240b456a9e6dc65c377a1048d745f94a08cdb7f44cbcd7b46f34048871134");

export const makersAccept = (proof, commitments) => batch_verify_proof(proof, commitments, G, H, 16);

/** Our proof for a value, with its commitments. */
export async function provedInRange(value, chunks) {
  const draw = seededDraws(`range ${value}`);
  const encrypted = encrypt(value, chunks, draw);
  return [await proveRange(encrypted, draw, startPace()), encrypted.commitments.map(pointBytes)];
}
