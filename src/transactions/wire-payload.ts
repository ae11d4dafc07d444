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
  type: keyof typeof PRIMITIVES | "bytes" | "serialized";
  value: Output<(typeof PRIMITIVES)[keyof typeof PRIMITIVES]> | Uint8Array;
}

/** A script with its arguments encoded. */
export interface Script {
  type: "Script";
  code: Uint8Array;
  typeArgs: TypeTag[];
  args: ScriptArgument[];
}

/** What a transaction runs, with its arguments encoded. */
export type Executable = EntryFunctionCall | Script;

/** A transaction's payload, in the shape that it has on the wire. */
export type WirePayload =
  | Executable
  | { type: "ModuleBundle"; unused: bigint }
  | { type: "Multisig"; multisig: Address; executable: Executable | null }
  | {
      type: "Extended";
      body: {
        type: "V1";
        executable: Executable | { type: "Empty" };
        config: { type: "V1"; multisig: Address | null; nonce: bigint | null };
      };
    }
  | OpaquePayload;

/** A payload that the SDK can carry but not make: an encrypted one, or one that asks for raised limits. */
export interface OpaquePayload {
  type: "Opaque";
  bytes: Uint8Array;
  /** Null when it is encrypted. */
  executable: Executable | null;
  multisig: Address | null;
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
