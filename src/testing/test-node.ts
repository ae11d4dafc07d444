import { type Address, address, longAddress } from "../bcs/address.js";
import { toBytes, utf8 } from "../bcs/bytes.js";
import { toInteger } from "../bcs/integers.js";
import { fail, refuse } from "../errors.js";
import {
  ANY,
  BOOLEAN,
  type Kinds,
  kind,
  numberFrom,
  TEXT,
  UNSIGNED,
  wholeNumberFrom,
} from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { namedObjectAddress } from "../move/derived-addresses.js";
import { toReceipt } from "../transactions/receipt.js";
import { Chain } from "./chain/chain.js";
import type { Block } from "./chain/ledger.js";
import { Clock, Pace } from "./chain/pace.js";
import { toEntry } from "./chain/validation.js";
import type { TestRequest } from "./http/exchange.js";
import { Faults } from "./http/faults.js";
import { toTestRequest } from "./http/fetch.js";
import { listen } from "./http/listener.js";
import { answer } from "./http/router.js";
import { findRoute, type Operation } from "./http/routes.js";
import { installProver, type Prover } from "./identity/prover.js";
import { createIdentityProvider } from "./identity/provider.js";
import { committedJson } from "./json/transactions.js";
import { sequenceNumberOf, updateAccount } from "./move/accounts.js";
import { assetAddress, balanceOf, createAsset, METADATA, mint } from "./move/assets.js";
import { MoveFailure } from "./move/failure.js";
import { MINTER } from "./move/framework.js";
import { defineAuthenticator, defineModule, existingAsset, setResource } from "./move/handlers.js";
import { applySettings, DEFAULT_SETTINGS, SETTING_ALIASES, SETTING_KINDS } from "./settings.js";
import type { TestAsset, TestNode, TestNodeOptions } from "./types.js";

const UNLIMITED = Number.POSITIVE_INFINITY;
/** The year 2255, where microseconds stop being safe integers. */
const LAST_SECOND = 9e9;
const START_TIME = kind(
  `a number of seconds since 1970, up to ${LAST_SECOND}`,
  (time) => !numberFrom(0, LAST_SECOND)(time),
);

const START_KINDS: Kinds<TestNodeOptions> = { ...SETTING_KINDS, chainId: UNSIGNED, time: START_TIME };
const START_ALIASES = { ...SETTING_ALIASES, time: "now|date|start(time|sat)?|timestamp" };
const ASSET_KINDS: Kinds<TestAsset> = { symbol: TEXT, name: TEXT, decimals: UNSIGNED, coinType: TEXT, address: ANY };
const LISTEN_KINDS = { port: wholeNumberFrom(0, 65_535), keepAlive: BOOLEAN };

function quantity(name: string, value: number, most = UNLIMITED): number {
  if (typeof value === "number" && value >= 0 && value <= most) return value;
  return refuse(`${name} as a number from 0 ${most === UNLIMITED ? "up" : `to ${Math.floor(most)}`}`, value);
}

function addAsset(chain: Chain, given: TestAsset): Address {
  checkOptions("createAsset", given, ASSET_KINDS, { aliases: { coinType: "type|coin", decimals: "precision" } });
  const { symbol, name = symbol, decimals = 8, coinType, address: at } = given;
  if (typeof symbol !== "string") refuse("a symbol", symbol);
  if (coinType !== undefined && !`${coinType}`.includes("::")) refuse("a coin type as address::module::name", coinType);
  const asset = assetAddress(coinType ?? at ?? namedObjectAddress(MINTER, utf8(symbol)));
  if (chain.at().state.read(asset, METADATA)) fail("already_exists", `The test node already has the asset ${asset}`);
  chain.change((session) =>
    createAsset(session, asset, { name, symbol, decimals: Number(toInteger(decimals, 8)) }, coinType),
  );
  return asset;
}

/**
 * Creates a node and a faucet in this process, with a new chain. It checks signatures, sequence numbers, fees and
 * balances, but has no Move VM: stand in for your own modules with `defineModule`. It opens no socket until you call
 * `listen`.
 *
 * @throws `AptosError` with the code `invalid_argument` for a misspelt option or a value of the wrong kind.
 * @example
 * const node = createTestNode();
 * const aptos = createClient({ network: "local", fetch: node.fetch });
 * node.fund(alice, parseApt("1"));
 * await aptos.send(alice, transfer({ to: bob, amount: parseApt("0.25") }));
 */
