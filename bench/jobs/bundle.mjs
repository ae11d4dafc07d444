import { bundle, READ_ONLY, TRANSFER, WALLET_DAPP } from "../../scripts/size.mjs";
import { format, report, verdict } from "../report.mjs";
import { LEGACY, OFFICIAL, OURS, packageFolder } from "../sdk.mjs";

// The standalone functions, which its README offers for the smallest bundle.
const OFFICIAL_TRANSFER = `
  import { AptosConfig, Ed25519Account, Ed25519PrivateKey, Network } from "@aptos-labs/ts-sdk";
  import { generateTransaction, signAndSubmitTransaction, waitForTransaction } from "@aptos-labs/ts-sdk/transaction";
  const aptosConfig = new AptosConfig({ network: Network.DEVNET });
  const signer = new Ed25519Account({ privateKey: new Ed25519PrivateKey(globalThis.key) });
  const data = { function: "0x1::aptos_account::transfer", functionArguments: [globalThis.to, 1n] };
  const transaction = await generateTransaction({ aptosConfig, sender: signer.accountAddress, data });
  const { hash } = await signAndSubmitTransaction({ aptosConfig, signer, transaction });
  console.log(await waitForTransaction({ aptosConfig, transactionHash: hash }));`;

const LEGACY_TRANSFER = `
  import { AptosAccount, AptosClient, CoinClient } from "aptos";
  const client = new AptosClient(globalThis.url);
  const from = new AptosAccount(globalThis.key);
  const hash = await new CoinClient(client).transfer(from, globalThis.to, 1n, { createReceiverIfMissing: true });
  console.log(await client.waitForTransactionWithResult(hash, { checkSuccess: true }));`;

const sizes = {
  [OURS]: (await bundle(TRANSFER, packageFolder)).gzipped,
  [OFFICIAL]: (await bundle(OFFICIAL_TRANSFER, import.meta.dirname)).gzipped,
  [LEGACY]: (await bundle(LEGACY_TRANSFER, import.meta.dirname)).gzipped,
};
report("Browser bundle of a transfer, minified and gzipped", "bytes", sizes);

const TARGETS = [
  ["a transfer", TRANSFER, 34_000],
  ["a read-only dapp", READ_ONLY, 13_000],
  ["a wallet dapp", WALLET_DAPP, 22_000],
];
for (const [name, source, target] of TARGETS) {
  const { gzipped } = await bundle(source, packageFolder);
  verdict(`${name} in at most ${format(target)} bytes: ${format(gzipped)}`, gzipped <= target);
}
