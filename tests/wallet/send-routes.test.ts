import { createReadClient } from "aptos-sdk";
import { connectWallet, preloadForWallet, sendWithWallet } from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { add, dappWorld, MAINNET, stationOn, until } from "../support/dapp.js";
import { errorOf } from "../support/errors.js";
import { keyOf } from "../support/signers.js";
import { officialAccount } from "../support/wallet.js";
import { connectedWallet, replaceMethod } from "./setup.js";

const OFFICIAL_ADD = { function: "0xcafe::tally::add", functionArguments: [1] };
const ENCODED_ADD = { function: "0xcafe::tally::add", bcsArgs: [new Uint8Array(8)] };

/** A read client that has made no request yet, and the requests that it makes before the wallet's next prompt. */
async function coldPage(options = { network: "local" }) {
  const world = dappWorld();
  const signer = await connectWallet(world.wallet);
  const early = [];
  function fetch(url, init) {
    if (!world.asked()) early.push(new URL(url).pathname);
    return world.node.fetch(url, init);
  }
  return { ...world, signer, early, client: createReadClient({ ...options, fetch }) };
}

test.each([
  ["a transfer", ({ pay }) => [pay()], ["signing", "submitted"]],
  ["a call with its ABI", () => [add(1n)], ["signing", "submitted"]],
  ["a call that has no plain form", () => [ENCODED_ADD], ["signing", "submitting", "submitted"]],
  [
    "a sponsored transfer",
    ({ node, pay }) => [pay(), { feePayer: stationOn(node).feePayer }],
    ["signing", "submitting", "submitted"],
  ],
])("no request comes before the prompt for %s", async (_, make, expected) => {
  const page = await coldPage();
  const [payload, options] = make(page);
  const stages = [];
  function onStage(stage, hash) {
    stages.push([stage, hash]);
    throw new Error("A listener's mistake");
  }
  const receipt = await sendWithWallet(page.client, page.signer, payload, { ...options, onStage });
  expect([page.early, page.node.committed(), stages.map(([stage]) => stage)]).toEqual([[], [receipt], expected]);
  expect([stages.at(-1)[1], receipt.feePayer === receipt.sender]).toEqual([receipt.hash, !options]);
});

test("what a client must fetch first can be fetched before the click", async () => {
  const cold = await coldPage({ url: "http://127.0.0.1:9" });
  await sendWithWallet(cold.client, cold.signer, OFFICIAL_ADD);
  expect(cold.early).toContainEqual(expect.stringContaining("/module/tally"));

  const { client, signer, early } = await coldPage({ url: "http://127.0.0.1:9" });
  await preloadForWallet(client, [OFFICIAL_ADD.function]);
  early.length = 0;
  await sendWithWallet(client, signer, OFFICIAL_ADD);
  expect(early).toEqual([]);
  await expect(preloadForWallet(client, ["u8"])).rejects.toThrow(/a function as/);
});

test("a wallet's word is taken for no chain that could hold real money", async () => {
  const { client, wallet, signer, pay, asked } = await coldPage({ network: "devnet" });
  wallet.selectNetwork({ name: "devnet", chainId: 126, url: "http://127.0.0.1:9/v1" });
  await expect(sendWithWallet(client, signer, pay())).rejects.toMatchObject({ code: "wrong_network" });
  expect(asked()).toBe(0);
});

test("the network and the arguments that count are those of the prompt and of the click", async () => {
  const { node, client, wallet, signer, asked } = await coldPage();
  const payload = { ...OFFICIAL_ADD, functionArguments: [7] };
  const sending = sendWithWallet(client, signer, payload);
  payload.functionArguments[0] = 8;
  expect((await sending).events[0].data).toEqual({ by: "7" });

  node.inject((_, handle) => {
    wallet.selectNetwork(MAINNET);
    return handle();
  });
  const fresh = createReadClient({ network: "local", fetch: node.fetch });
  await expect(sendWithWallet(fresh, signer, payload)).rejects.toMatchObject({ code: "wrong_network" });
  expect(asked()).toBe(1);
});

test("a wallet that has left the account unannounced is not asked to pay", async () => {
  const { aptos, user, signer } = await connectedWallet();
  user.account = officialAccount(keyOf(2));
  await expect(sendWithWallet(aptos, signer, add(1n))).rejects.toThrow(/has left the account/);
  expect(user.prompts).toEqual([]);
});

