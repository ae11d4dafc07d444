import { readFileSync } from "node:fs";
import {
  accountFromPrivateKey,
  cancelPayment,
  createClient,
  createReadClient,
  drain,
  generateAccount,
  memoryJournal,
  parseApt,
  settlePayment,
  speedUpPayment,
} from "aptos-sdk";
import { confidentialAccount, deriveDecryptionKey, generateDecryptionKey } from "aptos-sdk/confidential";
import { fileJournal } from "aptos-sdk/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { scratchFile, scratchFolder } from "../support/folders.js";
import { bytesOf } from "../support/recordings.js";
import { recorded, scalarOf } from "./recording.js";
import { createConfidentialNode } from "./stand-in.js";

/** Alice has `deposited` pending, and Bob has registered. */
async function setUp(deposited = 1000n, alice = generateAccount()) {
  const { node, governance, tell } = await createConfidentialNode();
  const newClient = (options) => createClient({ network: "local", fetch: node.fetch, ...options });
  const journal = memoryJournal();
  const aptos = newClient({ journal });
  const bob = generateAccount();
  async function registered(signer) {
    node.fund(signer, parseApt("100"));
    const account = await confidentialAccount(aptos, signer);
    tell(account.key);
    await account.register();
    return account;
  }
  const [mine, his] = [await registered(alice), await registered(bob)];
  if (deposited) await mine.deposit({ amount: deposited });

  const start = node.committed(alice).length;
  /** The functions that Alice has paid gas for since. */
  async function sent() {
    const read = ({ version }) => aptos.rest.getTransactionByVersion({ txn_version: version });
    const transactions = await Promise.all(node.committed(alice).slice(start).map(read));
    return transactions.map(({ payload }) => payload.function.split("::")[2]);
  }
  const worker = (options) => confidentialAccount(newClient({ journal, ...options }), alice);
  return { node, governance, tell, newClient, journal, aptos, alice, bob, mine, his, sent, worker };
}

/** Leaves a call's transaction in the mempool, and lets it commit once the node gets a request of the kind `on`. */
async function leaveOpen(node, call, on) {
  node.configure({ blockFilter: () => false });
  const stop = new AbortController();
  const error = await errorOf(call({ signal: stop.signal, onStage: (stage) => stage === "submitted" && stop.abort() }));
  expect(error.outcome).toBe("unknown");
  node.inject((_, handle) => node.configure({ blockFilter: () => true }) ?? handle(), { on });
  return error;
}

const totalOf = async (account) => Object.values(await account.getBalance()).reduce((sum, part) => sum + part);
const ROLLOVER = "rollover_pending_balance";
const TRANSFER = "confidential_transfer_raw";
const WITHDRAW = "withdraw_to_raw";

