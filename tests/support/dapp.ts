import { createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createMockWallet, createTestNode } from "aptos-sdk/testing";
import { createGasStation, createWalletStore, gasStation } from "aptos-sdk/wallet";
import { vi } from "vitest";

export const MAINNET = { name: "mainnet", chainId: 1 };

const call = (name, params, more = {}) => {
  return { name, is_entry: true, is_view: false, generic_type_params: [], params, return: [], ...more };
};
export const tallyAbi = {
  address: "0xcafe",
  name: "tally",
  exposed_functions: [
    call("add", ["&signer", "u64"]),
    call("total", ["address", "u128"], { is_entry: false, is_view: true, return: ["u128"] }),
  ],
  structs: [
    { name: "Tally", fields: [{ name: "total", type: "u64" }] },
    { name: "Added", fields: [{ name: "by", type: "u64" }] },
  ],
};
export const add = (by) => ({ abi: tallyAbi, function: "0xcafe::tally::add", args: [by] });

/** `total` adds its second argument to the owner's tally. */
export function defineTally(node) {
  node.defineModule(tallyAbi, {
    add({ sender, read, write, emit }, by) {
      write(sender, "Tally", { total: (read(sender, "Tally")?.total ?? 0n) + by });
      emit("Added", { by });
    },
    total: ({ read }, owner, offset) => [(read(owner, "Tally")?.total ?? 0n) + offset],
  });
}

export function mapStorage(items = new Map()) {
  return { items, getItem: (key) => items.get(key) ?? null, setItem: (key, value) => void items.set(key, value) };
}

/** A station that pays for transfers. `gateway` stands between it and the page. */
export function stationOn(node, gateway = (handle) => handle()) {
  const sponsor = generateAccount();
  node.fund(sponsor, parseApt("10"));
  const client = createClient({ network: "local", fetch: node.fetch });
  const handler = createGasStation(client, sponsor, {
    functions: ["0x1::aptos_account::transfer"],
    maxFee: parseApt("1"),
  });
  const fetch = async (url, init) => gateway(() => handler(new Request(url, init)));
  return { sponsor, feePayer: gasStation({ url: "http://127.0.0.1/station", fetch }) };
}

/** A chain, a wallet that holds 1 APT, and a browser profile. Each `load` is a new page, with a client of its own. */
export function dappWorld() {
  const node = createTestNode();
  defineTally(node);
  const settings = { url: "http://127.0.0.1:8080", fetch: node.fetch };
  const wallet = createMockWallet(createClient(settings));
  node.fund(wallet.account, parseApt("1"));
  const storage = mapStorage();
  const shop = generateAccount().address;

  function load({ makeClient = createClient, ...options } = {}) {
    return createWalletStore(makeClient(settings), { wallets: [wallet], storage, ...options });
  }
  return {
    node,
    wallet,
    storage,
    shop,
    settings,
    load,
    pay: (amount = 5n) => transfer({ to: shop, amount }),
    paid: () => node.getBalance(shop),
    /** How often the user was asked to sign. */
    asked: () => wallet.prompts.filter(({ method }) => method.startsWith("sign")).length,
    async connected(options?) {
      const store = load(options);
      await store.connect(wallet);
      return store;
    },
  };
}

export const until = (check) => vi.waitUntil(check, { timeout: 30_000, interval: 5 });
