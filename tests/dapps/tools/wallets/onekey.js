import { Deserializer, Hex, SimpleTransaction } from "@aptos-labs/ts-sdk";
import { AptosStandardProvider, deserializeTransactionPayload, ProviderAptos } from "@onekeyfe/onekey-aptos-provider";
import { createHolder } from "./holder.js";

export function oneKey() {
  const holder = createHolder();
  const info = () => ({ address: `${holder.account.accountAddress}`, publicKey: `${holder.account.publicKey}` });
  const ask = (act) => (params) => {
    if (!holder.isApproved()) throw Object.assign(new Error("User rejected the request."), { code: 4001 });
    return act(params);
  };
  const methods = {
    connect: ask(info),
    account: info,
    network: () => "Testnet",
    getNetworkURL: () => "",
    signTransactionV2: ask(({ transaction }) => {
      const given = SimpleTransaction.deserialize(new Deserializer(Hex.fromHexInput(transaction).toUint8Array()));
      return { type: "ed25519", ...info(), signature: `${holder.account.signTransaction(given)}` };
    }),
    signAndSubmitTransactionV2: ask(async (text) => {
      const { payload, ...gas } = JSON.parse(text);
      return {
        hash: await holder.submit(await holder.build({ payload: deserializeTransactionPayload(payload), ...gas })),
      };
    }),
    signMessage: ask((input) => {
      const { fullMessage, signature } = holder.signText(input);
      return { ...input, fullMessage, signature: `${signature}` };
    }),
  };
  const bridge = {
    attachProviderInstance() {},
    request: async ({ data }) => ({ result: await methods[data.method](data.params) }),
  };
  return { holder, wallet: new AptosStandardProvider(new ProviderAptos({ bridge }), { name: "OneKey", logo: "" }) };
}
