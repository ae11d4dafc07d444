import type { Connected } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import type { Bytes } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { bytes as bytesCodec } from "../../bcs/scalars.js";
import { ApiError, AptosError, fail } from "../../errors.js";
import { abortable } from "../../internal/timers.js";
import { type AbiCache, createAbiCache, type Scope } from "../../move/abi-cache.js";
import type { EntryFunction } from "../../move/call.js";
import { formatType } from "../../move/format-type.js";
import { parsePassed } from "../../move/parse-type.js";
import { scriptSignature } from "../../move/script.js";
import { PRIMITIVES, type TypeTag } from "../../move/type-tag.js";
import { type MoveValue, valueCodec } from "../../move/value-codec.js";
import type { Executable, ScriptArgument } from "../../transactions/wire-payload.js";
import { boundedDecoder } from "./bounded-decode.js";
import { decodeScript } from "./decode-script.js";
import type { DecodedArgument, DecodedCall } from "./decoded-call.js";

const MAX_SIGNATURE_LENGTH = 2 ** 20;
const METADATA = "0x1::object::Object<0x1::fungible_asset::Metadata>";
const OBJECT = "0x1::object::Object<T0>";
const OWNERS = "vector<address>";

/** The functions that can be read with no node: transfers, and what a cold wallet does with stake and multisigs. */
const KNOWN_PARAMS = new Map([
  ["0x1::aptos_account::transfer", ["address", "u64"]],
  ["0x1::aptos_account::transfer_coins", ["address", "u64"]],
  ["0x1::aptos_account::transfer_fungible_assets", [METADATA, "address", "u64"]],
  ["0x1::aptos_account::batch_transfer", ["vector<address>", "vector<u64>"]],
  ["0x1::aptos_account::batch_transfer_coins", ["vector<address>", "vector<u64>"]],
  ["0x1::aptos_account::batch_transfer_fungible_assets", [METADATA, "vector<address>", "vector<u64>"]],
  ["0x1::coin::transfer", ["address", "u64"]],
  ["0x1::primary_fungible_store::transfer", [OBJECT, "address", "u64"]],
  ["0x1::object::transfer", [OBJECT, "address"]],
  ["0x1::object::transfer_call", ["address", "address"]],
  ["0x1::delegation_pool::add_stake", ["address", "u64"]],
  ["0x1::delegation_pool::unlock", ["address", "u64"]],
  ["0x1::delegation_pool::reactivate_stake", ["address", "u64"]],
  ["0x1::delegation_pool::withdraw", ["address", "u64"]],
  ["0x1::multisig_account::create_transaction", ["address", "vector<u8>"]],
  ["0x1::multisig_account::create_transaction_with_hash", ["address", "vector<u8>"]],
  ["0x1::multisig_account::approve_transaction", ["address", "u64"]],
  ["0x1::multisig_account::reject_transaction", ["address", "u64"]],
  ["0x1::multisig_account::vote_transaction", ["address", "u64", "bool"]],
  ["0x1::multisig_account::execute_rejected_transaction", ["address"]],
  ["0x1::multisig_account::execute_rejected_transactions", ["address", "u64"]],
  ["0x1::multisig_account::add_owner", ["address"]],
  ["0x1::multisig_account::add_owners", [OWNERS]],
  ["0x1::multisig_account::remove_owner", ["address"]],
  ["0x1::multisig_account::remove_owners", [OWNERS]],
  ["0x1::multisig_account::swap_owner", ["address", "address"]],
  ["0x1::multisig_account::swap_owners", [OWNERS, OWNERS]],
  ["0x1::multisig_account::update_signatures_required", ["u64"]],
  ["0x1::multisig_account::add_owners_and_update_signatures_required", [OWNERS, "u64"]],
  ["0x1::multisig_account::swap_owners_and_update_signatures_required", [OWNERS, OWNERS, "u64"]],
]);

function functionId({ address, module, name }: EntryFunction): string {
  return `${address}::${module}::${name}`;
}

