// The processor time of 10,000 sends with no hook, with one, and with another build of the package.
// APTOS_SDK_BASELINE names the folder of that build, such as a checkout from before a change. The test node runs in a
// process of its own, so only the client's time counts.
import { inFreshProcess, interleave } from "../measure.mjs";
import { startNode } from "../node-process.mjs";
import { format, row, verdict } from "../report.mjs";
import { load, packageFolder } from "../sdk.mjs";

const SENDS = 10_000;
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const MAX_SLOWDOWN = 1.03;
const [NO_HOOK, HOOK, BASELINE] = ["No hook", "A hook that counts", "The baseline"];

async function measureSends(hasHook) {
  const { createClient, generateAccount, sendAll, transfer } = await load(".");
  const [payer, to] = [generateAccount(), generateAccount().address];
  const node = await startNode(payer.address, { keepVersions: 5000 });
  let ended = 0;
  function onEvent({ type }) {
    if (type === "callEnd") ended++;
  }
  const aptos = createClient({ url: node.url, ...(hasHook && { onEvent }) });
  const transfers = Array.from({ length: SENDS }, () => transfer({ to, amount: 1n }));

  const before = process.cpuUsage();
  await sendAll(aptos, payer, transfers, { maxGas: 20_000, onResult() {} });
  const { user, system } = process.cpuUsage(before);

  const paid = await aptos.getBalance(to);
  if (paid !== BigInt(SENDS)) throw new Error(`${paid} of ${SENDS} transfers arrived`);
  if (hasHook && ended !== SENDS) throw new Error(`The hook heard of ${ended} of ${SENDS} calls`);
  await node.stop();
  return (user + system) / 1000;
}

const [, script, mode] = process.argv;
if (mode) {
  console.log(await measureSends(mode === "hook"));
} else {
  const sampler = (folder, mode) => () => {
    process.env.APTOS_SDK_PACKAGE = folder;
    return inFreshProcess(script, mode);
  };
  const baseline = process.env.APTOS_SDK_BASELINE;
  const samplers = {
    [NO_HOOK]: sampler(packageFolder, "plain"),
    [HOOK]: sampler(packageFolder, "hook"),
    ...(baseline && { [BASELINE]: sampler(baseline, "plain") }),
  };
  const times = await interleave(samplers, ROUNDS);
  const cells = Object.entries(times).map(([name, ms]) => [name, `${format(ms)} ms`]);
  row(`${format(SENDS)} sends, in processor time`, Object.fromEntries(cells));
  if (baseline) {
    const ratio = times[NO_HOOK] / times[BASELINE];
    verdict(`with no hook, at most ${MAX_SLOWDOWN} times the baseline: ${ratio.toFixed(3)}`, ratio <= MAX_SLOWDOWN);
  }
}
