import { type Address, paddedAddress } from "../../bcs/address.js";
import type { FunctionAbi } from "../../move/abi.js";
import { APT_ASSET } from "../../move/derived-addresses.js";
import type { Session } from "../chain/state.js";
import { abstractionNatives } from "./abstraction.js";
import { ACCOUNT, accountOf, sequenceNumberOf, updateAccount } from "./accounts.js";
import {
  type AssetMetadata,
  assetAddress,
  balanceOf,
  METADATA,
  mint,
  PAIRED_COIN,
  pay,
  primaryStore,
  STORE,
  type Store,
  supplyOf,
} from "./assets.js";
import { abort } from "./failure.js";
import { declaration, frameworkStructs } from "./framework-structs.js";
import { jwksNatives } from "./keyless.js";
import type { Call, Implementation, Modules } from "./modules.js";
import { BYTES, entry, type Native, STRING, view } from "./natives.js";
import { originatingAddress, rotateToAuthenticationKey, rotateToPublicKey, rotateWithProofs } from "./rotation.js";

/** The one account that may mint APT. */
export const MINTER = paddedAddress("0xa550c18");

const ASSET = `0x1::object::Object<${METADATA}>`;
const OBJECT = "0x1::object::Object<T0>";
const SUPPLY = "0x1::option::Option<u128>";
const ONE = ["address", "u64"];
const MANY = ["vector<address>", "vector<u64>"];

function resource<T>(session: Session, object: Address, type: string): T {
  return (
    session.read<T>(object, type) ??
    abort("0x1::object", 0x60007, "ERESOURCE_DOES_NOT_EXIST", "The resource is not stored at the specified address.")
  );
}

function pairedAsset({ session, typeArgs }: Call): Address | null {
  const asset = assetAddress(typeArgs[0]);
  return session.read(asset, PAIRED_COIN) ? asset : null;
}

function coin(call: Call): Address {
  const description = `${call.typeArgs[0]} is no coin on the test node. Make it with createAsset`;
  return pairedAsset(call) ?? abort("0x1::coin", 0x60003, "ECOIN_INFO_NOT_PUBLISHED", description);
}

function payOne({ session, signers }: Call, asset: Address, to: Address, amount: bigint): void {
  pay(session, signers[0] as Address, to, asset, amount);
}

function payMany(call: Call, asset: Address, recipients: Address[], amounts: bigint[]): void {
  if (recipients.length !== amounts.length) {
    const description = "The lengths of the recipients and amounts lists don't match.";
    abort("0x1::aptos_account", 0x10005, "EMISMATCHING_RECIPIENTS_AND_AMOUNTS_LENGTH", description);
  }
  for (const [i, to] of recipients.entries()) payOne(call, asset, to, amounts[i] as bigint);
}

/** The views that a coin and a fungible asset both have. `find` returns the asset's address. */
function metadataViews(params: string[], find: (call: Call, asset: Address) => Address): Record<string, Native> {
  const field = (name: keyof AssetMetadata) => (call: Call, asset: Address) =>
    resource<AssetMetadata>(call.session, find(call, asset), METADATA)[name];
  return {
    "name<T>": view(params, STRING, field("name")),
    "symbol<T>": view(params, STRING, field("symbol")),
    "decimals<T>": view(params, "u8", field("decimals")),
    "supply<T>": view(params, SUPPLY, (call, asset: Address) => supplyOf(call.session, find(call, asset))),
  };
}

