// @vitest-environment happy-dom
import { onlineManager, QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { createClient, generateAccount, parseApt } from "aptos-sdk";
import { balanceOptions } from "aptos-sdk/query";
import {
  AptosProvider,
  useBalance,
  useConnect,
  useConnection,
  useDisconnect,
  useEvents,
  useHistory,
  useResource,
  useSend,
  useSwitchNetwork,
  useUnconfirmedSends,
  useView,
  useWallets,
} from "aptos-sdk/react";
import { createWalletStore } from "aptos-sdk/wallet";
import { createElement, StrictMode, useEffect } from "react";
import { createRoot, hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { expect, onTestFinished, test, vi } from "vitest";
import { add, dappWorld, MAINNET, tallyAbi, until } from "../support/dapp.js";

/** Defaults that a dapp might have, and that must not make it ask or pay twice. */
const newQueries = () => new QueryClient({ defaultOptions: { mutations: { retry: 3, retryDelay: 0 } } });

function appOf(store, Page, queries = newQueries()) {
  const provided = createElement(AptosProvider, { store }, createElement(Page));
  return createElement(StrictMode, null, createElement(QueryClientProvider, { client: queries }, provided));
}

/** Renders hooks in strict mode. The result always has what they gave last. */
async function render(store, useHooks) {
  const shown = {};
  function Page() {
    Object.assign(shown, useHooks(), { isRendered: true });
    return null;
  }
  const root = createRoot(document.createElement("div"));
  root.render(appOf(store, Page));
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
