import { explainTransaction, generateAccount } from "aptos-sdk";
import { compose } from "aptos-sdk/compose";
import { expect, test } from "vitest";
import { openModules } from "../../src/compose/modules.js";
import { makeCalls } from "../compose/chain.js";
import { drawSequence, modulesOfSequences } from "../compose/sequences.js";
import { uncheckedScript } from "../compose/unchecked.js";
import { publishedKit } from "./kit.js";
import { aptos, needsMoveVm } from "./setup.js";

const SEEDS = Number(process.env.COMPOSE_SEEDS ?? 400);
/** A script that runs has been verified, however it ends. */
const RAN = /^(Executed successfully|Move abort|Execution failed in|Out of gas)/;

test("the node's verifier takes every sequence of calls that compose takes", {
  timeout: 1_800_000,
}, async (context) => {
  needsMoveVm(context);
  const kit = await publishedKit();
  const modules = openModules(aptos.connection, undefined);
  await modules.use(() => modules.need(modulesOfSequences(kit)));
  const handleOf = (id) => modules.get(id.replace(/::\w+$/, "")).functions.get(id.split("::")[2]).handle;
  // Nobody pays for these simulations, so the sender needs no funds.
  const sender = generateAccount().address;
  const options = { feePayer: true, maxGas: 100_000, sequenceNumber: 0 };
  /** These come last and fill the slots, so that the whole script takes the layout with constants. */
  const padding = Array(128).fill({ function: `${kit}::divide`, typeArgs: [], args: [1, 1] });

  const [taken, rejected, wronglyTaken, needlesslyRejected] = [[], [], [], []];
  async function judge(seed) {
    const drawn = drawSequence(seed, kit, handleOf);
    const calls = seed % 4 ? drawn : [...drawn, ...padding];
    const payload = await compose(aptos, makeCalls(calls)).catch((error) => error);
    if (payload instanceof Error) {
      expect(payload.code, `seed ${seed}: ${payload.message}`).toBe("invalid_script");
      const unchecked = await modules.use(() => uncheckedScript(drawn, handleOf, modules));
      const { vmStatus } = await aptos.simulate(sender, unchecked, options);
      rejected.push(vmStatus.split("\n")[0]);
      if (RAN.test(vmStatus)) needlesslyRejected.push(`seed ${seed}: ${payload.message}`);
      return;
    }
    const transaction = await aptos.build(sender, payload, options);
    const { vmStatus } = await aptos.simulate(transaction);
    taken.push(seed);
    if (!RAN.test(vmStatus)) wronglyTaken.push(`seed ${seed}: ${vmStatus}`);
    const shown = (await explainTransaction(transaction)).call.calls;
    expect(shown.map((call) => call.function)).toEqual(calls.map((call) => call.function));
  }
  for (let seed = 0; seed < SEEDS; seed += 4) await Promise.all([0, 1, 2, 3].map((i) => judge(seed + i)));

  const reasons = [...new Set(rejected)].map((name) => `${rejected.filter((one) => one === name).length} ${name}`);
  console.log(
    [
      `compose took ${taken.length} sequences and rejected ${rejected.length}. The node said of those:`,
      ...reasons,
      `It would have run ${needlesslyRejected.length}:`,
      ...needlesslyRejected,
    ].join("\n"),
  );
  expect(wronglyTaken).toEqual([]);
  // About half are well formed. These two only show that the generator tries both sides.
  expect(taken.length).toBeGreaterThan(SEEDS * 0.4);
  expect(rejected.length).toBeGreaterThan(SEEDS * 0.1);
  expect(needlesslyRejected.length).toBeLessThan(SEEDS * 0.02);
});