describe("the user thinks in amounts", () => {
  test("concurrent calls take turns, and roll over only when they must", async () => {
    const { node, aptos, alice, bob, mine, his, sent } = await setUp();
    const carol = generateAccount();
    const second = await confidentialAccount(aptos, alice);
    const results = await Promise.allSettled([
      mine.transfer({ to: bob, amount: 600n, memo: "rent" }),
      second.withdraw({ to: carol, amount: 401n }),
      mine.deposit({ amount: 70_000n }),
      second.withdraw({ to: carol, amount: 400n }),
    ]);
    expect(results.map(({ reason }) => reason?.code)).toEqual([
      undefined,
      "insufficient_balance",
      undefined,
      undefined,
    ]);
    expect(await sent()).toEqual([ROLLOVER, TRANSFER, "deposit", WITHDRAW]);
    expect(await mine.getBalance()).toEqual({ available: 0n, pending: 70_000n });
    expect(await his.getBalance()).toEqual({ available: 0n, pending: 600n });
    expect(node.getBalance(carol)).toBe(400n);
  });

  test("a second rollover is normalized first, under the chain's auditor and a sponsor", async () => {
    const { node, governance, aptos, alice, bob, mine, sent } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    await aptos.send(alice, mine.payloads.deposit({ amount: 5n }));
    expect(await errorOf(mine.payloads.withdraw({ amount: 1005n }))).toMatchObject({
      code: "insufficient_balance",
      message: expect.stringContaining("rollover"),
    });
    governance.auditor = generateDecryptionKey().encryptionKey;
    const before = node.getBalance(alice);
    await mine.withdraw({ amount: 1005n }, { feePayer: bob });
    expect((await sent()).slice(2)).toEqual(["normalize_raw", ROLLOVER, WITHDRAW]);
    expect([node.getBalance(alice) - before, await totalOf(mine)]).toEqual([1005n, 0n]);
  });

  test("a proof that another program has made stale is made again, for free", async () => {
    const { node, aptos, alice, mine, sent } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    const rival = await mine.payloads.withdraw({ amount: 300n });
    const otherProgram = createClient({ network: "local", fetch: node.fetch });
    node.inject(async (_, handle) => (await otherProgram.send(alice, rival)) && handle(), {
      on: "simulateTransaction",
    });
    await mine.withdraw({ amount: 200n });
    expect(await sent()).toEqual([ROLLOVER, WITHDRAW, WITHDRAW]);
    expect(await totalOf(mine)).toBe(500n);
  });

  test("a spend waits for the one before it, whose outcome was unknown, and does not fail behind it", async () => {
    const { node, aptos, alice, mine, sent } = await setUp();
    const carol = generateAccount();
    await aptos.send(alice, mine.payloads.rollover());
    const withdraw = (amount, options) =>
      mine.withdraw({ to: carol, amount }, { idempotencyKey: `pay ${amount}`, orderless: true, ...options });
    await leaveOpen(node, (options) => withdraw(1n, options), "waitTransactionByHash");
    await withdraw(20n);
    expect([node.getBalance(carol), await sent()]).toEqual([21n, [ROLLOVER, WITHDRAW, WITHDRAW]]);
  });

  test("what the chain would refuse is refused for free, by name", async () => {
    const { governance, aptos, alice, bob, mine, his, sent } = await setUp(123_456n);
    const stranger = generateAccount();
    const wrong = await confidentialAccount(aptos, alice, { key: generateDecryptionKey() });
    const unregistered = await confidentialAccount(aptos, stranger);
    const codeOf = async (call) => (await errorOf(call)).code;

    const overdraft = await errorOf(mine.transfer({ to: bob, amount: 123_457n }, { idempotencyKey: "k" }));
    expect(overdraft.code).toBe("insufficient_balance");
    expect(everythingShownOf(overdraft)).not.toMatch(/\b12345\d/);
    expect(await errorOf(mine.transfer({ to: stranger, amount: 1n }))).toMatchObject({
      code: "not_registered",
      message: expect.stringContaining(stranger.address),
    });
    for (const [account, code] of [
      [wrong, "wrong_key"],
      [unregistered, "not_registered"],
    ]) {
      expect(await codeOf(account.getBalance())).toBe(code);
      expect(await codeOf(account.deposit({ amount: 1n }))).toBe(code);
      expect(await codeOf(account.withdraw({ amount: 1n }))).toBe(code);
      expect(await codeOf(account.transfer({ to: bob, amount: 1n }))).toBe(code);
      expect(await codeOf(account.rotateKey({ key: generateDecryptionKey() }))).toBe(code);
    }
    expect(await codeOf(wrong.register())).toBe("wrong_key");
    expect([await mine.register(), await mine.isRegistered(), await unregistered.isRegistered()]).toEqual([
      undefined,
      true,
      false,
    ]);

    await aptos.send(bob, his.payloads.setPaused(true));
    expect(await codeOf(mine.transfer({ to: bob, amount: 1n }))).toBe("paused");
    governance.hasHooks = true;
    expect(await codeOf(unregistered.register({ feePayer: bob }))).toBe("asset_not_allowed");
    governance.isAllowed = false;
    expect(await codeOf(unregistered.register())).toBe("asset_not_allowed");
    expect(await codeOf(mine.deposit({ amount: 1n }))).toBe("asset_not_allowed");
    expect(await codeOf(mine.transfer({ to: bob, amount: 1n }))).toBe("asset_not_allowed");
    expect(await sent()).toEqual([]);
  });

  test("bad input is refused before any request", async () => {
    const { node, aptos, alice, bob, mine } = await setUp(0n);
    const payment = { to: bob, amount: 1n };
    node.resetRequestCounts();
    for (const [call, words] of [
      [() => mine.transfer({ to: bob, amount: 1.5 }), "amount must be"],
      [() => mine.transfer({ to: bob, amount: 2n ** 64n }), "amount must be"],
      [() => mine.withdraw({ amount: 0n }), "amount must be"],
      [() => mine.deposit({ amount: -1n }), "amount must be"],
      [() => mine.deposit(5n), "an object"],
      [() => mine.deposit(payment), '"to"'],
      [() => mine.withdraw({ recipient: bob, amount: 1n }), "Use to"],
      [() => mine.withdraw({ to: null, amount: 1n }), "withdraw: to"],
      [() => mine.transfer({ to: "0xcafe", amount: 1n }), "transfer: to"],
      [() => mine.transfer({ to: alice, amount: 1n }), "oneself"],
      [() => mine.transfer({ ...payment, memo: "é".repeat(129) }), "258 bytes"],
      [() => mine.transfer({ ...payment, memo: 7 }), "memo must be"],
      [() => mine.transfer({ ...payment, auditors: [`0x${"00".repeat(32)}`] }), "auditors[0]"],
      [() => mine.transfer({ ...payment, auditors: [mine.key] }), "encryptionKey"],
      [() => mine.transfer({ ...payment, auditor: mine.key.encryptionKey }), "Use auditors"],
      [() => mine.transfer({ ...payment, asset: bob.address }), "confidentialAccount"],
      [() => mine.transfer({ ...payment, idempotencyKey: "k" }), "second argument"],
      [() => mine.transfer(payment, { idempotencyKey: 7 }), "idempotency key"],
      [() => mine.transfer(payment, { idempotency_key: "k" }), "Use idempotencyKey"],
      [() => mine.transfer(payment, { sequenceNumber: 1n }), "payloads"],
      [() => mine.payloads.transfer(payment, { idempotencyKey: "k" }), "options of send"],
      [() => mine.payloads.setPaused("false"), "boolean"],
      [() => mine.rotateKey(), "saved"],
      [() => mine.rotateKey({ encryptionKey: mine.key.encryptionKey }), "Never pass"],
      [() => confidentialAccount(aptos, alice, { publicKey: mine.key.encryptionKey }), "Never pass"],
      [() => confidentialAccount(aptos, alice, { decryptionKey: mine.key }), "Use key"],
      [() => confidentialAccount(aptos, alice, { key: null }), "decryption key"],
      [() => confidentialAccount(aptos, alice, { token: bob.address }), "Use asset"],
      [() => confidentialAccount(aptos, alice.address), "Pass a key"],
    ]) {
      expect((await errorOf(call)).message).toContain(words);
    }
    expect(node.requestCounts()).toEqual({});
  });
});

