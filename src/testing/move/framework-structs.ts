import type { StructAbi } from "../../move/abi.js";
import { BYTES, STRING } from "./natives.js";

/** The framework's structs that the test node stores or emits, or that a test's own resources commonly hold. */
const FIELDS: Record<string, Record<string, Record<string, string>>> = {
  account: {
    Account: {
      authentication_key: BYTES,
      sequence_number: "u64",
      guid_creation_num: "u64",
      coin_register_events: "0x1::event::EventHandle<0x1::account::CoinRegisterEvent>",
      key_rotation_events: "0x1::event::EventHandle<0x1::account::KeyRotationEvent>",
      rotation_capability_offer: "0x1::account::CapabilityOffer<0x1::account::RotationCapability>",
      signer_capability_offer: "0x1::account::CapabilityOffer<0x1::account::SignerCapability>",
    },
    KeyRotation: { account: "address", old_authentication_key: BYTES, new_authentication_key: BYTES },
    KeyRotationToPublicKey: {
      account: "address",
      verified_public_key_bit_map: BYTES,
      public_key_scheme: "u8",
      public_key: BYTES,
      old_auth_key: BYTES,
      new_auth_key: BYTES,
    },
    "CapabilityOffer<T>": { for: "0x1::option::Option<address>" },
  },
  aggregator_v2: { "Aggregator<T>": { value: "T0", max_value: "T0" } },
  aptos_coin: { AptosCoin: { dummy_field: "bool" } },
  coin: { PairedCoinType: { type: "0x1::type_info::TypeInfo" } },
  copyable_any: { Any: { type_name: STRING, data: BYTES } },
  event: { "EventHandle<T>": { counter: "u64", guid: "0x1::guid::GUID" } },
  function_info: { FunctionInfo: { module_address: "address", module_name: STRING, function_name: STRING } },
  fungible_asset: {
    ConcurrentSupply: { current: "0x1::aggregator_v2::Aggregator<u128>" },
    Deposit: { store: "address", amount: "u64" },
    FungibleStore: { metadata: "0x1::object::Object<0x1::fungible_asset::Metadata>", balance: "u64", frozen: "bool" },
    Metadata: { name: STRING, symbol: STRING, decimals: "u8", icon_uri: STRING, project_uri: STRING },
    Withdraw: { store: "address", amount: "u64" },
  },
  guid: { GUID: { id: "0x1::guid::ID" }, ID: { creation_num: "u64", addr: "address" } },
  jwks: {
    AllProvidersJWKs: { entries: "vector<0x1::jwks::ProviderJWKs>" },
    FederatedJWKs: { jwks: "0x1::jwks::AllProvidersJWKs" },
    JWK: { variant: "0x1::copyable_any::Any" },
    PatchedJWKs: { jwks: "0x1::jwks::AllProvidersJWKs" },
    ProviderJWKs: { issuer: BYTES, version: "u64", jwks: "vector<0x1::jwks::JWK>" },
  },
  keyless_account: {
    Configuration: {
      override_aud_vals: `vector<${STRING}>`,
      max_signatures_per_txn: "u16",
      max_exp_horizon_secs: "u64",
      training_wheels_pubkey: `0x1::option::Option<${BYTES}>`,
      max_commited_epk_bytes: "u16",
      max_iss_val_bytes: "u16",
      max_extra_field_bytes: "u16",
      max_jwt_header_b64_bytes: "u32",
    },
    Groth16VerificationKey: {
      alpha_g1: BYTES,
      beta_g2: BYTES,
      gamma_g2: BYTES,
      delta_g2: BYTES,
      gamma_abc_g1: `vector<${BYTES}>`,
    },
  },
  object: {
    ObjectCore: {
      guid_creation_num: "u64",
      owner: "address",
      allow_ungated_transfer: "bool",
      transfer_events: "0x1::event::EventHandle<0x1::object::TransferEvent>",
    },
  },
  simple_map: {
    "Element<K, V>": { key: "T0", value: "T1" },
    "SimpleMap<K, V>": { data: "vector<0x1::simple_map::Element<T0, T1>>" },
  },
  table: { "Table<K, V>": { handle: "address" } },
  transaction_fee: {
    FeeStatement: {
      total_charge_gas_units: "u64",
      execution_gas_units: "u64",
      io_gas_units: "u64",
      storage_fee_octas: "u64",
      storage_fee_refund_octas: "u64",
    },
  },
  type_info: { TypeInfo: { account_address: "address", module_name: BYTES, struct_name: BYTES } },
};

/** Splits `name<A, B>` into the members that an ABI has for it. */
export function declaration(text: string): { name: string; generic_type_params: object[] } {
  const [name = "", ...typeParams] = text.match(/\w+/g) ?? [];
  return { name, generic_type_params: typeParams.map(() => ({ constraints: [] })) };
}

/** The structs by module name. */
export function frameworkStructs(): Map<string, StructAbi[]> {
  const toAbi = ([title, fields]: [string, Record<string, string>]): StructAbi => ({
    ...declaration(title),
    is_native: false,
    is_event: /^(Deposit|Withdraw|FeeStatement|KeyRotation.*)$/.test(title),
    is_enum: false,
    abilities: [],
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  });
  return new Map(Object.entries(FIELDS).map(([module, structs]) => [module, Object.entries(structs).map(toAbi)]));
}
