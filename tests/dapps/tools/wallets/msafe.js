import {
  Account,
  AccountAddress,
  ChainId,
  Deserializer,
  EntryFunction,
  EntryFunctionBytes,
  Hex,
  MultiEd25519Account,
  MultiEd25519PublicKey,
  RawTransaction,
  SimpleTransaction,
  TransactionPayloadEntryFunction,
} from "@aptos-labs/ts-sdk";
import { MSafeWallet } from "@msafe/aptos-aip62-wallet";
import { createHolder, deliver } from "./holder.js";

function twoOwners() {
  const owners = [Account.generate(), Account.generate()];
  const publicKey = new MultiEd25519PublicKey({ publicKeys: owners.map((owner) => owner.publicKey), threshold: 2 });
  return new MultiEd25519Account({ publicKey, signers: owners.map((owner) => owner.privateKey) });
}

/** Rebuilds an entry function's transaction from the JSON that crosses the frame. */
function fromJson({ rawTransaction: raw, feePayerAddress }) {
  const bytes = (json) => Uint8Array.from(Object.values(json));
  const { module_name: module, function_name, args } = raw.payload.entryFunction;
  const call = EntryFunction.build(
    `${new AccountAddress(bytes(module.address.data))}::${module.name.identifier}`,
    function_name.identifier,
    [],
    args.map(({ value }) => new EntryFunctionBytes(bytes(value.value))),
  );
  const figures = [raw.max_gas_amount, raw.gas_unit_price, raw.expiration_timestamp_secs].map(BigInt);
  const rebuilt = new RawTransaction(
    new AccountAddress(bytes(raw.sender.data)),
    BigInt(raw.sequence_number),
    new TransactionPayloadEntryFunction(call),
    ...figures,
    new ChainId(raw.chain_id.chainId),
  );
  return new SimpleTransaction(rebuilt, feePayerAddress && new AccountAddress(bytes(feePayerAddress.data)));
}

export function mSafe() {
  const holder = createHolder(twoOwners());
  const ask = (act) => async (data) =>
    holder.isApproved() ? { status: "Approved", args: await act(data) } : { status: "Rejected" };
  const methods = {
    connect: () => ({ address: `${holder.account.accountAddress}` }),
    signTransaction: ask(({ transaction }) => holder.sign(fromJson(transaction))),
    signAndSubmitTransaction: ask(async ({ content }) => {
      const raw = RawTransaction.deserialize(new Deserializer(Hex.fromHexInput(content).toUint8Array()));
      return { hash: await holder.submit(new SimpleTransaction(raw)) };
    }),
  };
  const parent = {
    async postMessage(text) {
      if (text === "connected") return deliver(parent, text);
      const { type, data } = JSON.parse(text);
      if (methods[type]) deliver(parent, JSON.stringify({ type: `${type}Response`, data: await methods[type](data) }));
    },
  };
  Object.defineProperty(window, "parent", { value: parent, configurable: true });
  return { holder, wallet: new MSafeWallet({ network: "testnet" }) };
}