describe("reading", () => {
  test("a rollover between the reads of the two balances does not change their sum", async () => {
    const { node, aptos, alice, mine } = await setUp();
    const reader = createReadClient({ network: "local", fetch: node.fetch });
    const watched = await confidentialAccount(reader, alice.address, { key: mine.key.exportDecryptionKey() });
    let views = 0;
    const rollOverFirst = async (_, handle) => (await aptos.send(alice, mine.payloads.rollover())) && handle();
    node.inject(rollOverFirst, { on: "view", when: () => ++views === 3 });
    const ledgerVersion = node.version;
    expect(await watched.getBalance()).toEqual({ available: 0n, pending: 1000n });
    expect(await watched.getBalance()).toEqual({ available: 1000n, pending: 0n });
    expect(await watched.getBalance({ ledgerVersion })).toEqual({ available: 0n, pending: 1000n });
    expect(await errorOf(watched.deposit({ amount: 1n }))).toMatchObject({ code: "unsupported" });
  });

  test("a real node's BCS of a balance and of an auditor is read", async () => {
    const { sender, secrets } = recorded("ann registers");
    const { node, aptos, tell } = await setUp(0n);
    const ann = accountFromPrivateKey(sender.privateKey);
    node.fund(ann, parseApt("1"));
    const account = await confidentialAccount(aptos, ann, { key: secrets.decryptionKey });
    tell(account.key);
    await account.register();
    const replies = {
      get_available_balance: "the same as BCS",
      get_effective_auditor_config: "with an auditor, as BCS",
    };
    async function fetch(url, init) {
      const name = Object.keys(replies).find((view) => Buffer.from(init.body ?? "").includes(view));
      const headers = { "content-type": "application/x-bcs" };
      return name ? new Response(bytesOf(recorded(replies[name]).hex), { headers }) : node.fetch(url, init);
    }
    const replayed = await confidentialAccount(createClient({ network: "local", fetch }), ann, { key: account.key });
    expect((await replayed.getBalance()).available).toBe(376_674_281n);
    expect((await replayed.payloads.normalize()).args[3]).toHaveLength(8);
  });

  test("the default key follows the chain, whether the client has a name or a URL", async () => {
    const alice = generateAccount();
    const url = "https://node.example";
    for (const [options, network] of [
      [{ network: "mainnet" }, "mainnet"],
      [{ url, chainId: 1 }, "mainnet"],
      [{ url, chainId: 2 }, "testnet"],
      [{ network: "devnet", chainId: 180 }, "devnet"],
      [{ url, chainId: 180 }, "devnet"],
      [{ url, chainId: 4 }, "local"],
    ]) {
      const { key } = await confidentialAccount(createClient({ ...options, fetch: vi.fn() }), alice);
      expect(key.encryptionKey).toBe((await deriveDecryptionKey(alice, network)).encryptionKey);
    }
  });
});

