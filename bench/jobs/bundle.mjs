// Each contender's first load under the same Vite. What a library loads on demand is not counted.
import { firstLoad } from "../../scripts/first-load.mjs";
import { LOADS_PAYMENT_CODE, PROGRAMS, READ_ONLY, READ_THEN_PAY, TRANSFER } from "../../scripts/size.mjs";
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

const OFFICIAL_READS = `
  import { AptosConfig, Network } from "@aptos-labs/ts-sdk";
  import { view } from "@aptos-labs/ts-sdk/view";
  const aptosConfig = new AptosConfig({ network: Network.DEVNET });
  const balance = { function: "0x1::coin::balance", typeArguments: [globalThis.coin], functionArguments: [globalThis.owner] };
  console.log(await view({ aptosConfig, payload: balance }), await view({ aptosConfig, payload: globalThis.call }));`;

const LEGACY_READS = `
  import { AptosClient, CoinClient } from "aptos";
  const client = new AptosClient(globalThis.url);
  console.log(await new CoinClient(client).checkBalance(globalThis.owner), await client.view(globalThis.call));`;

const peerPrograms = (reads, transfer) =>
  new Map([
    [TRANSFER, { source: transfer }],
    [READ_ONLY, { source: reads }],
    [READ_THEN_PAY, { source: reads + LOADS_PAYMENT_CODE, lazy: transfer }],
  ]);
const PEERS = {
  [OFFICIAL]: peerPrograms(OFFICIAL_READS, OFFICIAL_TRANSFER),
  [LEGACY]: peerPrograms(LEGACY_READS, LEGACY_TRANSFER),
};

const TARGETS = new Map([
  [TRANSFER, 47],
  [READ_THEN_PAY, 19],
]);

const kilobytes = async (program, folder) => (await firstLoad(program, folder)).gzipped / 1000;

for (const program of PROGRAMS) {
  const sizes = { [OURS]: await kilobytes(program, packageFolder) };
  for (const [name, programs] of Object.entries(PEERS)) {
    if (programs.has(program)) sizes[name] = await kilobytes(programs.get(program), import.meta.dirname);
  }
  report(program.name, "kB", sizes);
  const target = TARGETS.get(program);
  if (target) verdict(`at most ${target} kB: ${format(sizes[OURS])}`, sizes[OURS] <= target);
}
