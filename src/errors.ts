import { type Fields, fieldsOf, isObject, messageOf } from "./guards.js";

/** The stable name of a kind of failure. The manual says what to do about each. */
export type ErrorCode =
  | "invalid_argument"
  | "invalid_address"
  | "invalid_amount"
  | "invalid_bcs"
  | "invalid_type"
  | "invalid_abi"
  | "invalid_script"
  | "invalid_module"
  | "invalid_key"
  | "invalid_mnemonic"
  | "invalid_signature"
  | "invalid_transaction"
  | "invalid_reply"
  | "abi_missing"
  | "missing_signature"
  | "limit_exceeded"
  | "not_found"
  | "already_exists"
  | "unsupported"
  | "file_error"
  | "network_error"
  | "timeout"
  | "aborted"
  | "draining"
  | "api_error"
  | "rate_limited"
  | "pruned"
  | "node_behind"
  | "indexer_error"
  | "indexer_behind"
  | "transaction_rejected"
  | "transaction_failed"
  | "transaction_expired"
  | "transaction_unknown"
  | "idempotency_conflict"
  | "payment_cancelled"
  | "journal_error"
  | "locked"
  | "wrong_password"
  | "damaged_store"
  | "already_paid"
  | "user_refused"
  | "wrong_network"
  | "wrong_key"
  | "not_registered"
  | "asset_not_allowed"
  | "insufficient_balance"
  | "paused"
  | "wallet_error"
  | "device_error";

/** The base of every error that the SDK throws. Branch on `code`; the message is for people. */
export class AptosError extends Error {
  /** The class's name, as logs show it. */
  override name = "AptosError";

  constructor(
    /** The kind of failure. It stays the same between versions, which the message may not. */
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  /**
   * Returns the error as plain data, with each `bigint` as decimal text. `JSON.stringify` calls this.
   *
   * @example
   * await aptos.getBalance(alice).catch((error) => console.error(JSON.stringify({ error })));
   */
  toJSON(): Record<string, unknown> {
    const { name, message, cause } = this;
    // Of another kind of cause only the message is kept, since it may hold anything, a cycle or a secret included.
    const shownCause = cause instanceof AptosError || cause === undefined ? cause : messageOf(cause);
    const fields = { ...this, name, message, cause: shownCause };
    return JSON.parse(JSON.stringify(fields, bigintsAsText));
  }
}

/** A replacer for `JSON.stringify`. Decimal text is also how a node writes wide integers. */
export function bigintsAsText(_: string, value: unknown): unknown {
  return typeof value === "bigint" ? `${value}` : value;
}

/** The kind of an abort, named as the function of Move's `std::error` that makes its code. */
export type AbortCategory =
  | "invalid_argument"
  | "out_of_range"
  | "invalid_state"
  | "unauthenticated"
  | "permission_denied"
  | "not_found"
  | "aborted"
  | "already_exists"
  | "resource_exhausted"
  | "cancelled"
  | "internal"
  | "not_implemented"
  | "unavailable";

/** Where and why Move code aborted. */
export interface MoveAbort {
  /** `address::name` in AIP-40 form. A script's own abort has none. */
  module: string | undefined;
  /** The number that the code aborted with. In the framework, its upper bits are a category, as in `0x10004`. */
  code: bigint;
  /** The upper bits of a code that `std::error` made: `"invalid_argument"` for `0x10004`. Other codes have none. */
  category?: AbortCategory | undefined;
  /** The code without its category, which is the error constant's value: `4n` for `0x10004`. The SDK always sets it. */
  reasonCode?: bigint;
  /** The name of the error constant, such as `EINSUFFICIENT_BALANCE`. */
  reason: string | undefined;
  /** The constant's doc comment, or the abort's message. */
  description: string | undefined;
}

/** A reply whose status is outside 2xx, or a node's panic, which comes with 200. */
export class ApiError extends AptosError {
  /** The class's name, as logs show it. */
  override name = "ApiError";
  /** The server's own code, such as `account_not_found`. Gateways send none. */
  declare readonly error_code: string | undefined;
  /** The Move VM's status number, when the VM rejected a transaction or a view. */
  declare readonly vm_error_code: number | undefined;
  /** The server's own explanation. */
  declare readonly detail: string;
  /** Set when a view aborted. */
  declare readonly abort?: MoveAbort | undefined;

  constructor(
    /** The HTTP status. */
    readonly status: number,
    /** The reply's JSON, or its text when it is not JSON. */
    readonly body: unknown,
    /**
     * The reply's `Retry-After`, and its `X-Aptos-*` headers about the ledger. Others are left out, since they may hold
     * a secret.
     */
    readonly headers: Headers = new Headers(),
  ) {
    const given: Fields = typeof body === "string" ? { message: body } : fieldsOf(body);
    const error_code = typeof given.error_code === "string" ? given.error_code : undefined;
    const vm_error_code = typeof given.vm_error_code === "number" ? given.vm_error_code : undefined;
    const detail = typeof given.message === "string" ? given.message.slice(0, 2000) : "";
    const pruned = status === 410 ? error_code !== "AssetDisabled" : status === 500 && /pruned/.test(detail);
    const advice = pruned
      ? " Use an archive node."
      : status === 429 || status === 401
        ? " Check the apiKey option; an API key raises the rate limit."
        : "";
    super(
      pruned ? "pruned" : status === 429 ? "rate_limited" : "api_error",
      `HTTP ${status}${error_code ? ` ${error_code}` : ""}: ${detail}${advice}`,
    );
    Object.assign(this, { error_code, vm_error_code, detail });
  }
}

/** Whether an error has one of these codes. Unlike `instanceof`, it also works on errors from another copy of the SDK. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is AptosError {
  return codes.includes(fieldsOf(error).code as ErrorCode);
}

export function fail(code: ErrorCode, message: string, cause?: unknown): never {
  throw new AptosError(code, message, cause === undefined ? undefined : { cause });
}

/** Names a bad input in a message. Text that could be a key, a phrase or an API key is never quoted. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return value.length > 42 || /priv-|aptoslabs_|AG-/i.test(value)
      ? `a text of ${value.length} characters`
      : JSON.stringify(value);
  }
  const bytes = asBytes(value);
  if (bytes) return `${bytes.length} bytes`;
  if (Array.isArray(value)) return `an array of ${value.length}`;
  return isObject(value) ? "an object" : String(value).slice(0, 90);
}

/** Also true for a `Uint8Array` from another realm, which `instanceof` misses. */
export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (value as Uint8Array | undefined)?.[Symbol.toStringTag] === "Uint8Array";
}

/**
 * Returns the bytes in any container of them, from any realm, with no copy. For a view of wider items it returns
 * `undefined`, since that could mean its numbers or its memory.
 */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (isBytes(value)) return value;
  const view = value as Uint8Array | undefined;
  const kind = `${view?.[Symbol.toStringTag]}`;
  if (kind.endsWith("ArrayBuffer")) return new Uint8Array(value as ArrayBuffer);
  if (view && /^(DataView|(Int8|Uint8Clamped)Array)$/.test(kind)) {
    return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  }
}

export function refuse(expected: string, value: unknown, code: ErrorCode = "invalid_argument"): never {
  fail(code, `expected ${expected}, got ${describe(value)}`);
}
