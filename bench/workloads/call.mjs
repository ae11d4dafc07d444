// A call whose arguments are encoded from an ABI that the caller already has.
import * as official from "@aptos-labs/ts-sdk";
import { OFFICIAL, OURS } from "../sdk.mjs";
import { offlineClient, RECIPIENT } from "./transfer.mjs";

const FUNCTION = "0x1::market::list";
const typeArgs = ["0x1::aptos_coin::AptosCoin"];
const params = [
  "address",
  "u64",
  "bool",
  "0x1::string::String",
  "vector<u8>",
  "vector<u64>",
  "0x1::option::Option<u128>",
];
const list = { name: "list", is_entry: true, generic_type_params: [{ constraints: [] }], params, return: [] };
const abi = { address: "0x1", name: "market", exposed_functions: [list], structs: [] };
const officialAbi = {
  typeParameters: list.generic_type_params,
  parameters: params.map((type) => official.parseTypeTag(type)),
};
const typeArguments = typeArgs.map((type) => official.parseTypeTag(type));
const FIXED = { sequenceNumber: 0n, maxGas: 1n, gasPrice: 1n, expiresAt: 1n, chainId: 2 };

export function callEncoders(scale = 1) {
  const prices = Array.from({ length: 10 * scale }, (_, i) => BigInt(i) * 1000n);
  const args = [RECIPIENT, 1000n, true, "A short title".repeat(scale), new Uint8Array(32 * scale), prices, 2n ** 100n];
  return {
    // The public way to encode a call is to build its transaction, so ours does that work as well.
    [OURS]: () => offlineClient.build(RECIPIENT, { function: FUNCTION, typeArgs, args, abi }, FIXED),
    [OFFICIAL]: () =>
      official
        .generateTransactionPayloadWithABI({
          function: FUNCTION,
          typeArguments,
          functionArguments: args,
          abi: officialAbi,
        })
        .entryFunction.args.map((argument) => argument.bcsToBytes()),
  };
}

export const argumentBytes = (result, name) => (name === OURS ? result.payload.args : result);
