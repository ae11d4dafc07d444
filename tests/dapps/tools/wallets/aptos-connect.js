import { AptosConnectGenericWallet } from "@aptos-connect/wallet-adapter-plugin";
import * as walletApi from "@aptos-connect/wallet-api";
import { createHolder, deliver } from "./holder.js";

const api = { ...walletApi };
const ORIGIN = "https://web.petra.app";

export function aptosConnect() {
  const holder = createHolder();
  const text = (bytes) => new TextDecoder().decode(bytes);
  const pages = {
    Connect: () => ({ account: { address: holder.account.accountAddress, publicKey: holder.account.publicKey } }),
    async SignTransaction(args) {
      const transaction = await holder.build(args);
      return { authenticator: holder.sign(transaction), rawTransaction: transaction.rawTransaction };
    },
    SignAndSubmitTransaction: async (args) => ({ txnHash: await holder.submit(await holder.build(args)) }),
    SignMessage: ({ message, nonce }) => holder.signText({ message: text(message), nonce: text(nonce) }),
  };

  async function answer(request) {
    const name = request.name[0].toUpperCase() + request.name.slice(1);
    const { args } = api[`${name}Request`].deserialize(request);
    const reply = holder.isApproved() ? { status: "approved", args: await pages[name](args) } : { status: "dismissed" };
    return new api.PromptApprovalResponseMessage(api[`${name}Response`].serialize(reply, request.version));
  }

  localStorage.clear();
  window.open = () => {
    if (holder.onPopup?.() === "blocked") return null;
    const popup = {
      closed: false,
      postMessage: async ({ serializedRequest }) => deliver(popup, await answer(serializedRequest), ORIGIN),
    };
    deliver(popup, new api.PromptConnectionRequestMessage(), ORIGIN);
    return popup;
  };
  return { holder, wallet: new AptosConnectGenericWallet({ network: "testnet" }) };
}
