import { type AddressInput, address } from "../bcs/address.js";
import { toHex } from "../bcs/bytes.js";
import { type AnyCodec, decode, encode } from "../bcs/codec.js";
import type { IntegerInput } from "../bcs/integers.js";
import { ApiError, fail, isBytes } from "../errors.js";
import { parseAbort } from "../move/abort.js";
import { APT_COIN } from "../move/amounts.js";
import { encodeCall, entryFunction, type FunctionCall, signatureOf } from "../move/call.js";
import { formatType } from "../move/format-type.js";
import { type OfficialCall, toCall } from "../move/official.js";
import { parseType } from "../move/parse-type.js";
import type { TypeTag } from "../move/type-tag.js";
import { type MoveValue, valueCodec } from "../move/value-codec.js";
import { type Connection, replyInteger } from "./connection.js";
import { ACCEPT_BCS } from "./rest.js";
import type { CallOptions } from "./rest-types.js";
import { abortable } from "./timing.js";

/** What every read of the chain's state takes. */
export interface ReadOptions extends CallOptions {
  /** Reads the state as it was at this version. */
  ledgerVersion?: IntegerInput | undefined;
}

export function isCoinType(asset: AddressInput): asset is string {
  return typeof asset === "string" && asset.includes("::");
}

export async function getBalance(
  { rest }: Connection,
  owner: AddressInput,
  asset: AddressInput = APT_COIN,
  { signal, ledgerVersion }: ReadOptions = {},
): Promise<bigint> {
  const asset_type = isCoinType(asset) ? formatType(parseType(asset)) : address(asset);
  return replyInteger(
    await rest.getAccountBalance({ address: owner, asset_type, ledger_version: ledgerVersion, signal }),
  );
}

/** The account's next sequence number, counting committed transactions only. */
export async function getSequenceNumber(
  { rest }: Connection,
  owner: AddressInput,
  { signal, ledgerVersion }: ReadOptions = {},
): Promise<bigint> {
  try {
    const account = await rest.getAccount({ address: owner, ledger_version: ledgerVersion, signal });
    return replyInteger(account?.sequence_number);
  } catch (error) {
    if ((error as ApiError).error_code === "account_not_found") return 0n;
    throw error;
  }
}

/** How many containers the node's decoder enters for a type: two for a struct and one for a vector. */
function containerDepth(tag: TypeTag): number {
  if (tag.type === "vector") return 1 + containerDepth(tag.of);
  return tag.type === "struct" ? Math.max(0, ...tag.typeArgs.map(containerDepth)) + 2 : 1;
}

function jsonArgument(value: unknown): unknown {
  return isBytes(value) ? toHex(value) : Array.isArray(value) ? value.map(jsonArgument) : value;
}

export async function view(
  { abis, request }: Connection,
  given: FunctionCall | OfficialCall,
  { signal, ledgerVersion }: ReadOptions = {},
): Promise<MoveValue[]> {
  const call = toCall(given);
  const prepared = abis.use(call.abi, (scope) => {
    const signature = signatureOf(call, "view", scope);
    return { ...signature, encoded: encodeCall(call, signature) };
  });
  const { encoded, params, returns, typeArgs } = await abortable(prepared, signal);
  if (!returns) fail("invalid_argument", `${call.function} needs returns beside params`);

  // The node decodes a BCS request only 8 containers deep. Deeper types go as JSON, and the reply is still BCS.
  const body = typeArgs.some((tag) => containerDepth(tag) > 7)
    ? {
        function: call.function,
        type_arguments: typeArgs.map(formatType),
        arguments: params.map(({ codec }, i) => jsonArgument(decode(codec, encoded.args[i] as Uint8Array))),
      }
    : encode(entryFunction, encoded);
  const { bytes } = await request(
    "view",
    { body, ledger_version: ledgerVersion, signal },
    { headers: ACCEPT_BCS },
  ).catch((error) => {
    throw error instanceof ApiError ? Object.assign(error, { abort: parseAbort(error.detail) }) : error;
  });
  const results = abis.use(call.abi, (scope) => {
    const read: AnyCodec["read"] = (reader) =>
      reader.uleb() === returns.length
        ? returns.map((tag) => valueCodec(tag, scope).read(reader))
        : reader.fail(`not ${returns.length} values`);
    return decode({ read }, bytes, `The result of ${call.function}`) as MoveValue[];
  });
  return abortable(results, signal);
}
