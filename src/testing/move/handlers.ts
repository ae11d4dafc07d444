import { formatFunctionInfo, parseFunctionInfo } from "../../account/abstraction.js";
import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { decode, encode } from "../../bcs/codec.js";
import { type IntegerInput, toInteger } from "../../bcs/integers.js";
import { fail, refuse } from "../../errors.js";
import type { ModuleAbi } from "../../move/abi.js";
import { moduleIdOf } from "../../move/abi-cache.js";
import { formatType } from "../../move/format-type.js";
import { parseType } from "../../move/parse-type.js";
import type { MoveInput, MoveValue } from "../../move/value-codec.js";
import { COSTS } from "../chain/costs.js";
import type { EmittedEvent, Session, Snapshot } from "../chain/state.js";
import { isEventHandle } from "./accounts.js";
import { assetAddress, balanceOf, METADATA, mint, pay } from "./assets.js";
import { abort } from "./failure.js";
import type { Authenticate, Call, Implementation, Modules } from "./modules.js";

/**
 * What a handler can do. Keep all state in resources: a handler also runs for each simulation, and only what goes
 * through here is undone after one, or after an abort. A `type` with no address is a struct of the handler's module.
 */
export interface MoveContext {
  /** The transaction's sender. In a view it is `0x0`. */
  readonly sender: Address;
  /** The sender, then the secondary signers. */
  readonly signers: readonly Address[];
  /** The call's type arguments, as text. */
  readonly typeArgs: readonly string[];
  /** The chain's time in microseconds. */
  readonly timestamp: bigint;
  /** Returns a copy of a resource, or `undefined`. A change to the copy has no effect until you `write` it. */
  read<T = MoveValue>(owner: AddressInput, type: string): T | undefined;
  /** Stores a resource. A new one costs storage gas. */
  write(owner: AddressInput, type: string, value: MoveInput): void;
  /** Deletes a resource. */
  remove(owner: AddressInput, type: string): void;
  /**
   * Emits an event. With an event `handle` from a resource that you read, it also raises that handle's counter; `write`
   * the resource afterwards.
   */
  emit(type: string, data: MoveInput, handle?: object): void;
  /** Aborts in this module, with the name and the doc comment of the error's constant. */
  abort(code: IntegerInput, reason?: string, description?: string): never;
  /** Charges this many more gas units. */
  useGas(units: IntegerInput): void;
  /** Returns a balance in the asset's smallest unit. `asset` defaults to APT. */
  getBalance(owner: AddressInput, asset?: AddressInput): bigint;
  /** Moves an amount of an asset, by default APT. It aborts if `from` has too little. */
  transfer(from: AddressInput, to: AddressInput, amount: IntegerInput, asset?: AddressInput): void;
  /** Creates an amount of an asset, by default APT, in an account. */
  mint(to: AddressInput, amount: IntegerInput, asset?: AddressInput): void;
}

/**
 * Stands in for a Move function, and must not be async. It takes the decoded arguments after the signers. A view
 * returns an array of results.
 */
export type MoveHandler = (context: MoveContext, ...args: never[]) => unknown;

/** What an authentication function is given. */
export interface AuthenticationData {
  /** The account that the signature is for. */
  readonly account: Address;
  /** The hash that the signature must cover. */
  readonly digest: Uint8Array;
  /** The bytes that the signer supplied. */
  readonly signature: Uint8Array;
  /** A derivable account's abstract public key. */
  readonly publicKey: Uint8Array | undefined;
}

/** Stands for a Move authentication function. Only `true` lets the signature pass. */
export type AuthenticationHandler = (context: MoveContext, data: AuthenticationData) => boolean;

export function existingAsset(state: Snapshot, asset: AddressInput | undefined): Address {
  const found = assetAddress(asset);
  if (!state.read(found, METADATA)) fail("not_found", `The test node has no asset ${found}. Make it with createAsset`);
  return found;
}