describe("an idempotency key", () => {
  const KEYED = { idempotencyKey: "invoice-1" };

  test("pays once across a crash, though the balance is then too small, and stores no secret", async () => {
    const { node, aptos, alice, bob, mine, his, sent, worker } = await setUp(987_654_321n);
    await aptos.send(alice, mine.payloads.rollover());
    const payment = { to: bob, amount: 987_654_320n };
    const path = `${scratchFolder()}/journal`;

    // The process dies once the bytes are recorded. The node never saw them.
    const dying = await fileJournal(path);
    const crash = new AbortController();
    node.inject(() => crash.abort() ?? Promise.reject(new Error("The process is gone")), { on: "submitTransaction" });
    const first = await worker({ journal: dying });
    expect(await errorOf(first.transfer(payment, { ...KEYED, signal: crash.signal }))).toMatchObject({
      outcome: "unknown",
    });
    await dying.close();
    expect(await totalOf(his)).toBe(0n);

    const journal = await fileJournal(path);
    onTestFinished(() => journal.close());
    const restarted = await worker({ journal });
    const onProgress = vi.fn();
    const receipt = await restarted.transfer(payment, { ...KEYED, onProgress });
    const sameInOtherWords = { to: bob.address.toUpperCase().slice(2), amount: "987654320", memo: "" };
    expect((await restarted.transfer(sameInOtherWords, { ...KEYED, onProgress })).hash).toBe(receipt.hash);
    expect(onProgress).not.toHaveBeenCalled();

    for (const other of [
      () => restarted.transfer({ ...payment, amount: 1n }, KEYED),
      () => restarted.transfer({ ...payment, to: generateAccount() }, KEYED),
      () => restarted.transfer({ ...payment, memo: "again" }, KEYED),
      () => restarted.withdraw(payment, KEYED),
      () => restarted.deposit({ amount: payment.amount }, KEYED),
      async () =>
        (
          await confidentialAccount(createClient({ network: "local", fetch: node.fetch, journal }), alice, {
            asset: bob,
          })
        ).transfer(payment, KEYED),
    ]) {
      expect(await errorOf(other)).toMatchObject({ code: "idempotency_conflict" });
    }
    expect([await totalOf(mine), await totalOf(his), await sent()]).toEqual([1n, payment.amount, [ROLLOVER, TRANSFER]]);

    const secret = mine.key.exportDecryptionKey();
    const littleEndian = Buffer.from(BigUint64Array.of(payment.amount).buffer).toString("hex");
    const stored = readFileSync(path, "utf8") + everythingShownOf(restarted);
    expect(stored).toContain(receipt.hash);
    for (const text of ["987654320", littleEndian, secret.slice(2), `${scalarOf(secret)}`]) {
      expect(stored).not.toContain(text);
    }
  });

  test("pays once when two workers race, each with a proof of its own", async () => {
    const { node, mine, sent, worker } = await setUp();
    const carol = generateAccount();
    const workers = [await worker(), await worker()];
    const receipts = await Promise.all(workers.map((account) => account.withdraw({ to: carol, amount: 400n }, KEYED)));
    expect(receipts[0].hash).toBe(receipts[1].hash);
    expect([node.getBalance(carol), await totalOf(mine)]).toEqual([400n, 600n]);
    expect((await sent()).filter((name) => name === WITHDRAW)).toHaveLength(1);
  });

  test("a worker that finds the balance spent by its own key gets the receipt, and no overdraft", async () => {
    const { node, mine, worker } = await setUp();
    const late = await worker();
    let first;
    async function payFirst(_, handle) {
      first = await mine.withdraw({ amount: 1000n }, KEYED);
      return handle();
    }
    node.inject(payFirst, { on: "getLedgerInfo" });
    expect((await late.withdraw({ amount: 1000n }, KEYED)).hash).toBe(first.hash);
  });

  test("whose transaction has expired is proved again, for the balance as it is then", async () => {
    const { node, aptos, alice, mine, worker } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    const carol = generateAccount();
    const crash = new AbortController();
    node.inject(() => crash.abort() ?? Promise.reject(new Error("The process is gone")), { on: "submitTransaction" });
    await errorOf((await worker()).withdraw({ to: carol, amount: 400n }, { ...KEYED, signal: crash.signal }));
    node.advanceTime(600);
    await mine.withdraw({ amount: 1n });
    await (await worker()).withdraw({ to: carol, amount: 400n }, KEYED);
    expect([node.getBalance(carol), await totalOf(mine)]).toEqual([400n, 599n]);
  });

  test("whose transaction has expired is paid by a repeat on the same client", async () => {
    const { node, mine } = await setUp(0n);
    const stop = new AbortController();
    node.inject(() => stop.abort() ?? Promise.reject(new Error("The line is down")), { on: "submitTransaction" });
    expect((await errorOf(mine.deposit({ amount: 5n }, { ...KEYED, signal: stop.signal }))).outcome).toBe("unknown");
    node.advanceTime(600);
    await mine.deposit({ amount: 5n }, KEYED);
    expect(await totalOf(mine)).toBe(5n);
  });

  test("is not used up by a rollover whose outcome is unknown, and that outcome is not the payment's", async () => {
    const { node, aptos, journal, mine } = await setUp();
    const stop = new AbortController();
    node.inject((_, handle) => stop.abort() ?? handle(), { on: "submitTransaction" });
    const error = await errorOf(mine.withdraw({ amount: 1n }, { ...KEYED, signal: stop.signal }));
    expect(error).toMatchObject({ outcome: "rejected", hash: undefined, cause: { outcome: "unknown" } });
    expect(await errorOf(aptos.wait(error))).toBe(error);
    expect([await journal.get(KEYED.idempotencyKey), await totalOf(mine)]).toEqual([undefined, 1000n]);
  });

  test("can be sped up, settled and cancelled as any other", async () => {
    const { node, aptos, alice, mine } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    const carol = generateAccount();
    const payment = { to: carol, amount: 400n };
    node.configure({ blockFilter: ({ gasPrice }) => gasPrice > 100n });
    async function leaveStuck(idempotencyKey) {
      const stop = new AbortController();
      const onStage = (stage) => stage === "submitted" && stop.abort();
      const error = await errorOf(mine.withdraw(payment, { idempotencyKey, onStage, signal: stop.signal }));
      expect(error.outcome).toBe("unknown");
    }

    await leaveStuck("slow");
    const { receipt } = await speedUpPayment(aptos, alice, "slow");
    expect(await settlePayment(aptos, "slow")).toMatchObject({ state: "succeeded" });
    expect((await mine.withdraw(payment, { idempotencyKey: "slow" })).hash).toBe(receipt.hash);

    await leaveStuck("unwanted");
    node.dropPending();
    node.configure({ blockFilter: () => true });
    expect(await cancelPayment(aptos, alice, "unwanted")).toMatchObject({ state: "cancelled" });
    expect((await errorOf(mine.withdraw(payment, { idempotencyKey: "unwanted" }))).code).toBe("payment_cancelled");
    expect([node.getBalance(carol), await totalOf(mine)]).toEqual([400n, 600n]);
  });

  test("is one call to the client's events and to drain, which stops it with nothing sent", async () => {
    const { newClient, journal, aptos, alice, mine, sent } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    const events = [];
    const client = newClient({ journal, onEvent: (event) => events.push(event) });
    const account = await confidentialAccount(client, alice);
    let drained;
    const onProgress = () => {
      drained ??= drain(client, { timeoutMs: 600_000 });
    };
    const error = await errorOf(account.withdraw({ amount: 1n }, { ...KEYED, onProgress }));
    expect(error).toMatchObject({ outcome: "rejected", cause: { code: "draining" } });
    expect(await drained).toMatchObject({ open: [], stopped: [KEYED] });
    expect(events.filter(({ type }) => type === "callEnd")).toMatchObject([{ ...KEYED, outcome: "rejected" }]);
    expect(JSON.stringify(events, (_, value) => (typeof value === "bigint" ? `${value}` : value))).not.toContain(
      account.key.exportDecryptionKey().slice(2),
    );
    expect(await sent()).toEqual([ROLLOVER]);
  });

  test("that this release stored is still known", async () => {
    const { sender, secrets } = recorded("ann registers");
    const text = readFileSync(new URL("../fixtures/formats/confidential-journal-v1.txt", import.meta.url), "utf8");
    const journal = await fileJournal(scratchFile(text, "journal"));
    onTestFinished(() => journal.close());
    const aptos = createClient({
      network: "local",
      chainId: 4,
      fetch: (await createConfidentialNode()).node.fetch,
      journal,
    });
    const open = (key) => confidentialAccount(aptos, accountFromPrivateKey(sender.privateKey), { key });
    const payment = { to: recorded("ben registers").sender.address, amount: 250n, memo: "rent" };
    const { hash } = await (await open(secrets.decryptionKey)).transfer(payment, KEYED);
    expect(text).toContain(`"state":"finished","hash":"${hash}"`);
    // So the fingerprint cannot be guessed from the payment alone.
    expect(await errorOf((await open(generateDecryptionKey())).transfer(payment, KEYED))).toMatchObject({
      code: "idempotency_conflict",
    });
  });
});

