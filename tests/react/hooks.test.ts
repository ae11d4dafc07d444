// @vitest-environment happy-dom
import { onlineManager, QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { createClient, describeError, generateAccount, parseApt } from "aptos-sdk";
import { balanceOptions } from "aptos-sdk/query";
import {
  AptosProvider,
  useAssetMetadata,
  useBalance,
  useConnect,
  useConnection,
  useDisconnect,
  useEntry,
  useEvents,
  useHistory,
  useIndexerQuery,
  useName,
  usePrimaryName,
  useReceipt,
  useRecipient,
  useResource,
  useRows,
  useSend,
  useSettledSends,
  useSignMessage,
  useSimulation,
  useSwitchNetwork,
  useTableItem,
  useUnconfirmedSends,
  useView,
  useViews,
  useWallets,
} from "aptos-sdk/react";
import { createWalletStore, verifyWalletMessage } from "aptos-sdk/wallet";
import { createElement, StrictMode, useEffect, useState } from "react";
import { createRoot, hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { expect, onTestFinished, test, vi } from "vitest";
import { add, dappWorld, MAINNET, stationOn, tallyAbi, until } from "../support/dapp.js";

/** Defaults that a dapp might have, and that must not make it ask or pay twice. */
const newQueries = () => new QueryClient({ defaultOptions: { mutations: { retry: 3, retryDelay: 0 } } });

function appOf(store, Page, queries = newQueries()) {
  const provided = createElement(AptosProvider, { store }, createElement(Page));
  return createElement(StrictMode, null, createElement(QueryClientProvider, { client: queries }, provided));
}

/** Renders hooks in strict mode. The result always has what they gave last. */
async function render(store, useHooks, queries?) {
  const shown = {};
  function Page() {
    for (const name of Object.keys(shown)) if (name !== "unmount") delete shown[name];
    Object.assign(shown, useHooks(), { isRendered: true });
    return null;
  }
  const root = createRoot(document.createElement("div"));
  root.render(appOf(store, Page, queries));
  Object.assign(shown, { unmount: () => root.unmount() });
  onTestFinished(() => root.unmount());
  await until(() => shown.isRendered);
  return shown;
}

test("lists, connects, follows, switches and disconnects a wallet that registers itself", async () => {
  const { node, wallet, settings } = dappWorld();
  onTestFinished(wallet.register());
  const page = await render(createWalletStore(createClient(settings)), () => ({
    ...useConnection(),
    ...useWallets(),
    connect: useConnect(),
    disconnect: useDisconnect(),
    switchNetwork: useSwitchNetwork(),
    balance: useBalance().data,
    nobodys: useBalance({ owner: undefined }),
  }));
  await until(() => page.status === "disconnected");
  wallet.answerNext("refuse");
  page.connect.mutate(page.wallets[0]);
  await until(() => page.connect.isError);
  expect([page.connect.error.code, wallet.prompts.length]).toEqual(["user_refused", 1]);

  page.connect.mutate("Mock Wallet");
  await until(() => page.balance === parseApt("1"));
  expect(page.nobodys).toMatchObject({ data: undefined, fetchStatus: "idle" });
  const next = generateAccount();
  node.fund(next, 3n);
  wallet.selectAccount(next);
  wallet.selectNetwork(MAINNET);
  await until(() => page.balance === 3n && page.isWrongNetwork);
  page.switchNetwork.mutate();
  await until(() => !page.isWrongNetwork);
  expect(JSON.parse(localStorage.getItem(localStorage.key(0))).wallet).toBe("Mock Wallet");
  page.disconnect.mutate();
  await until(() => page.status === "disconnected" && page.balance === undefined);
});

test("a send shows each stage, and refreshes every hook that it changed", async () => {
  const { node, wallet, connected } = dappWorld();
  const stages = [];
  const page = await render(await connected(), () => {
    const { address } = useConnection();
    const sender = useSend();
    if (stages.at(-1) !== sender.stage) stages.push(sender.stage);
    return {
      ...sender,
      reads: [
        useBalance().data,
        useView(address && { abi: tallyAbi, function: "0xcafe::tally::total", args: [address, 2n ** 70n] }).data?.[0],
        useResource({ type: "0xcafe::tally::Tally", abi: tallyAbi }).data?.total ?? null,
        useEvents({ type: "0xcafe::tally::Added", abi: tallyAbi, sender: address }).data?.items[0]?.data.by ?? null,
        useHistory({ query: { select: ({ items }) => items.length } }).data,
      ],
    };
  });
  await expect.poll(() => page.reads, { timeout: 30_000 }).toEqual([parseApt("1"), 2n ** 70n, null, null, 0]);
  wallet.answerNext("hang");
  node.holdBlocks();
  page.send(add(7n));
  await until(() => page.stage === "signing");
  page.reset();
  wallet.release();
  await until(() => page.stage === "submitted");
  expect([page.hash, page.isPending]).toEqual([node.pending()[0].hash, true]);
  node.releaseBlocks();
  await expect
    .poll(() => page.reads, { timeout: 30_000 })
    .toEqual([node.getBalance(wallet.account), 2n ** 70n + 7n, 7n, 7n, 1]);
  expect(stages.filter((stage) => stage !== "preparing")).toEqual(["idle", "signing", "submitted", "confirmed"]);
  expect(page.receipt).toEqual(node.committed()[0]);
  page.reset();
  await until(() => page.stage === "idle");
});

test.each([
  ["an effect", false],
  ["an effect that aborts when it is cleaned up", true],
])("strict mode pays once from %s", async (_, aborts) => {
  const { connected, pay, paid, asked } = dappWorld();
  const onSuccess = vi.fn();
  let runs = 0;
  const page = await render(await connected(), () => {
    const { send, stage } = useSend({ onSuccess });
    useEffect(() => {
      const stop = new AbortController();
      runs++;
      send(pay(), aborts ? { signal: stop.signal } : {});
      return () => stop.abort();
    }, [send]);
    return { stage };
  });
  await until(() => page.stage === "confirmed");
  expect([runs, paid(), asked(), onSuccess.mock.calls.length]).toEqual([2, 5n, 1, 1]);
});

test("two buttons that send the same at once both show the one receipt, even offline", async () => {
  const { connected, pay, paid } = dappWorld();
  const page = await render(await connected(), () => ({ one: useSend(), other: useSend() }));
  onlineManager.setOnline(false);
  onTestFinished(() => onlineManager.setOnline(true));
  page.one.send(pay());
  const receipt = await page.other.sendAsync(pay());
  await until(() => page.one.receipt === receipt && page.other.receipt === receipt);
  expect(paid()).toBe(5n);
});

test("a cancelled prompt is unconfirmed for its account only, until it is dismissed", async () => {
  const { wallet, connected, pay, paid, asked } = dappWorld();
  const onError = vi.fn();
  const { account } = wallet;
  const page = await render(await connected(), () => ({ ...useSend({ onError }), ...useUnconfirmedSends() }));
  wallet.answerNext("hang");
  page.send(pay());
  await until(asked);
  page.cancel();
  await until(() => page.stage === "error" && page.sends.length);
  expect([page.error.outcome, onError.mock.calls]).toEqual(["unknown", [[page.error]]]);
  await expect(page.sendAsync(pay())).rejects.toMatchObject({ outcome: "unknown" });

  wallet.selectAccount(generateAccount());
  await until(() => !page.sends.length);
  wallet.selectAccount(account);
  await until(() => page.sends.length);
  page.dismiss(page.sends[0].id);
  await page.sendAsync(pay());
  expect([paid(), asked()]).toEqual([5n, 2]);
});

/** A page whose user has stopped waiting for the wallet's prompt. */
async function afterStopping() {
  const world = dappWorld();
  const callbacks = { onSuccess: vi.fn(), onError: vi.fn() };
  const page = await render(await world.connected(), () => ({ ...useSend(callbacks), ...useSettledSends() }));
  world.wallet.answerNext("hang");
  page.send(world.pay());
  await until(world.asked);
  page.cancel();
  await until(() => page.error?.outcome === "unknown");
  return { ...world, ...callbacks, page };
}

test("a payment that is found late shows as confirmed, an equal one as already paid, and the next one pays", async () => {
  const { node, wallet, page, pay, paid, onSuccess, onError } = await afterStopping();
  wallet.release();
  await until(() => page.stage === "confirmed");
  const [first] = node.committed();
  expect([page.receipt, page.error, page.sends]).toMatchObject([first, undefined, [{ outcome: "succeeded" }]]);

  page.send(pay());
  await until(() => page.alreadyPaidAt);
  expect([page.stage, page.receipt, page.error.code, paid()]).toEqual(["error", undefined, "already_paid", 5n]);
  expect(page.alreadyPaidAt.getTime()).toBe(Number(first.timestamp / 1000n));
  expect(describeError(page.error)).toMatchObject({
    reason: "already_paid",
    moneyMoved: "unknown",
    message: expect.stringMatching(/paid at \d/),
  });
  expect([onSuccess.mock.calls, onError.mock.calls.length]).toEqual([[[first]], 1]);

  page.send(pay());
  await until(() => page.stage === "confirmed");
  expect([paid(), page.alreadyPaidAt, onSuccess.mock.calls.length]).toEqual([10n, undefined, 2]);
});

test("a prompt that is declined late shows as declined", async () => {
  const { wallet, page, paid } = await afterStopping();
  wallet.release("refuse");
  await until(() => page.error.code === "user_refused");
  expect([paid(), page.sends]).toEqual([0n, []]);
});

test("a second click joins the first, although its transaction has committed by then", async () => {
  const { connected, pay, paid, asked } = dappWorld();
  const onSuccess = vi.fn();
  const page = await render(await connected(), () => useSend({ onSuccess }));
  // With this clock stopped, the second click is in time however slow the machine is.
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  page.send(pay());
  await until(paid);
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect([page.isPending, onSuccess.mock.calls]).toEqual([true, []]);
  page.send(pay());
  await until(() => page.stage === "confirmed");
  expect([paid(), asked(), onSuccess.mock.calls.length]).toEqual([5n, 1, 1]);
});

test.each(["the node, before a key signs", "the node, after a wallet has submitted", "the sponsor"])(
  "cancel frees the form at once while %s hangs",
  async (what) => {
    const { node, wallet, connected, pay, paid } = dappWorld();
    const store = await connected();
    if (what.includes("key")) store.setSigner(wallet.account);
    const page = await render(store, useSend);
    const hang = vi.fn(() => new Promise(() => {}));
    const options = what === "the sponsor" ? { feePayer: stationOn(node, hang).feePayer } : {};
    const when = ({ url }) => what.includes("key") || `${url}`.includes("by_hash");
    if (what.includes("node")) node.inject(hang, { when, times: Infinity });
    page.send(pay(), options);
    await until(() => hang.mock.calls.length);
    page.cancel();
    await vi.waitUntil(() => page.stage === "error", { timeout: 5000 });
    // Only what was never signed is known to have paid nothing.
    const expected = what.includes("key") ? "no" : "unknown";
    expect([describeError(page.error).moneyMoved, paid()]).toEqual([expected, what.includes("wallet") ? 5n : 0n]);
  },
);

test("a payment is listed as settled if its component has gone", async () => {
  const { wallet, connected, pay, paid, asked } = dappWorld();
  const store = await connected();
  const page = await render(store, useSend);
  await page.sendAsync(pay(1n));
  wallet.answerNext("hang");
  const sending = page.sendAsync(pay());
  await until(() => asked() === 2);
  page.unmount();
  wallet.release();
  const { hash } = await sending;
  expect([paid(), store.getState().settled]).toMatchObject([6n, [{ hash, outcome: "succeeded" }]]);
});

test("a form shows its recipient and its simulation, and never those of earlier input", async () => {
  const { node, wallet, connected, shop, pay, asked } = dappWorld();
  const seen = [];
  function useForm() {
    const [[text, amount], setInput] = useState([" "]);
    const recipient = useRecipient(text);
    seen.push([text, recipient.data]);
    return { setInput, recipient, simulation: useSimulation(amount && pay(amount)), send: useSend().sendAsync };
  }
  const queries = new QueryClient({ defaultOptions: { queries: { placeholderData: (previous) => previous } } });
  const page = await render(await connected(), useForm, queries);
  expect([page.recipient.fetchStatus, page.simulation.fetchStatus]).toEqual(["idle", "idle"]);

  page.setInput([` ${shop.toUpperCase()}\n`, 5n]);
  await until(() => page.recipient.isSuccess && page.simulation.isSuccess);
  const { fee, balanceChanges } = page.simulation.data;
  expect([page.recipient.data, asked()]).toEqual([shop, 0]);
  await page.send(pay());
  expect(parseApt("1") - node.getBalance(wallet.account)).toBe(5n + fee);
  expect(balanceChanges.map(({ owner, amount }) => [owner, amount])).toEqual([
    [wallet.account.address, -5n],
    [shop, 5n],
    [wallet.account.address, -fee],
  ]);

  const cutOff = shop.slice(0, -2);
  page.setInput([cutOff, parseApt("5")]);
  await until(() => page.recipient.isError && page.simulation.data?.success === false);
  expect([describeError(page.recipient.error).reason, page.simulation.data.balanceChanges]).toEqual([
    "recipient_cut_off",
    [],
  ]);
  expect(seen).not.toContainEqual([cutOff, shop]);
});

test.each(["a wallet", "a connector's key"])("a message that %s signs is valid on a server", async (kind) => {
  const { wallet, connected } = dappWorld();
  const store = await connected();
  if (kind !== "a wallet") store.setSigner(wallet.account);
  const page = await render(store, () => ({ ...useSignMessage(), ...useConnection() }));
  const request = { message: "I accept\nnonce: 1", nonce: "2" };
  const signed = await page.mutateAsync(request);
  const expected = { ...request, address: wallet.account.address, application: location.origin };
  expect([await verifyWalletMessage(store.client, signed, expected), page.publicKey]).toEqual([
    true,
    wallet.account.publicKey,
  ]);
});

test("a transaction from elsewhere is waited for, and refreshes the other hooks", async () => {
  const { node, wallet, connected, settings } = dappWorld();
  const server = createClient(settings);
  node.holdBlocks();
  const sending = server.send(wallet.account, add(7n));
  await until(() => node.pending().length);
  const [{ hash }] = node.pending();
  const total = (offset) => ({ abi: tallyAbi, function: "0xcafe::tally::total", args: [wallet.account, offset] });
  const page = await render(await connected(), () => ({
    receipt: useReceipt(hash).data,
    results: useViews([total(0n), total(1n)]).data?.results,
    symbol: useAssetMetadata("0xa").data?.symbol,
  }));
  await until(() => page.results && page.symbol);
  expect([page.receipt, page.results, page.symbol]).toEqual([undefined, [[0n], [1n]], "APT"]);
  node.releaseBlocks();
  await until(() => page.results[0][0]);
  expect([page.receipt, page.results]).toEqual([await sending, [[7n], [8n]]]);
});

test("a hook whose subject is not known yet waits, and asks nothing", async () => {
  const { node, load } = dappWorld();
  const hooks = [useViews, useEntry, useTableItem, useAssetMetadata, useName, usePrimaryName, useRows, useIndexerQuery];
  const page = await render(load(), () => ({ all: [...hooks, useReceipt].map((useHook) => useHook(undefined)) }));
  expect(new Set(page.all.map(({ status, fetchStatus }) => `${status} ${fetchStatus}`))).toEqual(
    new Set(["pending idle"]),
  );
  expect(node.requestCounts()).toEqual({});
});

test("a send's own listener gets what finds its payment after a reload", async () => {
  const { node, wallet, connected, pay } = dappWorld();
  const store = await connected();
  store.setSigner(wallet.account);
  const page = await render(store, useSend);
  let saved;
  await page.sendAsync(pay(), { onStage: (_stage, _hash, pending) => (saved ??= pending) });
  expect([await store.client.wait(saved)]).toEqual(node.committed());
});

test("a bad payload shows as an error, and throws nowhere", async () => {
  const page = await render(await dappWorld().connected(), useSend);
  page.send({ to: "0xa" });
  await until(() => page.stage === "error");
  expect(page.error.code).toBe("invalid_argument");
});

test("a page hydrates what the server rendered, though its wallet has connected by then", async () => {
  const { node, load, connected, shop, wallet } = dappWorld();
  node.fund(shop, 7n);
  function Page() {
    const { status, address } = useConnection();
    return createElement("p", null, `${status} ${address} ${useBalance({ owner: shop }).data}`);
  }
  const [server, queries] = [load(), newQueries()];
  await queries.prefetchQuery(balanceOptions(server.client, { owner: shop }));
  const container = document.createElement("div");
  container.innerHTML = renderToString(appOf(server, Page, queries));
  expect(container.textContent).toBe("reconnecting undefined 7");

  const onRecoverableError = vi.fn();
  const root = hydrateRoot(container, appOf(await connected(), Page, queries), { onRecoverableError });
  onTestFinished(() => root.unmount());
  await until(() => container.textContent === `connected ${wallet.account.address} 7`);
  expect(onRecoverableError).not.toHaveBeenCalled();
});

test("a hook with no provider, and a provider with no store, say so", () => {
  expect(() => renderToString(createElement(() => useConnection().status))).toThrow(/needs an AptosProvider/);
  expect(() => renderToString(appOf(createClient("local"), () => null))).toThrow(/store from createWalletStore/);
});

test.each([
  ["Use owner", () => useBalance({ address: "0x1" })],
  ["Use mutation", () => useConnect({ onSuccess() {} })],
  ["Use onSuccess", () => useSend({ mutation: { onSuccess() {} } })],
])("a misnamed option of a hook throws: %s", (advice, useHook) => {
  const Page = () => useHook() && null;
  expect(() => renderToString(appOf(dappWorld().load(), Page))).toThrow(advice);
});
