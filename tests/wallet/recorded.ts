import { decodeTransaction, encodeTransaction, signTransaction } from "aptos-sdk";
import { expect } from "vitest";
import { bytesOf, step } from "../support/recordings.js";
import { recordedSigner } from "../support/signers.js";

/** Signs a recorded submission anew, each Ed25519 key through `signerOf(key, scheme)`, and expects the same bytes. */
export async function expectRecordedBytes(name, signerOf) {
  const { given, request } = step("signers", `${name}: submit`);
  const signers = [given.sender, ...(given.secondarySigners ?? []), given.feePayer].filter(Boolean).map((party) => {
    const key = /^ed25519-priv-(.*)/.exec(party.privateKey)?.[1];
    return key ? signerOf(bytesOf(key), party.scheme) : recordedSigner(party);
  });
  const { authenticator: _, secondarySigners, feePayer, ...raw } = decodeTransaction(request.hex);
  const bare = (party) => party && { address: party.address };
  const unsigned = { ...raw, secondarySigners: secondarySigners?.map(bare), feePayer: bare(feePayer) };
  const signed = await signTransaction(unsigned, ...(await Promise.all(signers)));
  expect(encodeTransaction(signed)).toEqual(bytesOf(request.hex));
}