describe("rotating the key", () => {
  test.each([
    [0n, ["set_incoming_transfers_paused"]],
    [1000n, ["rollover_pending_balance_and_pause"]],
  ])("keeps a balance of %s, ends the pause, and can be repeated", async (amount, stepsBefore) => {
    const { aptos, alice, mine, sent } = await setUp(amount);
    const key = generateDecryptionKey();
    await mine.rotateKey({ key });
    const restarted = await confidentialAccount(aptos, alice);
    expect(await errorOf(restarted.getBalance())).toMatchObject({ code: "wrong_key" });
    expect(await restarted.rotateKey({ key: key.exportDecryptionKey() })).toBeUndefined();
    expect(await sent()).toEqual([...stepsBefore, "rotate_encryption_key_raw"]);
    await restarted.deposit({ amount: 1n });
    expect([mine.key, await mine.getBalance()]).toEqual([key, { available: amount, pending: 1n }]);
  });

  test("is not reported as failed when an earlier process's transaction has set the same key", async () => {
    const { node, aptos, alice, mine, worker } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    await aptos.send(alice, mine.payloads.setPaused(true));
    const key = generateDecryptionKey();
    const rotate = (account, options) => account.rotateKey({ key }, { orderless: true, ...options });
    const error = await leaveOpen(node, (options) => rotate(mine, options), "submitTransaction");
    expect(error.message).toContain("Keep both decryption keys");
    const restarted = await worker();
    expect(await rotate(restarted)).toBeUndefined();
    expect([restarted.key, await totalOf(restarted)]).toEqual([key, 1000n]);
  });

  test("nor is a registration", async () => {
    const { node, newClient } = await setUp(0n);
    const [carol, key] = [generateAccount(), generateDecryptionKey()];
    node.fund(carol, parseApt("100"));
    const register = async (options) =>
      (await confidentialAccount(newClient(), carol, { key })).register({ orderless: true, ...options });
    await leaveOpen(node, register, "submitTransaction");
    expect(await register()).toBeUndefined();
    expect(node.committed(carol).map(({ success }) => success)).toEqual([true, false]);
  });

  test("ends a pause that committed after the rotation, when it is repeated", async () => {
    const { aptos, alice, mine } = await setUp(0n);
    const key = generateDecryptionKey();
    await mine.rotateKey({ key });
    await aptos.send(alice, mine.payloads.setPaused(true));
    expect(await mine.rotateKey({ key })).toBeUndefined();
    await mine.deposit({ amount: 1n });
    expect(await totalOf(mine)).toBe(1n);
  });

  test("whose outcome is unknown leaves the balance readable", async () => {
    const { node, aptos, alice, mine } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    await aptos.send(alice, mine.payloads.setPaused(true));
    const stop = new AbortController();
    node.inject((_, handle) => stop.abort() ?? handle(), { on: "submitTransaction" });
    const error = await errorOf(mine.rotateKey({ key: generateDecryptionKey() }, { signal: stop.signal }));
    await aptos.wait(error);
    expect([error.outcome, await totalOf(mine)]).toEqual(["unknown", 1000n]);
  });
});