export function createTestNode(options: TestNodeOptions = {}): TestNode {
  checkOptions("createTestNode", options, START_KINDS, { aliases: START_ALIASES });
  const { chainId = 4, time = Date.now() / 1000 } = options;
  const settings = applySettings({ ...DEFAULT_SETTINGS }, options);
  const clock = new Clock(time * 1000);
  const chain = new Chain(Number(toInteger(chainId, 8)), () => clock.now(), settings);
  const { ledger, mempool, modules } = chain;
  const pace = new Pace(chain);
  const parts = { chain, pace, longPolls: new Set<TestRequest>() };
  const faults = new Faults();
  let prover: Prover | undefined;
  let counts: Partial<Record<Operation, number>> = {};

  function blockOf(version: bigint): Block {
    return (
      ledger.byVersion.get(Number(version))?.block ?? (version > ledger.head.lastVersion ? ledger.head : ledger.oldest)
    );
  }

  async function serve(request: TestRequest): Promise<Response> {
    request.signal?.throwIfAborted();
    const match = findRoute(request);
    counts[match.operation] = (counts[match.operation] ?? 0) + 1;
    const handle = (arrived: TestRequest, laggingAt?: bigint) =>
      answer(parts, arrived, match, laggingAt === undefined ? undefined : blockOf(laggingAt));
    return faults.apply(request, match.operation, handle).finally(() => request.signal?.throwIfAborted());
  }

  /** The chain, with the blocks that are due by now. */
  function current(): Chain {
    pace.catchUp();
    return chain;
  }

  return {
    fetch: async (input, init) => serve(await toTestRequest(input, init)),
    async listen(listening = {}) {
      checkOptions("listen", listening, LISTEN_KINDS);
      const { port = 0, keepAlive = false } = listening;
      return listen({ serve, maxBodyBytes: () => settings.maxContentLength }, port, keepAlive);
    },
    configure(changes) {
      checkOptions("configure", changes, SETTING_KINDS, { aliases: SETTING_ALIASES });
      pace.catchUp();
      applySettings(settings, changes);
    },

    get version() {
      return BigInt(current().ledger.head.lastVersion);
    },
    get time() {
      return Math.floor(current().ledger.head.timestamp / 1e6);
    },
    advanceTime(seconds) {
      pace.catchUp();
      clock.advance(quantity("seconds", seconds, LAST_SECOND - clock.now() / 1e6));
      chain.produceBlock(0);
    },
    holdBlocks() {
      pace.catchUp();
      pace.held = true;
    },
    releaseBlocks() {
      pace.held = false;
      pace.restart();
      pace.catchUp();
    },
    produceBlock: (limit = UNLIMITED) => chain.produceBlock(quantity("limit", limit)),
    setRate(transactionsPerSecond) {
      pace.catchUp();
      pace.setRate(quantity("the rate", transactionsPerSecond));
    },
    setGasPrice(octas) {
      const price = Number(toInteger(octas, 48));
      settings.gasEstimates = { low: price, market: price, aggressive: Math.floor(price * 1.5) };
    },
    setMempoolCapacity(entries) {
      settings.mempoolCapacity = quantity("the capacity", entries);
    },
    dropPending(which = () => true) {
      const dropped = [...current().mempool.entries.values()].filter((entry) => which(toEntry(entry)));
      for (const entry of dropped) mempool.remove(entry);
      return dropped.length;
    },
    prune: (before) => ledger.prune(before === undefined ? UNLIMITED : Number(toInteger(before))),

    fund(to, amount, asset) {
      try {
        chain.change((session) => mint(session, address(to), existingAsset(session, asset), toInteger(amount)));
      } catch (error) {
        throw error instanceof MoveFailure ? fail("invalid_amount", `${error.detail}`) : error;
      }
    },
    createAsset: (asset) => addAsset(chain, asset),
    setAuthenticationKey(account, key) {
      chain.change((session) =>
        updateAccount(session, address(account), { authentication_key: toBytes(longAddress(key)) }),
      );
    },
    defineModule: (abi, handlers = {}) => defineModule(modules, abi, handlers),
    defineAuthenticationFunction(id, handler, registration) {
      checkOptions("defineAuthenticationFunction", registration, { derivable: BOOLEAN });
      defineAuthenticator(modules, id, handler, registration?.derivable ?? false);
    },
    setResource: (owner, type, value) => chain.change((session) => setResource(modules, session, owner, type, value)),
    createIdentityProvider(settings) {
      prover ??= installProver(chain);
      return createIdentityProvider(chain, prover, settings);
    },

    getBalance: (owner, asset) => balanceOf(current().at().state, address(owner), assetAddress(asset)),
    getSequenceNumber: (account) => sequenceNumberOf(current().at().state, address(account)),
    committed(sender) {
      const { byHash, bySender } = current().ledger;
      const found = sender
        ? [...(bySender.get(address(sender))?.values() ?? [])]
        : [...byHash.values()].filter(({ sent }) => sent?.sender !== MINTER);
      return found.map((committed) => toReceipt(committedJson(committed, modules) as never));
    },
    pending: () => [...current().mempool.entries.values()].map(toEntry),
    requestCounts: () => ({ ...counts }),
    resetRequestCounts() {
      counts = {};
    },

    inject: (fault, where) => faults.add(fault, where),
  };
}
