// An operator settles, speeds up and cancels at random, beside workers that are killed. Only the chain judges.
import { cancelPayment, settlePayment, speedUpPayment, transfer } from "aptos-sdk";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { createOperatorWorld, THIS_RELEASE } from "./operator-world.js";

const PAYEE = `0x${"b0".repeat(32)}`;
const TOOLS = {
  settle: ({ client, signal }, _, key) => settlePayment(client, key, { signal }),
  "speed-up": ({ client, signal }, alice, key) => speedUpPayment(client, alice, key, { signal }),
  cancel: ({ client, signal }, alice, key) => cancelPayment(client, alice, key, { signal }),
};

/** Each key pays a sum of its own, by which its payments are known on chain whatever their hashes. */
function paymentsOf({ node, alice }, { amount }) {
  const pays = ({ type, data }) => type.endsWith("::Deposit") && BigInt(data.amount) === amount;
  return node.committed(alice).filter(({ events }) => events.some(pays));
}

/** Runs one call, and notes what it told its caller. A process that was killed has told nobody anything. */
async function note(world, payment, who, process, call) {
  const startVersion = world.node.version;
  const told = await call().catch((error) => ({
    state: error.code === "payment_cancelled" ? "cancelled" : (error.outcome ?? error.code ?? `${error.stack}`),
  }));
  const state = process.signal.aborted ? "killed" : told.state;
  payment.reports.push({ who, state, hash: told.receipt?.hash, startVersion, submitted: process.submitted.length });
  return state;
}

function send(world, payment, process, who, gasPrice?) {
  const { key, amount, options } = payment;
  return note(world, payment, who, process, async () => {
    const all = { ...options, idempotencyKey: key, gasPrice, signal: process.signal };
    const receipt = await process.client.send(world.alice, transfer({ to: PAYEE, amount }), all);
    return { state: "succeeded", receipt };
  });
}

/** A job that its queue gives to a new process if it has no result, at times with a higher gas price. */
async function work(world, payment, releases) {
  for (let tries = 0; tries < 2; tries++) {
    const release = world.pick(...releases);
    const who = release === THIS_RELEASE ? "worker" : "earlier worker";
    const gasPrice = tries ? world.pick(undefined, 300) : undefined;
    const state = await send(world, payment, world.startProcess({ release }), who, gasPrice);
    if (/succeeded|cancelled|unsupported/.test(state)) return;
  }
}

function operate(world, payment, wrapStore) {
  const name = world.pick("settle", "speed-up", "speed-up", "cancel", "cancel");
  const process = world.startProcess({ wrapStore });
  return note(world, payment, name, process, () => TOOLS[name](process, world.alice, payment.key));
}

function violationsOf(world, payment) {
  const payments = paymentsOf(world, payment);
  const problems = payments.length > 1 ? ["was paid twice"] : [];
  for (const { who, state, hash, startVersion, submitted } of payment.reports) {
    // A key that is free may be paid later, but it must not have been paid before the call began.
    const wasUnpaid = payments.every(({ version }) => version > startVersion);
    const isTrue = {
      succeeded: payments.some((receipt) => receipt.hash === hash),
      cancelled: !payments.length,
      expired: wasUnpaid,
      rejected: wasUnpaid,
      free: wasUnpaid,
      unknown: who !== "last worker",
      killed: true,
      // What a release that cannot cancel says of a record in the newer format.
      unsupported: who === "earlier worker",
      // A speed-up reads the ledger and the gas price before it signs.
      network_error: who === "speed-up",
    }[state];
    if (!isTrue) problems.push(`was ${state} for the ${who}`);
    if (who === "settle" && submitted) problems.push("was submitted by settle");
  }
  return problems.map((problem) => `${payment.key} ${problem}, and was paid ${payments.length} times`);
}

/**
 * One run. It returns what each caller was told, and each promise that was broken. The workers run any of `releases`.
 * `wrapStore` changes the operator's view of the journal, to put a fault back.
 */
export function simulateOperator(seed, { releases = [THIS_RELEASE], wrapStore = undefined } = {}) {
  return inVirtualTime(async (random) => {
    const world = createOperatorWorld(random, seed, releases.length > 1);
    const { pick } = world;
    const payments = Array.from({ length: pick(1, 1, 1, 2) }, (_, index) => ({
      key: `key ${index}`,
      amount: 1000n + BigInt(index),
      options: { orderless: random() < 0.5, maxGas: pick(20_000, 20_000, 20_000, undefined) },
      reports: [],
    }));
    const later = (times, ms, act) => Array.from({ length: times }, () => pause(random() ** 2 * ms).then(act));
    const actors = payments.flatMap((payment) => [
      ...later(pick(1, 1, 2), 300, () => work(world, payment, releases)),
      ...later(pick(1, 1, 2, 3), 3000, () =>
        pause(world.style.storeMs * 2).then(() => operate(world, payment, wrapStore)),
      ),
    ]);
    let isOver = false;
    const trouble = world.disturb(() => isOver);
    await Promise.all(actors);
    isOver = true;
    await trouble;
    await world.calmDown();

    // Each job runs once more, so a key that only seems to be cancelled or unpaid is paid now.
    for (const payment of payments) {
      const release = pick(...releases);
      if (release !== THIS_RELEASE) {
        await send(world, payment, world.startProcess({ release, mayDie: false }), "earlier worker");
      }
      await send(world, payment, world.startProcess({ mayDie: false }), "last worker");
    }
    const reports = payments.flatMap((payment) => payment.reports.map(({ who, state }) => `${who}: ${state}`));
    const spedUp = payments.filter((payment) => paymentsOf(world, payment)[0]?.gasPrice === 200n);
    const violations = payments.flatMap((payment) => violationsOf(world, payment));
    return { reports: [...reports, ...spedUp.map(() => "a faster copy paid")], violations };
  }, seed);
}