describe("proving", () => {
  test("lets timers run, reports its progress, and draws each scalar from the platform", async () => {
    const { aptos, alice, bob, mine } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    const secure = vi.spyOn(crypto, "getRandomValues");
    onTestFinished(() => secure.mockRestore());
    let ticks = 0;
    const timer = setInterval(() => ticks++, 1);
    onTestFinished(() => clearInterval(timer));
    const reports = [];
    const onProgress = (fraction) => reports.push({ fraction, ticks });
    const { args } = await mine.payloads.transfer({ to: bob, amount: 0n }, { onProgress });

    const fractions = reports.map(({ fraction }) => fraction);
    expect(fractions).toEqual([...new Set([0, ...fractions, 1])].sort((a, b) => a - b));
    expect(new Set(reports.map((report) => report.ticks)).size).toBeGreaterThan(3);
    // 12 chunks, two range proofs of 128 and 64 bits, and 25 secrets in the sigma proof.
    expect(secure.mock.calls.filter(([bytes]) => bytes.length === 64)).toHaveLength(12 + 260 + 132 + 25);
    // Equal chunks would have equal commitments if they shared their randomness.
    expect(new Set([...args[2], ...args[5]].map(String)).size).toBe(12);
  });

  test("stops at a signal, in its turn or before it, and sends nothing", async () => {
    const { aptos, alice, mine, sent } = await setUp();
    await aptos.send(alice, mine.payloads.rollover());
    const stop = new AbortController();
    const onProgress = vi.fn((fraction) => fraction > 0 && stop.abort());
    const calls = [1n, 2n].map((amount) => errorOf(mine.withdraw({ amount }, { signal: stop.signal, onProgress })));
    const deposited = mine.deposit({ amount: 1n });
    expect(await Promise.all(calls)).toMatchObject(Array(2).fill({ outcome: "rejected", cause: { code: "aborted" } }));
    expect(onProgress).toHaveBeenCalledTimes(2);
    await deposited;
    expect(await sent()).toEqual([ROLLOVER, "deposit"]);
  });
});