function declaredParams(executable: Executable, scope: Scope): readonly string[] {
  if (executable.type === "Script") return scriptSignature(executable.code).params;
  const { address, module, name } = executable;
  // On the wire a name is any text at all.
  if (!/^[\w$]+$/.test(module) || !/^[\w$]+$/.test(name)) fail("invalid_type", "its name is no Move identifier");
  return (
    KNOWN_PARAMS.get(functionId(executable)) ?? scope.find(`${address}::${module}`, "exposed_functions", name).params
  );
}

/** A type argument is repeated wherever a parameter names it, so a short call could expand to gigabytes of types. */
function checkLength(params: readonly string[], typeArgs: TypeTag[]): void {
  const lengths = typeArgs.map((tag) => formatType(tag).length);
  let length = 0;
  for (const param of params) {
    length += param.length;
    for (const [, index] of param.matchAll(/\bT(\d+)\b/g)) length += lengths[Number(index)] ?? 0;
    if (length > MAX_SIGNATURE_LENGTH) fail("limit_exceeded", "its parameters' types are too long");
  }
}

function argumentTypes(executable: Executable, scope: Scope): TypeTag[] {
  const params = declaredParams(executable, scope);
  checkLength(params, executable.typeArgs);
  const tags = params.map((type) => parsePassed(type, executable.typeArgs).of);
  while (tags[0]?.type === "signer") tags.shift();
  const given = executable.args.length;
  return tags.length === given ? tags : fail("invalid_argument", `it takes ${tags.length} arguments and has ${given}`);
}

/** The chain, too, turns a script's argument into BCS and reads that by the parameter's type. */
function argumentBytes(argument: Uint8Array | ScriptArgument): Bytes {
  if (!("type" in argument)) return argument as Bytes;
  const { type, value } = argument;
  if (type === "serialized") return value as Bytes;
  return encode<never>(type === "bytes" ? bytesCodec : PRIMITIVES[type], value as never);
}

/** Returns why something cannot be decoded. An error of the network is no such reason, and is thrown. */
function problemOf(error: unknown, hasNode: boolean): string {
  if (error instanceof ApiError && error.error_code === "module_not_found") return error.detail;
  if (!(error instanceof AptosError) || !/^(invalid_|abi_missing|unsupported|limit_exceeded)/.test(error.code)) {
    throw error;
  }
  return error.code === "abi_missing" && !hasNode ? "decoding it needs a client" : error.message;
}

async function decodeArguments(executable: Executable, nodeAbis: AbiCache | undefined): Promise<DecodedArgument[]> {
  const abis = nodeAbis ?? createAbiCache();
  const spoil = (error: unknown) => ({ problem: problemOf(error, !!nodeAbis) });
  const types = await abis.use(undefined, (scope) => argumentTypes(executable, scope)).catch(spoil);
  const args = executable.args.map(argumentBytes);
  if ("problem" in types) return args.map((bytes) => ({ ...types, bytes }));
  const decode = boundedDecoder();
  return Promise.all(
    args.map(async (bytes, i) => {
      const tag = types[i] as TypeTag;
      const read = (scope: Scope) => ({
        value: decode((reader) => valueCodec(tag, scope).read(reader), bytes, `Argument ${i + 1}`) as MoveValue,
      });
      return { type: formatType(tag), ...(await abis.use(undefined, read).catch(spoil)), bytes };
    }),
  );
}

/**
 * Turns an encoded entry function or script into plain data. With no client it knows scripts and the functions
 * above. An argument that cannot be decoded keeps its bytes and says why, and the others are still decoded.
 */
export async function decodeCall(
  client: Connected | undefined,
  executable: Executable,
  { signal }: CallOptions = {},
): Promise<DecodedCall> {
  const typeArgs = executable.typeArgs.map(formatType);
  const args = await abortable(decodeArguments(executable, client?.connection.abis), signal);
  if (executable.type !== "Script") return { function: functionId(executable), typeArgs, args };
  return { script: executable.code as Bytes, typeArgs, ...decodeScript(executable, args) };
}