function natives(modules: Modules, chainId: number): Record<string, Record<string, Native>> {
  const payCoin = entry(ONE, (call, to: Address, amount: bigint) => payOne(call, coin(call), to, amount));
  return {
    account: {
      exists_at: view(["address"], "bool", () => true),
      get_sequence_number: view(["address"], "u64", ({ session }, owner: Address) => sequenceNumberOf(session, owner)),
      get_authentication_key: view(
        ["address"],
        BYTES,
        ({ session }, owner: Address) => accountOf(session, owner).authentication_key,
      ),
      originating_address: view(["address"], "0x1::option::Option<address>", originatingAddress),
      rotate_authentication_key: entry(["u8", BYTES, "u8", BYTES, BYTES, BYTES], rotateWithProofs),
      rotate_authentication_key_call: entry([BYTES], rotateToAuthenticationKey),
      rotate_authentication_key_from_public_key: entry(["u8", BYTES], rotateToPublicKey),
    },
    account_abstraction: abstractionNatives(modules),
    aptos_account: {
      create_account: {
        params: ["address"],
        run({ session }, owner: Address) {
          if (session.read(owner, ACCOUNT)) abort("0x1::account", 0x80001, "EACCOUNT_ALREADY_EXISTS");
          updateAccount(session, owner, {});
        },
      },
      transfer: entry(ONE, (call, to: Address, amount: bigint) => payOne(call, APT_ASSET, to, amount)),
      "transfer_coins<T>": payCoin,
      transfer_fungible_assets: entry([ASSET, ...ONE], payOne),
      batch_transfer: entry(MANY, (call, to: Address[], amounts: bigint[]) => payMany(call, APT_ASSET, to, amounts)),
      "batch_transfer_coins<T>": entry(MANY, (call, to: Address[], amounts: bigint[]) =>
        payMany(call, coin(call), to, amounts),
      ),
      batch_transfer_fungible_assets: entry([ASSET, ...MANY], payMany),
    },
    aptos_coin: {
      mint: entry(ONE, ({ session, signers }, to: Address, amount: bigint) => {
        if (signers[0] !== MINTER) abort("0x1::aptos_coin", 0x60001, "ENO_CAPABILITIES");
        mint(session, to, APT_ASSET, amount);
      }),
    },
    chain_id: { get: view([], "u8", () => chainId) },
    coin: {
      ...metadataViews([], coin),
      "transfer<T>": payCoin,
      "balance<T>": view(["address"], "u64", ({ session, typeArgs }, owner: Address) =>
        balanceOf(session, owner, assetAddress(typeArgs[0])),
      ),
      "is_coin_initialized<T>": view([], "bool", (call) => pairedAsset(call) !== null),
      "paired_metadata<T>": view([], `0x1::option::Option<${ASSET}>`, pairedAsset),
      paired_coin: view(
        [ASSET],
        "0x1::option::Option<0x1::type_info::TypeInfo>",
        ({ session }, asset: Address) => session.read<{ type: object }>(asset, PAIRED_COIN)?.type,
      ),
    },
    fungible_asset: {
      ...metadataViews([OBJECT], (_, asset) => asset),
      "metadata<T>": view([OBJECT], METADATA, ({ session }, asset: Address) => resource(session, asset, METADATA)),
      "maximum<T>": view([OBJECT], SUPPLY, () => null),
      "balance<T>": view(
        [OBJECT],
        "u64",
        ({ session }, store: Address) => session.read<Store>(store, STORE)?.balance ?? 0n,
      ),
    },
    jwks: jwksNatives(),
    primary_fungible_store: {
      "transfer<T>": entry([OBJECT, ...ONE], payOne),
      "balance<T>": view(["address", OBJECT], "u64", ({ session }, owner: Address, asset: Address) =>
        balanceOf(session, owner, asset),
      ),
      "primary_store_address<T>": view(["address", OBJECT], "address", (_, owner: Address, asset: Address) =>
        primaryStore(owner, asset),
      ),
    },
    timestamp: {
      now_microseconds: view([], "u64", ({ session }) => session.timestamp),
      now_seconds: view([], "u64", ({ session }) => Math.floor(session.timestamp / 1e6)),
    },
  };
}

/** Defines the part of the framework at 0x1 that the test node models. */
export function defineFramework(modules: Modules, chainId: number): void {
  const functions = natives(modules, chainId);
  const structs = frameworkStructs();
  for (const name of new Set([...Object.keys(functions), ...structs.keys()])) {
    const implementations = new Map<string, Implementation>();
    const exposed_functions = Object.entries(functions[name] ?? {}).map(([title, native]): FunctionAbi => {
      const { params, result, run } = native;
      const declared = declaration(title);
      implementations.set(declared.name, run);
      const kind = { visibility: "public", is_entry: !result, is_view: !!result };
      return { ...declared, ...kind, params, return: result ? [result] : [] };
    });
    const abi = { address: "0x1", name, friends: [], exposed_functions, structs: structs.get(name) ?? [] };
    modules.define(abi, implementations);
  }
}
