import { accountFromPrivateKey, createClient, TransactionError, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { vi } from "vitest";
import { inVirtualTime, pause } from "../../support/virtual-time.js";

const accountOf = (n) => accountFromPrivateKey(new Uint8Array(32).fill(n));
const [alice, sponsor, bob, rivalsPayee] = [1, 2, 3, 4].map(accountOf);
const SUBMISSIONS = ["submitTransaction", "submitBatchTransactions"];

function injectRequestFaults(node, random, rate) {
  const strike = (fault, options = {}) =>
    node.inject(fault, { times: Number.POSITIVE_INFINITY, when: () => random() < rate / 7, ...options });
  return [
    strike("lose-request"),
    strike("lose-reply"),
    strike({ status: 429 }),
    strike({ status: 502, body: "<html>Bad gateway</html>" }),
    strike({ status: 504, handled: true }),
    strike({ delayMs: 1500 }),
    // A gateway that repeats a request and passes on only the second answer.
    strike((_, handle) => handle().then(() => pause(300).then(handle)), { on: "submitTransaction" }),
    // A request that reaches the node long after its connection broke.
    strike(
      (_, handle) => {
        pause(random() * 20_000).then(handle);
        throw new TypeError("fetch failed");
      },
      { on: SUBMISSIONS },
    ),
  ];
}

function disturbances(node, random) {
  const rival = createClient({ network: "local", fetch: node.fetch });
  const lasting = (ms, start, stop) => async () => {
    const started = start();
    await pause(random() * ms);
    stop(started);
  };
  return [
    () => node.dropPending(() => random() < 0.5),
    () => node.advanceTime(random() * 70),
    () => node.setGasPrice(100 + Math.floor(random() * 100)),
    () => vi.setSystemTime(Date.now() + (random() - 0.5) * 1e9),
    () => rival.send(alice, transfer({ to: rivalsPayee, amount: 1 })).catch(() => {}),
    lasting(8000, node.holdBlocks, node.releaseBlocks),
    lasting(
      50_000,
      () => node.setRate(0),
      () => node.setRate(30),
    ),
    lasting(
      6000,
      () => node.setMempoolCapacity(Math.floor(random() * 6)),
      () => node.setMempoolCapacity(1e6),
    ),
    lasting(
      6000,
      () =>
        node.inject(
          { laggingAt: node.version },
          { times: 1000, when: ({ method }) => method === "GET" && random() < 0.6 },
        ),
      (remove) => remove(),
    ),
  ];
}

/** Each call pays a sum of its own, by which its transactions are known on chain. */
function makeCall(aptos, random, index, style) {
  const tooMuch = random() < 0.06;
  const amount = tooMuch ? 10n ** 15n : style.unit + BigInt(index);
  const options = {
    orderless: random() < style.orderless,
    maxGas: random() < style.fixedGas && !tooMuch ? 20_000 : undefined,
    feePayer: random() < style.sponsored ? sponsor : undefined,
  };
  // The node refuses this one, in the middle of a batch.
  if (random() < 0.06) Object.assign(options, { gasPrice: 1, maxGas: 20_000 });
  if (random() < 0.08) {
    const controller = new AbortController();
    setTimeout(() => controller.abort(), random() ** 2 * 3000);
    options.signal = controller.signal;
  }
  const outcome = aptos.send(alice, transfer({ to: bob, amount }), options).then(
    (receipt) => ({ outcome: "confirmed", hash: receipt.hash }),
    (error) => ({ outcome: error instanceof TransactionError ? error.outcome : `${error.stack}`, hash: error.hash }),
  );
  return outcome.then((end) => ({ index, amount, orderless: options.orderless, ...end }));
}

function violationsOf(node, calls, funds) {
  const receipts = node.committed(alice);
  const paidBy = (receipt) => BigInt(receipt.events.find(({ type }) => type.endsWith("::Deposit"))?.data.amount ?? 0);
  const violations = [];
  let lastVersion = 0n;
  for (const { index, amount, orderless, outcome, hash } of calls) {
    const payments = receipts.filter((receipt) => paidBy(receipt) === amount);
    const own = receipts.find((receipt) => receipt.hash === hash);
    const holds = {
      confirmed: payments.length === 1 && payments[0] === own,
      failed: !payments.length && own?.success === false,
      rejected: !payments.length && !own,
      expired: !payments.length && !own,
      unknown: payments.every((receipt) => receipt === own),
    }[outcome];
    if (!holds) violations.push(`call ${index} ended ${outcome} and was paid ${payments.length} times`);
    if (outcome !== "confirmed" || orderless || !own) continue;
    if (own.version < lastVersion) violations.push(`call ${index} committed before an earlier one`);
    lastVersion = own.version;
  }
  const fees = receipts.reduce((sum, { fee }) => sum + fee, 0n);
  const held = [alice, sponsor, bob, rivalsPayee].reduce((sum, account) => sum + node.getBalance(account), 0n);
  if (held + fees !== funds) violations.push(`${funds - held - fees} octas are unaccounted for`);
  const sumOf = (...outcomes) =>
    calls.reduce((sum, call) => sum + (outcomes.includes(call.outcome) ? call.amount : 0n), 0n);
  const received = node.getBalance(bob);
  if (received < sumOf("confirmed") || received > sumOf("confirmed", "unknown"))
    violations.push("the payee's balance is wrong");
  return violations;
}

/** One run with every kind of fault mixed. It gives each call's end, and each promise of `send` that was broken. */
export function simulateFaults(seed) {
  return inVirtualTime(async (random) => {
    const pick = (...choices) => choices[Math.floor(random() * choices.length)];
    const node = createTestNode();
    const funds = pick(10n ** 10n, 10n ** 10n, 20_000_000n);
    node.fund(alice, funds);
    node.fund(sponsor, 10n ** 9n);
    node.setRate(pick(3, 30, Number.POSITIVE_INFINITY));
    injectRequestFaults(node, random, pick(0, 0.1, 0.3));

    const style = {
      unit: pick(1000n, 1_000_000n),
      orderless: pick(0, 0, 0.3, 1),
      fixedGas: pick(0, 0.5, 1),
      sponsored: pick(0, 0, 0.3),
    };
    const aptos = createClient({ network: "local", fetch: node.fetch });
    const kinds = disturbances(node, random);
    const background = Array.from({ length: pick(1, 4, 9) }, () => pause(random() ** 2 * 5000).then(pick(...kinds)));
    const ends = [];
    for (const count = random() < 0.02 ? 130 : pick(3, 12, 25); ends.length < count; ) {
      ends.push(makeCall(aptos, random, ends.length, style));
      if (random() < 0.15) await pause(random() * 1000);
    }
    const calls = await Promise.all(ends);
    await Promise.all(background);
    // Whatever is still on its way gets its chance to commit.
    await pause(21_000);
    node.produceBlock();
    return { calls, violations: violationsOf(node, calls, funds + 10n ** 9n) };
  }, seed);
}