test.each([{ submitVersion: "1.0.0" }, { without: ["signAndSubmitTransaction"] }])(
  "a read client says that it cannot build for a wallet %j",
  async (options) => {
    const { node, user, signer } = await connectedWallet(options);
    const client = createReadClient({ network: "local", fetch: node.fetch });
    await expect(sendWithWallet(client, signer, add(1n))).rejects.toThrow(/Use createClient/);
    expect(user.prompts).toEqual([]);
  },
);

test("a gas station pays for an older wallet too", async () => {
  const { node, aptos, signer } = await connectedWallet();
  const { sponsor, feePayer } = stationOn(node);
  expect((await sendWithWallet(aptos, signer, dappWorld().pay(), { feePayer })).feePayer).toBe(sponsor.address);
});

test("a station that loses its reply has paid once, and one that declines has cost nothing", async () => {
  const { node, client, signer, pay, paid } = await coldPage();
  const { feePayer } = stationOn(node, (handle) => handle().then(() => new Response("", { status: 504 })));
  expect(await sendWithWallet(client, signer, pay(), { feePayer })).toEqual(node.committed()[0]);
  const declined = await errorOf(sendWithWallet(client, signer, add(1n), { feePayer: stationOn(node).feePayer }));
  expect([declined.outcome, paid(), node.committed().length]).toEqual(["rejected", 5n, 1]);
});

test("what the wallet signed is followed under another hash", async () => {
  const { node, client, signer } = await coldPage();
  node.inject("rewrap", { on: ["submitTransaction"] });
  expect(await sendWithWallet(client, signer, ENCODED_ADD)).toEqual(node.committed()[0]);
});

test.each([
  ["submits", {}, "transaction_unknown"],
  ["signs", ENCODED_ADD, "wallet_error"],
])("one transaction that a wallet %s is never the receipt of two calls", async (_, given, code) => {
  const { node, client, wallet, signer, pay } = await coldPage();
  const method = given.function ? "signTransaction" : "signAndSubmitTransaction";
  const answer = wallet.features[`aptos:${method}`][method];
  let reply;
  replaceMethod(wallet, method, (input) => (reply ??= answer(input)));
  const payload = given.function ? given : pay();
  const ends = await Promise.allSettled([1, 2].map(() => sendWithWallet(client, signer, payload)));
  // Their signatures are checked side by side, so either call may be the one that gets it.
  expect(ends.flatMap(({ value }) => value ?? [])).toEqual(node.committed());
  expect(ends.flatMap(({ reason }) => reason?.code ?? [])).toEqual([code]);
});

test("an abort while the user is asked only to sign sends nothing", async () => {
  const { node, client, wallet, signer, asked } = await coldPage();
  const stop = new AbortController();
  wallet.answerNext("hang");
  const sending = errorOf(sendWithWallet(client, signer, ENCODED_ADD, { signal: stop.signal }));
  await until(asked);
  stop.abort();
  wallet.release();
  expect((await sending).code).toBe("aborted");
  await until(() => node.requestCounts().simulateTransaction);
  expect(node.requestCounts().submitTransaction).toBeUndefined();
});

test("a station's 429 after it has paid is not a rejection", async () => {
  const { node, client, signer, pay, paid } = await coldPage();
  const busy = () => new Response("", { status: 429, headers: { "retry-after": "60" } });
  const { feePayer } = stationOn(node, (handle) => handle().then(busy));
  const end = await sendWithWallet(client, signer, pay(), { feePayer }).catch((error) => error.outcome);
  expect([paid(), end]).toEqual([5n, node.committed()[0]]);
});

test("a request that never reached the station is made again, with no second prompt", async () => {
  const { node, client, signer, pay, paid, asked } = await coldPage();
  let requests = 0;
  const { feePayer } = stationOn(node, (handle) => (requests++ ? handle() : new Response("", { status: 503 })));
  await sendWithWallet(client, signer, pay(), { feePayer });
  expect([paid(), asked()]).toEqual([5n, 1]);
});

test("a wallet that signs an earlier transaction again, as one whose node lags can, has not paid again", async () => {
  const { node, client, wallet, signer, pay, paid } = await coldPage();
  const { feePayer } = stationOn(node);
  const { signTransaction } = wallet.features["aptos:signTransaction"];
  let reply;
  replaceMethod(wallet, "signTransaction", (input) => (reply ??= signTransaction(input)));
  await sendWithWallet(client, signer, pay(), { feePayer });
  const { outcome, vmStatus } = await errorOf(sendWithWallet(client, signer, pay(), { feePayer }));
  expect([paid(), outcome, vmStatus]).toEqual([5n, "rejected", "SEQUENCE_NUMBER_TOO_OLD"]);
});
