import { createClient, rotateKey, TransactionError, transfer } from "aptos-sdk";
import { inVirtualTime, pause } from "../support/virtual-time.js";
import { createFaultyWorld } from "./faulty-world.js";

const outcomeOf = (sent) =>
  sent.then(
    (receipt) => ({ outcome: "confirmed", receipt }),
    (error) => ({
      outcome: error instanceof TransactionError ? error.outcome : (error.code ?? `${error.stack}`),
      pending: error.pending,
      message: error.message,
    }),
  );

/** Each call pays a sum of its own, by which its payments are known on chain whatever their hashes. */
function makeCall(world, clients, index) {
  const { random, style, bob } = world;
  const tooMuch = random() < 0.02;
  const amount = tooMuch ? 10n ** 15n + BigInt(index) : style.unit + BigInt(index);
  const options = {
    orderless: random() < style.orderless,
    maxGas: random() < style.fixedGas && !tooMuch ? 20_000 : undefined,
    feePayer: random() < style.sponsored ? world.sponsor() : undefined,
    idempotencyKey: random() < style.keyed ? `call ${index}` : undefined,
  };
  // The node refuses this one, in the middle of a batch.
  if (random() < 0.02) Object.assign(options, { gasPrice: 1, maxGas: 20_000 });
  const controller = new AbortController();
  if (random() < 0.04) setTimeout(() => controller.abort(), random() ** 2 * 3000);

  const signer = world.signer();
  async function send(client, signal) {
    let [lastPending, submittedAt] = [undefined, Infinity];
    function onStage(_stage, _hash, pending) {
      if (pending) submittedAt = Math.min(submittedAt, performance.now());
      lastPending = pending ?? lastPending;
    }
    const end = await outcomeOf(client.send(signer, transfer({ to: bob, amount }), { ...options, signal, onStage }));
    return { ...end, isKeyed: !!options.idempotencyKey, lastPending, submittedAt, endedAt: performance.now() };
  }
  const owner = Math.floor(random() * clients.length);
  // With a key, the other client makes the same call.
  const isRepeated = options.idempotencyKey && random() < 0.4;
  const sends = [send(clients[owner], controller.signal)];
  if (isRepeated) sends.push(pause(random() ** 3 * 10_000).then(() => send(clients.at(owner - 1))));
  const order = options.orderless || isRepeated ? undefined : owner;
  return Promise.all(sends).then((ends) => ({ index, amount, order, ends }));
}

const paidBy = (receipt) => BigInt(receipt.events.find(({ type }) => type.endsWith("::Deposit"))?.data.amount ?? 0);

/** An `unknown` must be settled truthfully by a new client, from its JSON alone, unless the evidence is gone. */
async function settleUnknown(world, { pending }, wasPaid) {
  if (!pending || world.style.isReset) return undefined;
  const { outcome } = await outcomeOf(world.calmClient().wait(JSON.parse(JSON.stringify(pending))));
  const isTrue = { confirmed: wasPaid, failed: !wasPaid, expired: !wasPaid, unknown: world.style.lacksEvidence }[
    outcome
  ];
  return isTrue ? undefined : `was unknown, and then ${outcome}`;
}

/** A call that has not submitted anything yet cannot be seen by another with its key, and may go on to pay. */
function beganAfter(end, other) {
  return other !== end && other.submittedAt >= end.endedAt && /confirmed|unknown/.test(other.outcome);
}

/** Users store the last `pending` that `onStage` reports, and send again if `wait` says that it has expired. */
async function checkLastPending(world, { lastPending, receipt, isKeyed }) {
  // A keyed call reports none if another client has submitted its recorded bytes for it.
  if (!lastPending) return isKeyed ? undefined : "was confirmed, but reported no pending";
  if (lastPending.hash === receipt.hash || world.style.isReset) return undefined;
  const { outcome } = await outcomeOf(world.calmClient().wait(JSON.parse(JSON.stringify(lastPending))));
  return /confirmed|unknown/.test(outcome) ? undefined : `was confirmed, but its last pending was ${outcome}`;
}

async function violationsOf(world, calls) {
  const receipts = world.committed();
  const violations = [];
  const lastPositions = [];
  for (const { index, amount, order, ends } of calls) {
    const payments = receipts.filter((receipt) => paidBy(receipt) === amount);
    const complain = (text) => text && violations.push(`call ${index} ${text}, and was paid ${payments.length} times`);
    // A chain that was reset has forgotten what was paid on it, so each is counted by itself.
    if (new Set(payments.map(({ chain }) => chain)).size < payments.length) complain("was made");
    // A chain that keeps its id through a reset, and prunes, hides the reset. An outcome is then about the new chain.
    const standing = world.hidesReset() ? payments.filter(({ chain }) => chain > 0) : payments;
    for (const end of ends) {
      const isTrue = {
        confirmed: payments.some(({ hash }) => hash === end.receipt?.hash),
        idempotency_conflict: world.style.isReset,
        failed: !payments.length,
        rejected: !standing.length || ends.some((other) => beganAfter(end, other)),
        unknown: true,
      }[end.outcome === "expired" ? "rejected" : end.outcome];
      if (!isTrue) complain(`ended ${end.outcome} (${end.message})`);
      if (ends.length > 1) continue;
      if (end.outcome === "unknown") complain(await settleUnknown(world, end, payments.length > 0));
      if (end.outcome === "confirmed") complain(await checkLastPending(world, end));
    }
    if (order === undefined || ends[0].outcome !== "confirmed" || world.style.isReset) continue;
    const position = receipts.indexOf(payments[0]);
    if (position < lastPositions[order]) complain("committed before an earlier one");
    lastPositions[order] = position;
  }
  const owed = receipts.map(paidBy).filter((paid) => calls.some(({ amount }) => amount === paid));
  if (world.received() !== owed.reduce((sum, paid) => sum + paid, 0n)) violations.push("the payee's balance is wrong");
  return violations;
}

/**
 * One run with every kind of fault mixed. It returns each call's outcome, and each promise of `send` that was broken.
 * `keys` picks the accounts. A world that `isWanted` turns down makes no calls.
 */
export function simulateFaults(seed, { keys = seed, isWanted = (_world) => true } = {}) {
  return inVirtualTime(async (random) => {
    const world = createFaultyWorld(random, keys);
    const { pick, style } = world;
    if (!isWanted(world)) return { outcomes: [], style, violations: [] };
    const clients = Array.from({ length: style.clients }, () => createClient(world.clientOptions));
    const background = world.disturb();
    const made = [];
    const count = random() < 0.01 ? 130 : pick(3, 8, 16);
    const rotateAt = style.rotates ? Math.floor(random() * count) : -1;
    while (made.length < count) {
      if (made.length === rotateAt) background.push(world.rotate((from, to) => rotateKey(clients[0], from, to)));
      made.push(makeCall(world, clients, made.length));
      if (random() < 0.15) await pause(random() * 1000);
    }
    const calls = await Promise.all(made);
    await Promise.all(background);
    await world.calmDown();
    const outcomes = calls.flatMap(({ ends }) => ends.map(({ outcome }) => outcome));
    const messages = calls.flatMap(({ ends }) => ends.map(({ message }) => message));
    return { outcomes, messages, style, settings: world.settings, violations: await violationsOf(world, calls) };
  }, seed);
}
