// Wallets' published code, behind fakes of their extensions and hosted pages. They all know testnet, so the node is it.
import { Socket } from "node:net";
import { runInThisContext } from "node:vm";
import {
  createClient,
  createReadClient,
  encodeTransaction,
  generateAccount,
  parseApt,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { encode } from "aptos-sdk/bcs";
import { createGasStation, createSignInServer } from "aptos-sdk/server";
import { gasStation } from "aptos-sdk/signers";
import { createTestNode } from "aptos-sdk/testing";
import {
  connectWallet,
  createWalletStore,
  ethereumAccount,
  fromWalletAdapter,
  listConnectChoices,
  sendWithWallet,
  signInWithAptos,
  solanaAccount,
  verifyWalletMessage,
} from "aptos-sdk/wallet";
import { Window } from "happy-dom";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { rawTransaction } from "../../src/transactions/transaction.js";
import { stationOn } from "../support/dapp.js";
import { ethereumWallet, solanaWallet } from "../support/other-chains.js";
import { bundle, withTools } from "./tools.js";

const node = createTestNode({ chainId: 2 });
const aptos = createClient({ network: "testnet", fetch: node.fetch });
const login = { message: "Log in", nonce: "1" };

const KINDS = [
  ["u8", 255],
  ["u128", 2n ** 100n],
  ["bool", false],
  ["vector<u8>", Uint8Array.of(0xca, 0xfe)],
  ["vector<u8>", new Uint8Array()],
  ["vector<vector<u8>>", [Uint8Array.of(1), new Uint8Array()]],
  ["0x1::string::String", "0xcafe"],
  ["vector<address>", ["0xa"]],
  ["0x1::option::Option<u64>", null],
  ["0x1::option::Option<u64>", 0n],
  ["0x1::option::Option<bool>", false],
  ["0x1::option::Option<0x1::string::String>", ""],
  ["0x1::option::Option<vector<u8>>", new Uint8Array()],
  ["i8", -1],
];
const takes = { is_entry: true, is_view: false, generic_type_params: [], return: [] };
const kindsAbi = {
  address: `0x${"c".repeat(64)}`,
  name: "kinds",
  exposed_functions: [{ name: "all", ...takes, params: ["&signer", ...KINDS.map(([type]) => type)] }],
  structs: [],
};

withTools("published wallet code", () => {
  let published;
  let received;

  beforeAll(() => {
    vi.spyOn(Socket.prototype, "connect").mockImplementation(() => expect.unreachable("A wallet opened a socket"));
    vi.spyOn(console, "log").mockImplementation(() => {});
    const window = new Window({ url: "https://shop.example" });
    for (const name of [
      "document",
      "location",
      "localStorage",
      "navigator",
      "Event",
      "CustomEvent",
      "HTMLIFrameElement",
    ]) {
      vi.stubGlobal(name, window[name]);
    }
    vi.stubGlobal("window", window);
    vi.stubGlobal("self", globalThis);
    vi.stubGlobal("fetch", node.fetch);
    published = runInThisContext(`${bundle("wallets/index.js", { globalName: "wallets" })}; wallets`);
    node.defineModule(kindsAbi, {
      all(_, ...args) {
        received = args;
      },
    });
  });

  async function connected(open) {
    const { holder, wallet } = published[open]();
    const signer = await connectWallet(wallet);
    node.fund(signer, parseApt("1"));
    holder.prompts = 0;
    const to = generateAccount().address;
    return { holder, signer, payment: transfer({ to, amount: 5n }), paid: () => node.getBalance(to) };
  }

  describe.each(["oneKey", "aptosConnect", "mSafe"])("%s", (name) => {
    test("submits, signs, and is sponsored by a key and by a station", async () => {
      const { holder, signer, payment, paid } = await connected(name);
      const { sponsor, feePayer } = stationOn(node);
      await sendWithWallet(aptos, signer, payment);
      await aptos.send(signer, payment);
      const sponsored = [
        await aptos.send(signer, payment, { feePayer: sponsor }),
        await sendWithWallet(aptos, signer, payment, { feePayer }),
      ];
      expect(sponsored.map((receipt) => receipt.feePayer)).toEqual([sponsor.address, sponsor.address]);
      expect([paid(), holder.prompts, signer.network.name]).toEqual([20n, 4, "testnet"]);
    });

    test("sends the call of a transaction that the official SDK built", async () => {
      const { signer } = await connected(name);
      const to = generateAccount().address;
      await sendWithWallet(aptos, signer, published.builtTransfer(signer.address, to, 9));
      expect(node.getBalance(to)).toBe(9n);
    });

    test("passes on each kind of argument as it is", async () => {
      const { signer } = await connected(name);
      const args = KINDS.map(([, value]) => value);
      received = undefined;
      await sendWithWallet(aptos, signer, { function: `${kindsAbi.address}::kinds::all`, args });
      expect(received).toEqual(args);
    });

    test("a refusal is a refusal", async () => {
      const { holder, signer, payment } = await connected(name);
      holder.approves = false;
      await expect(sendWithWallet(aptos, signer, payment)).rejects.toMatchObject({ code: "user_refused" });
      await expect(aptos.send(signer, payment)).rejects.toMatchObject({ code: "user_refused" });
    });
  });

  test.each(["oneKey", "aptosConnect"])("%s logs in", async (name) => {
    const { signer } = await connected(name);
    expect(await verifyWalletMessage(aptos, await signer.signMessage(login), { ...login, address: signer })).toBe(true);
  });

  test("MSafe has no key to log in with, and says so before it asks", async () => {
    const { holder, signer } = await connected("mSafe");
    await expect(signer.signMessage(login)).rejects.toMatchObject({ code: "unsupported" });
    expect(holder.prompts).toBe(0);
  });

  test("MSafe's one reply to two open requests is the receipt of one", async () => {
    const { holder, signer, payment } = await connected("mSafe");
    const { submit } = holder;
    // Both are asked for, and the user approves only one.
    holder.submit = (transaction) => (holder.prompts === 2 ? submit(transaction) : new Promise(() => {}));
    const calls = [payment, transfer({ to: "0xa", amount: 1n })];
    const ends = await Promise.allSettled(calls.map((call) => sendWithWallet(aptos, signer, call)));
    expect(ends.map(({ reason }) => reason?.outcome ?? "receipt").sort()).toEqual(["receipt", "unknown"]);
  });

  test("Aptos Connect, registered late as the manual does it, is listed with its icons and pays", async () => {
    const { holder } = published.aptosConnect();
    const store = createWalletStore(aptos);
    store.subscribe(() => {});
    published.registerAptosConnect({ network: "testnet", dappName: "My dapp" });
    const { here } = listConnectChoices(store.getState());
    expect(here.filter(({ icon }) => icon).map(({ name }) => name)).toEqual([
      "Continue with Google",
      "Continue with Apple",
      "Petra Web",
    ]);
    node.fund(await store.connect(here[0].wallet), parseApt("1"));
    const to = generateAccount().address;
    await store.send(transfer({ to, amount: 5n }));
    expect([node.getBalance(to), holder.prompts]).toEqual([5n, 2]);
  });

  test("Aptos Connect's changed fee is followed", async () => {
    const { holder, signer, payment, paid } = await connected("aptosConnect");
    holder.gasUnitPrice = 333;
    expect([(await aptos.send(signer, payment)).gasPrice, paid()]).toEqual([333n, 5n]);
  });

  test("Aptos Connect opens its popup in the task of the click, and a blocked one has sent nothing", async () => {
    const { holder, signer, payment } = await connected("aptosConnect");
    for (const options of [{}, { feePayer: stationOn(node).feePayer }]) {
      const fetch = vi.fn(node.fetch);
      const opened = vi.fn(() => "blocked");
      holder.onPopup = opened;
      const sending = sendWithWallet(createReadClient({ network: "testnet", fetch }), signer, payment, options);
      const nextTask = new Promise(setImmediate).then(() => "too late");
      expect(await Promise.race([sending.catch(({ code }) => code), nextTask])).toBe("wallet_error");
      expect([opened.mock.calls.length, fetch.mock.calls]).toEqual([1, []]);
    }
  });

  test("the hosted station's client posts what ours does, and our station serves it", async () => {
    const [sender, sponsor, to] = [generateAccount(), generateAccount(), generateAccount()];
    node.fund(sender, 5n);
    node.fund(sponsor, parseApt("1"));
    const handler = createGasStation(aptos, sponsor, {
      functions: ["0x1::aptos_account::transfer"],
      maxFee: 10n ** 8n,
    });
    const posts = [];
    async function fetch(...args) {
      const request = new Request(...args);
      const headers = ["authorization", "content-type"].map((header) => request.headers.get(header));
      posts.push([request.method, request.url, headers, await request.clone().json()]);
      return handler(request);
    }
    const options = { network: "testnet", apiKey: "the-key-of-a-station", fetch };
    const built = await aptos.build(sender, transfer({ to, amount: 5n }), { feePayer: true });
    const signed = await signTransaction(built, sender);
    const raw = encode(rawTransaction, signed);
    const { transactionHash } = await published.postToStation({ raw, authenticator: signed.authenticator }, options);
    expect((await aptos.wait(transactionHash)).feePayer).toBe(sponsor.address);

    const feePayer = gasStation(options);
    const ours = encodeTransaction(await signTransaction(signed, feePayer));
    await feePayer.relay(ours, new AbortController().signal).catch(() => {});
    expect([posts[1], node.getBalance(to)]).toEqual([posts[0], 5n]);
  });

  test.each(["Sign in.", "Bei Café anmelden", "登录 😀", 'Take 5% off "all" <items> | {x} ^ \\ `'])(
    "MetaMask's parser finds the domain of a sign-in that says %j",
    async (statement) => {
      const site = { origin: "https://shop.example" };
      const wallet = ethereumWallet();
      const request = await createSignInServer(aptos, site).request({
        statement,
        resources: ["https://a.example/a%20b"],
      });
      await signInWithAptos(aptos, await ethereumAccount(wallet, site), request, site);
      const [text] = wallet.shown;
      expect(published.domainOfSignIn(text)).toBe("shop.example");
      expect(() => published.domainOfSignIn(text.replace("Sign in with Aptos", "é"))).toThrow();
    },
  );

  describe.each([
    ["Ethereum", () => ethereumWallet(undefined, { answers: { eth_chainId: () => "0x1" } }), ethereumAccount],
    ["Solana", () => solanaWallet(), solanaAccount],
  ])("a wallet derived from %s", (chain, makeSource, ownAccount) => {
    test("is refused before the user is asked, and pays through the adapter or as our own account", async () => {
      const source = makeSource();
      const wallet = published[`derivedFrom${chain}`](source);
      const direct = await connectWallet(wallet);
      node.fund(direct, parseApt("10"));
      const to = generateAccount().address;
      const payment = transfer({ to, amount: 5n });
      const attempts = [aptos.send(direct, payment), sendWithWallet(aptos, direct, payment), direct.signMessage(login)];
      const codes = await Promise.all(attempts.map((attempt) => attempt.catch(({ code }) => code)));
      expect(codes).toEqual(Array(3).fill("unsupported"));
      expect(source.shown).toEqual([]);

      await sendWithWallet(aptos, fromWalletAdapter(await published.throughAdapter(wallet)), payment);
      const receipt = await aptos.send(await ownAccount(source), payment);
      expect([node.getBalance(to), receipt.sender]).toEqual([10n, direct.address]);
      expect(source.shown).toEqual(Array(2).fill(expect.stringContaining("0x1::aptos_account::transfer")));
    });
  });
});
