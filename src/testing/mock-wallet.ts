import { generateAccount } from "../account/account.js";
import { isLegacyScheme } from "../account/schemes.js";
import type { KeySigner } from "../account/signer.js";
import type { Connected } from "../api/connection.js";
import { utf8 } from "../bcs/bytes.js";
import { decode, encode } from "../bcs/codec.js";
import { bytes as lengthPrefixed } from "../bcs/scalars.js";
import { fail, refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { BOOLEAN, type Kinds, OBJECT, TEXT } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { parseTransaction } from "../reading/explaining/parse-transaction.js";
import { submit } from "../sending/submit.js";
import { type BuildOptions, build } from "../transactions/build.js";
import type { Payload } from "../transactions/payload.js";
import { signTransaction } from "../transactions/sign.js";
import { signingMessage } from "../transactions/transaction.js";
import { knownPayload, payloadParts } from "../transactions/wire-payload.js";
import { registerWallet } from "../wallet/browser/discover.js";
import { addressStandIn, serializable, transactionStandIn } from "../wallet/browser/stand-ins.js";
import { UNAUTHORIZED } from "../wallet/browser/standard.js";
import type { MockAnswer, MockNetwork, MockPrompt, MockWallet, MockWalletOptions } from "./mock-wallet-types.js";

const ANSWERS: readonly MockAnswer[] = ["approve", "refuse", "hang", "fail", "approve-then-fail"];
const ICON = `data:image/svg+xml,${encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><rect width="8" height="8" rx="2" fill="#64748b"/><circle cx="4" cy="4" r="1.5" fill="#fff"/></svg>',
)}`;
const MAX_PROMPTS = 1000;
const WALLET_KINDS: Kinds<MockWalletOptions> = { name: TEXT, account: OBJECT, network: OBJECT, trusted: BOOLEAN };

function checkAnswer(answer: MockAnswer): MockAnswer {
  return ANSWERS.includes(answer) ? answer : refuse(`one of ${ANSWERS.join(", ")}`, answer);
}

/** A key or a signature as the official SDK's object of it. */
function inScheme({ publicKey }: KeySigner, bytes: Uint8Array): object {
  return serializable(isLegacyScheme(publicKey.scheme) ? encode(lengthPrefixed, bytes) : bytes);
}

function infoOf(account: KeySigner): object {
  return { address: addressStandIn(account.address), publicKey: inScheme(account, account.publicKey.bytes) };
}

/** The options of `build` in a request of the wallet standard. `build` checks their values. */
function optionsIn(request: object): BuildOptions {
  const { maxGasAmount, gasUnitPrice, sequenceNumber, expirationTimestamp, feePayer, secondarySigners } =
    fieldsOf(request);
  const figures = { maxGas: maxGasAmount, gasPrice: gasUnitPrice, expiresAt: expirationTimestamp };
  return { ...figures, sequenceNumber, feePayer, secondarySigners } as BuildOptions;
}

/**
 * Creates a standard wallet for tests. It holds a private key, submits through `client`, and approves every prompt
 * until you tell it otherwise. A page finds it once you call `register`.
 *
 * @example
 * const mock = createMockWallet(aptos);
 * node.fund(mock.account, parseApt("1"));
 * const unregister = mock.register();
 */
export function createMockWallet(client: Connected, options: MockWalletOptions = {}): MockWallet {
  const connection = client?.connection ?? refuse("a client", client);
  checkOptions("createMockWallet", options, WALLET_KINDS, { aliases: { account: "signer", trusted: "connected" } });
  const { name = "Mock Wallet" } = options;
  const listeners = { account: [] as ((info: unknown) => void)[], network: [] as ((info: unknown) => void)[] };
  const prompts: MockPrompt[] = [];
  const next: MockAnswer[] = [];
  const hanging: ((answer: MockAnswer) => void)[] = [];
  let usual: MockAnswer = "approve";
  let account = options.account ?? generateAccount();
  let network = options.network;
  let isTrusted = !!options.trusted;

  async function currentNetwork(): Promise<MockNetwork> {
    network ??= { name: connection.network ?? "custom", chainId: await connection.chainId(), url: connection.url };
    return network;
  }

  function checkTrusted(): void {
    if (!isTrusted) throw Object.assign(new Error("This site is not connected"), { code: UNAUTHORIZED });
  }

  function prompt<Input>(method: MockPrompt["method"], act: (input: Input) => unknown) {
    return async (input: Input) => {
      if (method !== "connect") checkTrusted();
      if (prompts.push({ method, input }) > MAX_PROMPTS) prompts.shift();
      let answer = next.shift() ?? usual;
      while (answer === "hang") answer = await new Promise<MockAnswer>((resolve) => hanging.push(resolve));
      if (answer === "refuse") return { status: "Rejected" };
      const args = answer === "fail" ? undefined : await act(input);
      if (answer !== "approve") throw new Error("The wallet was told to fail");
      return { status: "Approved", args };
    };
  }

  async function buildHere(payload: Payload, settings: BuildOptions) {
    if ((await currentNetwork()).chainId !== (await connection.chainId())) {
      fail("wrong_network", "The mock wallet is on another network than its client");
    }
    return build(connection, account, payload, settings);
  }

  async function sign(request: { bcsToBytes?(): Uint8Array; payload: { bcsToBytes?(): Uint8Array } }) {
    if (request.bcsToBytes) {
      return serializable(await account.authenticate(signingMessage(parseTransaction(request.bcsToBytes()))));
    }
    const bytes = request.payload.bcsToBytes?.();
    const { nonce = null, ...call } = bytes ? payloadParts(decode(knownPayload, bytes)) : fieldsOf(request.payload);
    const transaction = await buildHere(call as Payload, {
      ...optionsIn(request),
      nonce: (nonce ?? undefined) as bigint | undefined,
    });
    const authenticator = serializable(await account.authenticate(signingMessage(transaction)));
    return { authenticator, rawTransaction: transactionStandIn(transaction) };
  }

  async function signAndSubmit(request: { payload: Payload }) {
    const signed = await signTransaction(await buildHere(request.payload, optionsIn(request)), account);
    return { hash: (await submit(connection, signed)).hash };
  }

  async function signMessage({ message, nonce, ...wanted }: Record<string, unknown>) {
    const { chainId } = await currentNetwork();
    const known = Object.entries({ address: account.address, application: globalThis.location?.origin, chainId });
    const fields = [...known.filter(([field, value]) => wanted[field] && value), ...Object.entries({ message, nonce })];
    const fullMessage = ["APTOS", ...fields.map((field) => field.join(": "))].join("\n");
    const signature = inScheme(account, await account.sign(utf8(fullMessage)));
    return { ...Object.fromEntries(fields), prefix: "APTOS", fullMessage, signature };
  }

  const askToConnect = prompt<void>("connect", () => {
    isTrusted = true;
    return infoOf(account);
  });
  const methods = {
    async connect(silent?: boolean) {
      if (isTrusted) return { status: "Approved", args: infoOf(account) };
      return silent ? { status: "Rejected" } : askToConnect();
    },
    async disconnect() {
      isTrusted = false;
    },
    async account() {
      checkTrusted();
      return infoOf(account);
    },
    network: currentNetwork,
    onAccountChange: async (listener: () => void) => void listeners.account.push(listener),
    onNetworkChange: async (listener: () => void) => void listeners.network.push(listener),
    changeNetwork: prompt("changeNetwork", (to: MockNetwork) => {
      wallet.selectNetwork(to);
      return { success: true };
    }),
    signMessage: prompt("signMessage", signMessage),
    signTransaction: prompt("signTransaction", sign),
    signAndSubmitTransaction: prompt("signAndSubmitTransaction", signAndSubmit),
  };
  const features = Object.entries(methods).map(([method, call]) => [
    `aptos:${method}`,
    { version: method.endsWith("Transaction") ? "1.1.0" : "1.0.0", [method]: call },
  ]);

  const wallet: MockWallet = {
    ...{ version: "1.0.0", accounts: [] },
    name,
    icon: ICON,
    chains: ["aptos:mainnet", "aptos:testnet", "aptos:devnet", "aptos:localnet"],
    features: Object.fromEntries(features),
    prompts,
    get account() {
      return account;
    },
    register: () => registerWallet(wallet),
    answerAll(answer) {
      usual = checkAnswer(answer);
    },
    answerNext: (...answers) => void next.push(...answers.map(checkAnswer)),
    release(answer = "approve") {
      checkAnswer(answer);
      for (const resolve of hanging.splice(0)) resolve(answer);
    },
    selectAccount(selected) {
      const wasTrusted = isTrusted;
      if (selected) account = selected;
      else isTrusted = false;
      if (wasTrusted) for (const listener of listeners.account) listener(selected && infoOf(selected));
    },
    selectNetwork(selected) {
      network = selected;
      for (const listener of listeners.network) listener(selected);
    },
  };
  return wallet;
}
