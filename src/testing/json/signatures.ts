import { functionInfo } from "../../account/abstraction.js";
import { accountAuthenticator, anyPublicKey, anySignature } from "../../account/authenticator.js";
import type { MemberKey, MemberSignature } from "../../account/schemes.js";
import { longAddress } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { type Codec, decode, encode } from "../../bcs/codec.js";
import type { Transaction } from "../../transactions/transaction.js";
import { trimAddresses } from "./values.js";

const KINDS: Record<string, string> = {
  Secp256k1: "secp256k1_ecdsa",
  Secp256r1: "secp256r1_ecdsa",
  FederatedKeyless: "federated_keyless",
  WebAuthn: "web_authn",
};

/** A plain key or signature shows as its bytes, and any other as its BCS without the variant. */
function tagged<Item extends { type: string }>(
  codec: Pick<Codec<unknown, Item>, "write">,
  item: NoInfer<Item>,
): object {
  const bytes = "bytes" in item ? (item.bytes as Uint8Array) : encode(codec, item).subarray(1);
  return { value: toHex(bytes), type: KINDS[item.type] ?? item.type.toLowerCase() };
}
const keyJson = (key: MemberKey) => tagged(anyPublicKey, key);
const memberSignatureJson = (signature: MemberSignature) => tagged(anySignature, signature);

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
      return {
        public_key: keyJson(proof.publicKey),
        signature: memberSignatureJson(proof.signature),
        type: "single_key_signature",
      };
    case "MultiKey": {
      const indexes = setBits(proof.signature.bitmap);
      return {
        public_keys: proof.publicKey.keys.map(keyJson),
        signatures: proof.signature.signatures.map((signature, i) => ({
          index: indexes[i],
          signature: memberSignatureJson(signature),
        })),
        signatures_required: proof.publicKey.threshold,
        type: "multi_key_signature",
      };
    }
    case "Abstract": {
      const { address, module, name } = proof;
      const function_info = `${longAddress(address).slice(2)}::${module}::${name}`;
      const afterFunction = 1 + encode(functionInfo, proof).length;
      return {
        function_info,
        auth_data: toHex((authenticator as Uint8Array).subarray(afterFunction)),
        type: "abstract_signature",
      };
    }
    default:
      return { type: "no_account_signature" };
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
