import {
  addSignature,
  createClient,
  createReadClient,
  followTransactions,
  generateAccount,
  getBlock,
  iterateResources,
  iterateTransactions,
  mergeSignatures,
  parseApt,
  shortAddress,
  signingMessage,
  sponsorTransaction,
  transfer,
} from "aptos-sdk";
import { createMockWallet, createTestNode } from "aptos-sdk/testing";
import { beforeEach, describe, expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { errorOf, everythingShownOf } from "../support/errors.js";

const node = createTestNode();
const aptos = createClient({ network: "local", fetch: node.fetch });
const [alice, bob] = [generateAccount(), generateAccount()];
node.fund(alice, parseApt("10"));
const payload = transfer({ to: bob, amount: 1 });
const transaction = await aptos.build(alice, payload, { feePayer: true });
const supply = { function: "0x1::coin::supply", typeArgs: ["0x1::aptos_coin::AptosCoin"] };

let warnings;
beforeEach(() => {
  warnings = [];
  console.warn = (message) => warnings.push(message);
  node.resetRequestCounts();
});

/** Each public function of the core that takes options, as a function of those options. */
const CALLS = {
  createClient: (options) => createClient({ network: "local", ...options }),
  createReadClient: (options) => createReadClient({ network: "local", ...options }),
  getBalance: (options) => aptos.getBalance(alice, undefined, options),
  view: (options) => aptos.view(supply, options),
  build: (options) => aptos.build(alice, payload, options),
  simulate: (options) => aptos.simulate(alice, payload, options),
  send: (options) => aptos.send(alice, payload, options),
  "rest.getAccount": (options) => aptos.rest.getAccount({ address: alice, ...options }),
  "rest.getTransactions": (options) => aptos.rest.getTransactions(options),
  iterateTransactions: (options) => collect(iterateTransactions(aptos, options), 1),
  iterateResources: (options) => collect(iterateResources(aptos, alice, options), 1),
  followTransactions: (options) => collect(followTransactions(aptos, { from: 0, ...options }), 1),
  getBlock: (options) => getBlock(aptos, { height: 0 }, options),
  shortAddress: (options) => shortAddress(alice, options),
  addSignature: async (options) => {
    return addSignature(transaction, alice, await alice.authenticate(signingMessage(transaction)), options);
  },
  mergeSignatures: (options) => mergeSignatures([transaction], options),
  sponsorTransaction: (options) => sponsorTransaction(transaction, bob, { maxFee: parseApt("1"), ...options }),
  createTestNode,
  createMockWallet: (options) => createMockWallet(aptos, options),
  listen: async (options) => (await node.listen(options)).close(),
  inject: (options) => node.inject("lose-reply", options)(),
  "a fault": (options) => node.inject({ status: 503, ...options })(),
  createAsset: (options) => node.createAsset({ symbol: "TEST", ...options }),
  defineAuthenticationFunction: (options) => node.defineAuthenticationFunction("0xcafe::a::b", () => true, options),
  createIdentityProvider: (options) => node.createIdentityProvider(options),
};

async function expectError(name, options, message) {
  const error = await errorOf(() => CALLS[name](options));
  expect(error).toMatchObject({ code: "invalid_argument", message: expect.stringMatching(message) });
  expect([node.requestCounts(), warnings]).toEqual([{}, []]);
}

describe("a name that was meant as an option throws before any request, and names the right one", () => {
  test.each([
    ["iterateTransactions", "fromVersion", "start"],
    ["followTransactions", "toVersion", "to"],
    ["getBalance", "ledger_version", "ledgerVersion"],
    ["getBalance", "version", "ledgerVersion"],
    ["view", "ledger_version", "ledgerVersion"],
    ["iterateResources", "ledgerVerison", "ledgerVersion"],
    ["rest.getAccount", "ledgerVersion", "ledger_version"],
    ["rest.getTransactions", "start_version", "start"],
    ["build", "expireTimestamp", "expiresAt"],
    ["build", "expiresIn", "expiresAt"],
    ["simulate", "gasUnitPrice", "gasPrice"],
    ["send", "maxGasAmount", "maxGas"],
    ["send", "idempotency_key", "idempotencyKey"],
    ["build", "idempotencyKey", "idempotencyKey in the options of send"],
    ["createClient", "fullnode", "url"],
    ["createReadClient", "timeout", "timeoutMs"],
    ["mergeSignatures", "aptos", "client"],
    ["createTestNode", "max_transactions_page_size", "maxTransactionsPageSize"],
    ["createMockWallet", "signer", "account"],
    ["listen", "keepalive", "keepAlive"],
    ["inject", "count", "times"],
    ["a fault", "header", "headers"],
    ["createAsset", "decimal", "decimals"],
  ])("%s with %s", (name, given, meant) => expectError(name, { [given]: 5 }, `"${given}"\\. Use ${meant}$`));

  test("a version inside a view's call, unless the options have it too", async () => {
    const call = { ...supply, ledgerVersion: node.version };
    expect((await errorOf(aptos.view(call))).message).toMatch(/Use ledgerVersion in the options of view$/);
    expect(await aptos.view(call, { ledgerVersion: call.ledgerVersion })).toHaveLength(1);
  });

  test("a client in the place of a signature's options", async () => {
    expect((await errorOf(mergeSignatures([transaction], aptos))).message).toMatch(/Use client$/);
  });
});

describe("a value of the wrong kind throws before any request", () => {
  test.each([
    ["build", "expiresAt in milliseconds", { expiresAt: 1_800_000_000_000 }, /expiresAt must be seconds.*not milli/],
    ["send", "expiresAt in microseconds", { expiresAt: 1_800_000_000_000_000n }, /expiresAt must be seconds/],
    ["send", "a Date", { expiresAt: new Date() }, /expiresAt must be a whole number/],
    ["send", '"false"', { orderless: "false" }, /orderless must be true or false/],
    ["getBalance", "a version of null", { ledgerVersion: null }, /ledgerVersion must be/],
    ["getBalance", "a bare version", 5n, /expected an object for getBalance/],
    ["getBalance", "text, which may be a secret", "hunter2", /expected an object for getBalance, got a text$/],
    ["getBlock", "a controller", { signal: new AbortController() }, /signal must be an AbortSignal/],
    ["listen", "a port out of range", { port: 65_536 }, /port must be/],
    ["defineAuthenticationFunction", "text", { derivable: "no" }, /derivable must be true or false/],
    ["createIdentityProvider", "an empty issuer", { issuer: "" }, /issuer must be/],
  ])("%s with %s", (name, _, options, message) => expectError(name, options, message));

  test("text is not quoted, since it may be a secret under the wrong name", async () => {
    const error = await errorOf(() => CALLS.createClient({ retries: "hunter2" }));
    expect(error.message).toContain("retries must be");
    expect(everythingShownOf(error)).not.toContain("hunter2");
  });

  test.each([1_800_000_000n, 2n ** 64n - 1n])("an expiry of %s seconds is taken as it is", async (expiresAt) => {
    expect(await CALLS.build({ expiresAt, maxGas: 1000 })).toMatchObject({ expiresAt });
  });
});

describe("any other name passes", () => {
  test.each(Object.keys(CALLS).map((name, i) => [name, `colour${i}`]))("%s warns of it", async (name, unknown) => {
    await CALLS[name]({ [unknown]: "blue" });
    expect(warnings).toEqual([expect.stringMatching(`^aptos-sdk: .*${name} has no option "${unknown}"`)]);
  });

  test("with one warning for each name, however often and wherever it is used", async () => {
    const expected = node.getBalance(alice);
    for (const _ of [1, 2]) expect(await CALLS.getBalance({ traceId: 1, tenant: "x" })).toBe(expected);
    await CALLS.view({ traceId: 2 });
    expect(warnings).toEqual([expect.stringContaining('"traceId"'), expect.stringContaining('"tenant"')]);
  });

  test("with no warning if it has no value", async () => {
    await CALLS.getBalance({ ledger_version: undefined, note: null });
    expect(warnings).toEqual([]);
  });
});

describe("a row of the caller's data", () => {
  const row = { id: 17, name: "Bob", memo: "May", createdAt: new Date(0), to: bob.address, amount: 5n };

  test("is paid, and its own columns cause no warning", async () => {
    const before = node.getBalance(bob);
    await aptos.send(alice, { ...transfer(row), invoice: 17 });
    expect([node.getBalance(bob) - before, warnings]).toEqual([5n, []]);
  });

  test("throws for a column that would change what is paid", () => {
    expect(() => transfer({ ...row, coinType: "0xcafe::usd::Usd" })).toThrow(/"coinType"\. Use asset/);
  });
});