/** Raises an event handle's counter, as Move's `emit_event` does, and returns the place of the new event. */
function takeNextPlace(handle: object): EmittedEvent["handle"] {
  if (!isEventHandle(handle)) refuse("an event handle from a resource that was read", handle);
  const { addr, creation_num } = handle.guid.id;
  return { address: address(addr), creationNumber: creation_num, sequenceNumber: handle.counter++ };
}

function contextOf(modules: Modules, moduleId: string, { session, signers, typeArgs }: Call): MoveContext {
  const qualified = (type: string) => formatType(parseType(/^0x/.test(type) ? type : `${moduleId}::${type}`));
  // The round trip checks a value against the ABI, and leaves a copy that the handler cannot reach.
  const checked = (type: string, value: MoveInput) => {
    const codec = modules.codec(parseType(type));
    return decode(codec, encode(codec, value, type));
  };
  return {
    sender: signers[0] ?? "0x0",
    signers,
    typeArgs,
    timestamp: BigInt(session.timestamp),
    read: (owner, type) => structuredClone(session.read(address(owner), qualified(type))),
    write(owner, name, value) {
      const type = qualified(name);
      if (!session.read(address(owner), type)) session.charge(COSTS.newResource);
      session.write(address(owner), type, checked(type, value));
    },
    remove: (owner, type) => session.write(address(owner), qualified(type), undefined),
    emit(name, data, handle) {
      const type = qualified(name);
      session.events.push({ type, data: checked(type, data), handle: handle && takeNextPlace(handle) });
    },
    abort: (code, reason, description) => abort(moduleId, toInteger(code), reason, description),
    useGas: (units) => session.charge({ units: toInteger(units) }),
    getBalance: (owner, asset) => balanceOf(session, address(owner), assetAddress(asset)),
    transfer: (from, to, amount, asset) =>
      pay(session, address(from), address(to), existingAsset(session, asset), toInteger(amount)),
    mint: (to, amount, asset) => mint(session, address(to), existingAsset(session, asset), toInteger(amount)),
  };
}

export function defineModule(modules: Modules, abi: ModuleAbi, handlers: Readonly<Record<string, MoveHandler>>): void {
  const moduleId = moduleIdOf(abi);
  const functions = new Map<string, Implementation>();
  for (const [name, handler] of Object.entries(handlers)) {
    if (!abi.exposed_functions.some((declared) => declared.name === name)) {
      fail("invalid_abi", `The ABI of ${moduleId} has no function ${name}, which a handler is given for`);
    }
    functions.set(name, (call, ...args) => {
      const result = handler(contextOf(modules, moduleId, call), ...args);
      if (!(result instanceof Promise)) return result;
      // The call fails here and now, so nobody is left to hear how the promise ends.
      result.catch(() => {});
      return fail("invalid_argument", "A handler must not be async");
    });
  }
  modules.define(abi, functions);
}

export function defineAuthenticator(
  modules: Modules,
  id: string,
  handler: AuthenticationHandler,
  derivable: boolean,
): void {
  if (typeof handler !== "function") refuse("a handler", handler);
  const info = parseFunctionInfo(id);
  const run: Authenticate = (session, account, { digest, signature, ...rest }) => {
    const context = contextOf(modules, `${info.address}::${info.module}`, {
      session,
      signers: [account],
      typeArgs: [],
    });
    const publicKey = "publicKey" in rest ? rest.publicKey : undefined;
    return handler(context, { account, digest, signature, publicKey }) === true;
  };
  modules.authenticators.set(formatFunctionInfo(info), { run, derivable });
}

/** Stores a resource as a handler's `write` does. */
export function setResource(
  modules: Modules,
  session: Session,
  owner: AddressInput,
  type: string,
  value: MoveInput,
): void {
  contextOf(modules, "0x1", { session, signers: [], typeArgs: [] }).write(owner, formatType(parseType(type)), value);
}
