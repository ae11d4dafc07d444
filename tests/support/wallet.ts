// A wallet written as real ones are, on the official SDK and the wallet standard. It also runs in a browser.
import {
  Account,
  Aptos,
  AptosConfig,
  ChainId,
  Deserializer,
  Ed25519PrivateKey,
  MultiAgentTransaction,
  RawTransaction,
  SimpleTransaction,
  TransactionPayload,
} from "@aptos-labs/ts-sdk";
import { AccountInfo, APTOS_CHAINS, registerWallet, UserResponseStatus } from "@aptos-labs/wallet-standard";

export { registerWallet };

export const LOCAL_NETWORK = { name: "local", chainId: 4, url: "http://127.0.0.1:8080/v1" };

/** The official SDK's account of an Ed25519 key. */
export function officialAccount(key, options = {}) {
  return Account.fromPrivateKey({ privateKey: new Ed25519PrivateKey(key, false), ...options });
}

function officialClient({ url: fullnode, chainId }, fetch) {
  async function provider({ url, method, body, params = {}, headers = {} }) {
    const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value !== undefined));
    const response = await fetch(`${url}${query.size ? `?${query}` : ""}`, {
      method,
      headers: { "content-type": headers["content-type"] ?? "application/json" },
      body: body instanceof Uint8Array ? body : JSON.stringify(body),
    });
    const { status, statusText } = response;
    return { status, statusText, data: await response.json(), headers: Object.fromEntries(response.headers) };
  }
  // On a network that it knows by name, the official SDK does not ask for the chain id.
  const network = chainId === LOCAL_NETWORK.chainId ? "local" : "custom";
  return new Aptos(new AptosConfig({ network, fullnode, client: { provider } }));
}

/** What an extension does: the transaction crosses to another process as bytes. */
function copyOf(transaction) {
  const kind = transaction.secondarySignerAddresses ? MultiAgentTransaction : SimpleTransaction;
  const deserializer = new Deserializer(transaction.bcsToBytes());
  const copy = kind.deserialize(deserializer);
  deserializer.assertFinished();
  return copy;
}

/**
 * Gives `{ wallet, user }`: what a page sees, and the controls of the person who holds it.
 * - `without` lists features to leave out.
 * - `inPage` signs the very object that it was given, as wallets do that run inside the page.
 * - `edit` changes a transaction before it is signed, and `build` fixes fields of those that the wallet builds.
 */
export function createMockWallet({
  account = Account.generate(),
  name = "Mock Wallet",
  network = LOCAL_NETWORK,
  fetch = globalThis.fetch,
  without = [],
  submitVersion = "1.1.0",
  signVersion = "1.0.0",
  inPage = false,
  messageFirst = false,
  edit = () => {},
  build = {},
} = {}) {
  const listeners = { account: [], network: [] };
  const user = {
    account,
    network,
    approves: true,
    trustsSite: false,
    /** Each request that was shown, as `{ method, args }`. */
    prompts: [],
    selectAccount(next) {
      user.account = next;
      for (const listener of listeners.account) listener(next && accountInfo());
    },
    selectNetwork(next) {
      user.network = next;
      for (const listener of listeners.network) listener(next);
    },
  };
  const accountInfo = () =>
    new AccountInfo({ address: user.account.accountAddress, publicKey: user.account.publicKey });
  const aptos = () => officialClient(user.network, fetch);
  const prompt =
    (method, act) =>
    async (...args) => {
      user.prompts.push({ method, args });
      if (!user.approves) return { status: UserResponseStatus.REJECTED };
      return { status: UserResponseStatus.APPROVED, args: await act(...args) };
    };

  /** The second form of version 1.1.0, with every field given. */
  function signOutline({ sender, sequenceNumber, payload, feePayer, ...given }) {
    const figures = [given.maxGasAmount, given.gasUnitPrice, given.expirationTimestamp].map(BigInt);
    const call = TransactionPayload.deserialize(new Deserializer(payload.bcsToBytes()));
    const chain = new ChainId(user.network.chainId);
    const raw = new RawTransaction(sender.address, BigInt(sequenceNumber), call, ...figures, chain);
    const transaction = new SimpleTransaction(raw, feePayer?.address);
    edit(transaction);
    return { authenticator: user.account.signTransactionWithAuthenticator(transaction), rawTransaction: transaction };
  }

  function sign(given, asFeePayer) {
    if (signVersion === "1.1.0" && !given.bcsToBytes) return signOutline(given);
    const transaction = inPage ? given : copyOf(given);
    edit(transaction);
    const input = { signer: user.account, transaction };
    return asFeePayer ? aptos().transaction.signAsFeePayer(input) : aptos().transaction.sign(input);
  }

  function buildFrom(request) {
    const { payload, ...gas } = JSON.parse(JSON.stringify(request));
    const options = { maxGasAmount: 20_000, ...build, ...gas };
    return aptos().transaction.build.simple({ sender: user.account.accountAddress, data: payload, options });
  }

  async function signAndSubmit(request) {
    const transaction = submitVersion === "1.1.0" ? await buildFrom(request) : copyOf(request);
    const { hash } = await aptos().signAndSubmitTransaction({ signer: user.account, transaction });
    return { hash };
  }

  function signMessage({ message, nonce, ...wanted }) {
    const known = {
      address: user.account.accountAddress.toString(),
      application: globalThis.location?.origin ?? "https://example.com",
      chainId: user.network.chainId,
    };
    const added = Object.entries(known).filter(([field]) => wanted[field]);
    const own = Object.entries({ message, nonce });
    const fields = messageFirst ? [...own, ...added] : [...added, ...own];
    const fullMessage = ["APTOS", ...fields.map((field) => field.join(": "))].join("\n");
    const signature = user.account.sign(new TextEncoder().encode(fullMessage));
    return { ...Object.fromEntries(fields), prefix: "APTOS", fullMessage, signature };
  }

  const askToConnect = prompt("connect", () => {
    user.trustsSite = true;
    return accountInfo();
  });
  const methods = {
    async connect(silent) {
      if (!silent) return askToConnect();
      if (!user.trustsSite) return { status: UserResponseStatus.REJECTED };
      return { status: UserResponseStatus.APPROVED, args: accountInfo() };
    },
    async disconnect() {
      user.trustsSite = false;
    },
    account: async () => accountInfo(),
    network: async () => user.network,
    onAccountChange: async (listener) => void listeners.account.push(listener),
    onNetworkChange: async (listener) => void listeners.network.push(listener),
    changeNetwork: prompt("changeNetwork", (next) => {
      user.selectNetwork(next);
      return { success: true };
    }),
    signMessage: prompt("signMessage", signMessage),
    signTransaction: prompt("signTransaction", sign),
    signAndSubmitTransaction: prompt("signAndSubmitTransaction", signAndSubmit),
  };
  const versions = { signAndSubmitTransaction: submitVersion, signTransaction: signVersion };
  const features = Object.entries(methods)
    .filter(([method]) => !without.includes(method))
    .map(([method, call]) => [`aptos:${method}`, { version: versions[method] ?? "1.0.0", [method]: call }]);
  const wallet = {
    name,
    url: "https://example.com",
    icon: "data:image/svg+xml;base64,PHN2Zy8+",
    version: "1.0.0",
    chains: APTOS_CHAINS,
    accounts: [],
    features: Object.fromEntries(features),
  };
  return { wallet, user };
}
