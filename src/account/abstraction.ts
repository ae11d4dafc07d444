// The wire format of an account whose signature a Move function judges.
import { sha3_256 } from "@noble/hashes/sha3.js";
import { type Address, address, addressCodec } from "../bcs/address.js";
import { concat } from "../bcs/bytes.js";
import { decode, encode } from "../bcs/codec.js";
import { struct } from "../bcs/records.js";
import { bytes, string } from "../bcs/scalars.js";
import { refuse } from "../errors.js";
import { parseType } from "../move/parse-type.js";
import { type AccountAuthenticator, accountAuthenticator } from "./authenticator.js";
import { signingSalt } from "./salt.js";

export type AbstractProof = Extract<AccountAuthenticator, { type: "Abstract" }>;
export type FunctionInfo = Pick<AbstractProof, "address" | "module" | "name">;

/** The most gas units that the authentication functions of one transaction may use, all together. */
export const MAX_AUTHENTICATION_GAS = 600;

const SIGNING_DATA_V1 = 0;
const DERIVABLE_SCHEME = 5;
export const functionInfo = struct({ address: addressCodec, module: string, name: string });

export function parseFunctionInfo(id: string): FunctionInfo {
  try {
    const tag = parseType(id);
    if (tag.type === "struct" && !tag.typeArgs.length) {
      return { address: tag.address, module: tag.module, name: tag.name };
    }
  } catch {
    // Reported below, as a function's name and not as a type.
  }
  refuse("an authentication function as 0xaddress::module::name", id);
}

export function formatFunctionInfo({ address, module, name }: FunctionInfo): string {
  return `${address}::${module}::${name}`;
}

/** What the function is given in place of the message. */
export function abstractDigest(info: FunctionInfo, message: Uint8Array): Uint8Array {
  const salt = signingSalt("AASigningData");
  return sha3_256(concat([salt, [SIGNING_DATA_V1], encode(bytes, message), encode(functionInfo, info)]));
}

export function derivedAddress(info: FunctionInfo, publicKey: Uint8Array): Address {
  return address(sha3_256(concat([encode(functionInfo, info), encode(bytes, publicKey), [DERIVABLE_SCHEME]])));
}

/** Undefined for any other kind of authenticator. */
export function toAbstractProof(authenticator: Uint8Array): AbstractProof | undefined {
  const parsed = decode(accountAuthenticator, authenticator, "Not an account authenticator");
  return parsed.type === "Abstract" ? parsed : undefined;
}
