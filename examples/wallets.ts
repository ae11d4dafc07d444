// Bundle this into a page: it shows a button for each installed wallet, which logs in and pays one octa on testnet.
import { type AptosError, createReadClient, transfer } from "aptos-sdk";
import { connectWallet, sendWithWallet, verifyWalletMessage, type Wallet, watchWallets } from "aptos-sdk/wallet";

const aptos = createReadClient("testnet");

async function logInAndPay(found: Wallet): Promise<string> {
  const wallet = await connectWallet(found);
  wallet.onChange(({ address, network }) => console.log("Now", address, "on", network.name));
  await wallet.switchNetwork(aptos);

  // A check in the page proves nothing to a server. In a real dapp, the server chooses the nonce and verifies.
  const request = { message: "Log in", nonce: crypto.randomUUID() };
  if (!(await verifyWalletMessage(aptos, await wallet.signMessage(request), request))) return "Not logged in";

  const receipt = await sendWithWallet(aptos, wallet, transfer({ to: wallet.address, amount: 1n }));
  return `Paid in ${receipt.hash}`;
}

function buttonFor(found: Wallet): HTMLButtonElement {
  const button = document.createElement("button");
  button.textContent = found.name;
  button.onclick = async () => {
    function explain(error: AptosError): string {
      if (error.code !== "user_refused") return error.message;
      button.disabled = false;
      return found.name;
    }
    // A second click would be a second payment.
    button.disabled = true;
    button.textContent = await logInAndPay(found).catch(explain);
  };
  return button;
}

if (typeof document === "undefined") console.log("This example needs a browser.");
else watchWallets((wallets) => document.body.replaceChildren(...wallets.map(buttonFor)));
