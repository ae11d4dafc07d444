import { accountAuthenticator } from "../../account/authenticator.js";
import { toHex } from "../../bcs/bytes.js";
import { decode } from "../../bcs/codec.js";
import type { Transaction } from "../../transactions/transaction.js";
import { trimAddresses } from "./values.js";

const KINDS: Record<string, string> = { Secp256k1: "secp256k1_ecdsa", Secp256r1: "secp256r1_ecdsa" };

function tagged({ type, bytes = new Uint8Array() }: { type: string; bytes?: Uint8Array }): object {
  return { value: toHex(bytes), type: KINDS[type] ?? type.toLowerCase() };
}

function pieces(bytes: Uint8Array, size: number): string[] {
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, i) =>
    toHex(bytes.subarray(i * size, (i + 1) * size)),
  );
}

function setBits(bitmap: Uint8Array): number[] {
  const all = Array.from({ length: bitmap.length * 8 }, (_, i) => i);
  return all.filter((i) => (bitmap[i >> 3] as number) & (128 >> (i & 7)));
}

function accountSignatureJson(authenticator: Uint8Array | undefined): { type: string; [field: string]: unknown } {
  const proof = decode(accountAuthenticator, authenticator as Uint8Array);
  switch (proof.type) {
    case "Ed25519":
      return { public_key: toHex(proof.publicKey), signature: toHex(proof.signature), type: "ed25519_signature" };
    case "MultiEd25519":
      return {
        public_keys: pieces(proof.publicKey, 32),
        signatures: pieces(proof.signature, 64),
        threshold: proof.publicKey.at(-1),
        bitmap: toHex(proof.signature.subarray(-4)),
        type: "multi_ed25519_signature",
      };
    case "SingleKey":
      return { public_key: tagged(proof.publicKey), signature: tagged(proof.signature), type: "single_key_signature" };
    case "MultiKey": {
      const indexes = setBits(proof.signature.bitmap);
      return {
        public_keys: proof.publicKey.keys.map(tagged),
        signatures: proof.signature.signatures.map((signature, i) => ({
          index: indexes[i],
          signature: tagged(signature),
        })),
        signatures_required: proof.publicKey.threshold,
        type: "multi_key_signature",
      };
    }
    default:
      return { type: proof.type === "None" ? "no_account_signature" : "abstract_signature" };
  }
}

export function signatureJson({ authenticator, secondarySigners, feePayer, singleSender }: Transaction): object {
  const sender = accountSignatureJson(authenticator);
  if (!secondarySigners && !feePayer) {
    return singleSender || !sender.type.includes("ed25519") ? { ...sender, type: "single_sender" } : sender;
  }
  return {
    sender,
    secondary_signer_addresses: (secondarySigners ?? []).map(({ address }) => trimAddresses(address)),
    secondary_signers: (secondarySigners ?? []).map((party) => accountSignatureJson(party.authenticator)),
    ...(feePayer && {
      fee_payer_address: trimAddresses(feePayer.address),
      fee_payer_signer: accountSignatureJson(feePayer.authenticator),
    }),
    type: feePayer ? "fee_payer_signature" : "multi_agent_signature",
  };
}
