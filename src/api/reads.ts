import { type AddressInput, address } from "../bcs/address.js";
import { type AnyCodec, decode } from "../bcs/codec.js";
import { type OfficialCall, toCall } from "../compat/calls.js";
import { ApiError, fail } from "../errors.js";
import { u64Field } from "../internal/shape.js";
import { abortable } from "../internal/timers.js";
import { APT_ASSET, APT_COIN } from "../move/amounts.js";
import { encodeCall, type FunctionCall, signatureOf } from "../move/call.js";
import { formatType } from "../move/format-type.js";
import { parseAbort, viewFailureInWords } from "../move/parse-abort.js";
import { parseType } from "../move/parse-type.js";
import { type MoveValue, valueCodec } from "../move/value-codec.js";
import { viewRequest } from "../move/view-request.js";
import type { Connection } from "./connection.js";
import { checkReadOptions, checkViewCall, type ReadOptions } from "./read-options.js";
import { ACCEPT_BCS } from "./rest.js";

export function isCoinType(asset: AddressInput): asset is string {
  return typeof asset === "string" && asset.includes("::");
}

/** The VM's status for a Move abort. */
const ABORTED = 4016;
/** The node's parser of URLs knows neither signed integers nor function types. */
const NOT_FOR_URL = /[< ]i\d|\|/;

/** Whether a view's Move code aborted, as the framework's do when what they are asked about does not exist. */
export function isAbort(error: unknown): error is ApiError {
  return error instanceof ApiError && error.vm_error_code === ABORTED;
}

export async function getBalance(
  connection: Connection,
  owner: AddressInput,
  asset: AddressInput = APT_COIN,
  options: ReadOptions = {},
): Promise<bigint> {
  checkReadOptions("getBalance", options);
  const isCoin = isCoinType(asset);
  const asset_type = isCoin ? formatType(parseType(asset)) : address(asset);
  const { signal, ledgerVersion: ledger_version } = options;
  const stored = async () =>
    u64Field(
      await connection.rest.getAccountBalance({ address: owner, asset_type, ledger_version, signal }),
      "balance",
    );
  // The route reads the store and runs no Move, so it would miss a balance hook. APT and other coins have none.
  if (isCoin ? !NOT_FOR_URL.test(asset_type) : asset_type === APT_ASSET) return stored();
  const args = [address(owner), ...(isCoin ? [] : [asset_type])];
  const balanceOf = {
    function: `0x1::${isCoin ? "coin" : "primary_fungible_store"}::balance`,
    typeArgs: [isCoin ? asset_type : "0x1::fungible_asset::Metadata"],
    params: args.map(() => "address"),
    returns: ["u64"],
    args,
  };
  try {
    return (await view(connection, balanceOf, options))[0] as bigint;
  } catch (error) {
    // The view aborts for an asset that does not exist, and names no reason. A hook that aborts names its own module.
    const mayBeUnknown = !isCoin && isAbort(error) && (error.abort?.module ?? "0x1::").startsWith("0x1::");
    if (mayBeUnknown && (await stored()) === 0n) return 0n;
    throw error;
  }
}

/** The account's next sequence number, counting committed transactions only. */
export async function getSequenceNumber(
  { rest }: Connection,
  owner: AddressInput,
  { signal, ledgerVersion }: ReadOptions = {},
): Promise<bigint> {
  try {
    const account = await rest.getAccount({ address: owner, ledger_version: ledgerVersion, signal });
    return u64Field(account.sequence_number, "sequence_number");
  } catch (error) {
    if (error instanceof ApiError && error.error_code === "account_not_found") return 0n;
    throw error;
  }
}

/** Adds the abort and plain words to a failed view's error. Equal views can share one error, which may have them. */
function withCause(error: ApiError): ApiError {
  const words = viewFailureInWords(error.detail);
  if (words && !error.message.includes(words)) error.message += `. ${words}.`;
  return Object.assign(error, { abort: parseAbort(error.detail) });
}

export async function view(
  { abis, request }: Connection,
  given: FunctionCall | OfficialCall,
  options: ReadOptions = {},
): Promise<MoveValue[]> {
  checkReadOptions("view", options);
  checkViewCall(given, options);
  const { signal, ledgerVersion } = options;
  const call = toCall(given);
  const prepared = abis.use(call.abi, (scope) => {
    const signature = signatureOf(call, "view", scope);
    return { ...signature, body: viewRequest(call, encodeCall(call, signature), scope) };
  });
  const { body, returns } = await abortable(prepared, signal);
  if (!returns) fail("invalid_argument", `${call.function} needs returns beside params`);

  const { bytes } = await request(
    "view",
    { body, ledger_version: ledgerVersion, signal },
    { headers: ACCEPT_BCS },
  ).catch((error) => {
    throw error instanceof ApiError ? withCause(error) : error;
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
