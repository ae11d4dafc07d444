// Builds a transaction of several calls beside the official composer. A stand-in serves the module with no delay.
import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { BuildScriptComposerTransaction } from "@aptos-labs/script-composer-sdk";
import { AptosConfig, Network } from "@aptos-labs/ts-sdk";
import { firstLoad } from "../../scripts/first-load.mjs";
import { COMPOSED_TRANSFERS, TRANSFER } from "../../scripts/size.mjs";
import { mapValues, rates } from "../measure.mjs";
import { format, report, row, verdict } from "../report.mjs";
import { load, OFFICIAL, OURS, packageFolder } from "../sdk.mjs";

const [{ createClient, explainTransaction }, { compose }] = [await load("."), await load("./compose")];

const OFFICIAL_PRELOADED = "Official, given the module";
const SENDER = `0x${"a1".repeat(32)}`;

const fixture = (name) => JSON.parse(readFileSync(new URL(`../../tests/fixtures/kit/${name}.json`, import.meta.url)));
const [abi] = fixture("abis");
const served = { abi, bytecode: fixture("compiled").modules[0] };
const [LEND, REPAY] = ["lend", "repay"].map((name) => `${abi.address}::${abi.name}::${name}`);

let requests = 0;
function serve() {
  requests++;
  return JSON.stringify(served);
}

const aptos = createClient({
  network: "testnet",
  fetch: async () => new Response(serve(), { headers: { "content-type": "application/json" } }),
});

async function buildOurs(count) {
  const payload = await compose(aptos, async (script) => {
    for (let i = 0; i < count / 2; i++) {
      const [amount, debt] = await script.call({ function: LEND, args: [i] });
      await script.call({ function: REPAY, args: [debt, amount] });
    }
  });
  return aptos.build(SENDER, payload, { sequenceNumber: 5, maxGas: 2000, gasPrice: 100, expiresAt: 4_102_444_800 });
}

const aptosConfig = new AptosConfig({
  network: Network.TESTNET,
  client: { provider: async () => ({ status: 200, headers: {}, data: JSON.parse(serve()) }) },
});

/** By default it fetches the module for every transaction. A caller that keeps the module can hand it over instead. */
async function buildOfficial(count, isPreloaded) {
  const given = isPreloaded ? { moduleAbi: abi } : {};
  async function builder(composer) {
    if (isPreloaded) composer.storeModule(served);
    for (let i = 0; i < count / 2; i++) {
      const [amount, debt] = await composer.addBatchedCalls({ function: LEND, functionArguments: [i], ...given });
      await composer.addBatchedCalls({ function: REPAY, functionArguments: [debt, amount], ...given });
    }
    return composer;
  }
  const options = { accountSequenceNumber: 5, maxGasAmount: 2000, gasUnitPrice: 100, expireTimestamp: 4_102_444_800 };
  return BuildScriptComposerTransaction({ sender: SENDER, aptosConfig, builder, options });
}

const contendersFor = (count) => ({
  [OURS]: () => buildOurs(count),
  [OFFICIAL]: () => buildOfficial(count, false),
  [OFFICIAL_PRELOADED]: () => buildOfficial(count, true),
});

/** The two composers order their tables differently, so their scripts are compared as the calls that they make. */
async function callsOf(transaction) {
  const { call } = await explainTransaction(transaction.bcsToBytes?.() ?? transaction);
  return call.calls;
}

for (const count of [10, 100]) {
  const contenders = contendersFor(count);
  const expected = await callsOf(await contenders[OURS]());
  deepStrictEqual(expected.length, count);
  for (const [name, run] of Object.entries(contenders)) {
    deepStrictEqual(await callsOf(await run()), expected, `${name} and ${OURS} disagree`);
  }
  report(`Build a transaction of ${count} calls`, "a second", await rates(contenders), { target: 1 });
}

const counts = {};
for (const [name, run] of Object.entries(contendersFor(10))) {
  requests = 0;
  await run();
  counts[name] = requests;
}
row("Requests for each further transaction", mapValues(counts, String));
verdict(`no request once the module is known: ${counts[OURS]}`, counts[OURS] === 0);

const OFFICIAL_PROGRAM = `
  import { BuildScriptComposerTransaction, CallArgument } from "@aptos-labs/script-composer-sdk";
  import { AptosConfig, Ed25519Account, Ed25519PrivateKey, Network } from "@aptos-labs/ts-sdk";
  import { signAndSubmitTransaction, waitForTransaction } from "@aptos-labs/ts-sdk/transaction";
  const aptosConfig = new AptosConfig({ network: Network.DEVNET });
  const signer = new Ed25519Account({ privateKey: new Ed25519PrivateKey(globalThis.key) });
  async function builder(composer) {
    for (const amount of [1n, 2n]) {
      const functionArguments = [CallArgument.newSigner(0), globalThis.to, amount];
      await composer.addBatchedCalls({ function: "0x1::aptos_account::transfer", functionArguments });
    }
    return composer;
  }
  const transaction = await BuildScriptComposerTransaction({ sender: signer.accountAddress, aptosConfig, builder });
  const { hash } = await signAndSubmitTransaction({ aptosConfig, signer, transaction });
  console.log(await waitForTransaction({ aptosConfig, transactionHash: hash }));`;

const kilobytes = async (program, folder) => (await firstLoad(program, folder)).gzipped / 1000;
const sizes = {
  [OURS]: await kilobytes(COMPOSED_TRANSFERS, packageFolder),
  [OFFICIAL]: await kilobytes({ source: OFFICIAL_PROGRAM }, import.meta.dirname),
};
report("First load of a page that composes and sends", "kB", sizes);
const added = sizes[OURS] - (await kilobytes(TRANSFER, packageFolder));
row("Of that, more than a transfer", { [OURS]: `${format(added)} kB` });
verdict(`at most 12 kB more than a transfer: ${format(added)}`, added <= 12);
