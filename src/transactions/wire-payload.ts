import { type Address, addressCodec } from "../bcs/address.js";
import type { Codec, Output } from "../bcs/codec.js";
import { option, vector } from "../bcs/containers.js";
import { u64 } from "../bcs/integers.js";
import { enumeration } from "../bcs/records.js";
import { bytes } from "../bcs/scalars.js";
import { ENTRY_FUNCTION_FIELDS as EntryFunction, type EntryFunction as EntryFunctionCall } from "../move/call.js";
import { PRIMITIVES, type TypeTag, typeTag } from "../move/type-tag.js";

const SCRIPT_VARIANTS = "u8 u64 u128 address bytes bool u16 u32 u256 serialized i8 i16 i32 i64 i128 i256";

/** A script's argument. `serialized` holds the BCS of any type that has no variant of its own. */
export interface ScriptArgument {
  /** The variant in which it is encoded. */
  type: keyof typeof PRIMITIVES | "bytes" | "serialized";
  /** The value, or its BCS for `serialized`. */
  value: Output<(typeof PRIMITIVES)[keyof typeof PRIMITIVES]> | Uint8Array;
}

/** A script with its arguments encoded. */
export interface Script {
  /** Tells it from an entry function. */
  type: "Script";
  /** The bytecode. */
  code: Uint8Array;
  /** The type arguments. */
  typeArgs: TypeTag[];
  /** The arguments, without the leading `signer` parameters. */
  args: ScriptArgument[];
}

/** What a transaction runs, with its arguments encoded. */
export type Executable = EntryFunctionCall | Script;

/** A transaction's payload, in the shape that it has on the wire. */
export type WirePayload = Executable | ModuleBundle | MultisigPayload | ExtendedPayload | OpaquePayload;

type ModuleBundle = {
  /** A retired variant, which the chain rejects. */
  type: "ModuleBundle";
  /** A placeholder. */
  unused: bigint;
};

type MultisigPayload = {
  /** A call by a multisig account. */
  type: "Multisig";
  /** The multisig account's address. */
  multisig: Address;
  /** The call, or `null` to run the proposal that the account has stored. */
  executable: Executable | null;
};

type ExtendedPayload = {
  /** The variant that orderless transactions use. */
  type: "Extended";
  /** The call and its settings. */
  body: {
    /** The body's version. */
    type: "V1";
    /** The call. `Empty` runs the proposal that a multisig account has stored. */
    executable: Executable | { type: "Empty" };
    /** How the call is run. */
    config: {
      /** The settings' version. */
      type: "V1";
      /** The multisig account that runs the call, if any. */
      multisig: Address | null;
      /** The nonce, if the transaction is orderless. */
      nonce: bigint | null;
    };
  };
};

/** A payload that the SDK can carry but not make: an encrypted one, or one that asks for raised limits. */
export interface OpaquePayload {
  /** Tells it from the payloads that the SDK can make. */
  type: "Opaque";
  /** The payload's BCS, which is written back unchanged. */
  bytes: Uint8Array;
  /** The call, or `null` if it is encrypted. */
  executable: Executable | null;
  /** The multisig account that runs the call, if any. */
  multisig: Address | null;
  /** The nonce, if the transaction is orderless. */
  nonce: bigint | null;
}

const scriptArgument = enumeration(
  Object.fromEntries(
    SCRIPT_VARIANTS.split(" ").map((name) => [name, { value: PRIMITIVES[name as keyof typeof PRIMITIVES] ?? bytes }]),
  ),
) as Codec<ScriptArgument>;

const Script = { code: bytes, typeArgs: vector(typeTag), args: vector(scriptArgument) };

/** What a multisig account stores as a proposal. */
export const multisigExecutable: Codec<Executable> = enumeration({ EntryFunction, Script });

export const EXECUTABLE_VARIANTS = { Script, EntryFunction, Empty: {} };
export const CONFIG_FIELDS = { multisig: option(addressCodec), nonce: option(u64) };

export const knownPayload: Codec<Exclude<WirePayload, OpaquePayload>> = enumeration({
  Script,
  ModuleBundle: { unused: u64 },
  EntryFunction,
  Multisig: { multisig: addressCodec, executable: option(multisigExecutable) },
  Extended: {
    body: enumeration({
      V1: { executable: enumeration(EXECUTABLE_VARIANTS), config: enumeration({ V1: CONFIG_FIELDS }) },
    }),
  },
});

/** The parts of a payload, whichever variant carries them. */
export interface PayloadParts {
  /** Null when a multisig account's stored proposal runs, or the payload is encrypted. */
  executable: Executable | null;
  /** The multisig account that runs the call, if any. */
  multisig: Address | null;
  /** An orderless transaction's nonce. */
  nonce: bigint | null;
}

/** What a transaction's payload holds, in one shape whichever of its wire forms it has. */
export function payloadParts(payload: WirePayload): PayloadParts {
  const {
    executable = payload,
    multisig = null,
    nonce = null,
  } = (payload.type === "Extended" ? { ...payload.body, ...payload.body.config } : payload) as Partial<PayloadParts>;
  return { executable: executable && "args" in executable ? executable : null, multisig, nonce };
}

/** The oldest variant that can carry the parts, which is the one that every network takes. */
export function wirePayload({ executable, multisig, nonce }: PayloadParts): WirePayload {
  if (nonce === null) return multisig ? { type: "Multisig", multisig, executable } : (executable as Executable);
  const config = { type: "V1", multisig, nonce } as const;
  return { type: "Extended", body: { type: "V1", executable: executable ?? { type: "Empty" }, config } };
}
