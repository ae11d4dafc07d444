import { type Codec, decode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import type { Reader } from "../../bcs/reader.js";
import { APT_ASSET } from "../../move/derived-addresses.js";
import { readTransaction } from "../../transactions/decode.js";
import { min } from "../../transactions/gas.js";
import { partiesOf } from "../../transactions/parties/places.js";
import { encodeTransaction } from "../../transactions/transaction.js";
import type { Chain } from "../chain/chain.js";
import { intrinsicGas } from "../chain/costs.js";
import { checkDecodable, hasValidSignatures, NO_KEY_VARIANT } from "../chain/signatures.js";
import { type Submitted, toEntry, toSubmitted } from "../chain/validation.js";
import { effectsJson, requestJson } from "../json/transactions.js";
import { balanceOf } from "../move/assets.js";
import { onChainBcs } from "./bcs-replies.js";
import { NodeError, notModelled, orBadRequest } from "./errors.js";
import { contentType, type Exchange, flag, type Reply, requireContentType } from "./exchange.js";

const signed = {
  read(reader: Reader): Submitted {
    const start = reader.offset;
    const transaction = readTransaction(reader);
    checkDecodable(transaction);
    return toSubmitted(transaction, new Uint8Array(reader.bytes.subarray(start, reader.offset)));
  },
};

function readBody<T>(exchange: Exchange, codec: Pick<Codec<T>, "read">): T {
  if (contentType(exchange) === "application/json") notModelled("transactions sent as JSON");
  requireContentType(exchange, "application/x.aptos.signed_transaction+bcs");
  return orBadRequest("invalid_input", "Failed to deserialize input into SignedTransaction", () =>
    decode(codec, exchange.body),
  );
}

export function submitTransaction(exchange: Exchange): Reply {
  const { chain, storedHead } = exchange;
  const submitted = readBody(exchange, signed);
  chain.submit(submitted, storedHead);
  return {
    status: 202,
    json: requestJson(submitted.hash, submitted.transaction, chain.modules),
    bcs: () => new Uint8Array(),
  };
}

export function submitBatchTransactions(exchange: Exchange): Reply {
  const batch = readBody(exchange, vector(signed as Codec<Submitted>));
  const { maxBatchSize } = exchange.chain.settings;
  if (batch.length > maxBatchSize) {
    throw new NodeError(
      400,
      "invalid_input",
      `Submitted too many transactions: ${batch.length}, while limit is ${maxBatchSize}`,
    );
  }
  const transaction_failures = batch.flatMap((submitted, transaction_index) => {
    try {
      exchange.chain.submit(submitted, exchange.storedHead);
      return [];
    } catch (error) {
      if (!(error instanceof NodeError)) throw error;
      return [{ error, transaction_index }];
    }
  });
  if (batch.length && transaction_failures.length === batch.length) {
    throw new NodeError(400, "invalid_input", "All transactions submitted were invalid.");
  }
  return { status: transaction_failures.length ? 206 : 202, json: { transaction_failures } };
}

/** Puts in the price and the limit that the query asks the node to estimate. */
function withEstimates(exchange: Exchange, { transaction }: Submitted): Submitted {
  const { chain, head } = exchange;
  const { gasEstimates, maxTransactionGas } = chain.settings;
  let { gasPrice, maxGas } = transaction;
  if (flag(exchange, "estimate_gas_unit_price")) gasPrice = BigInt(gasEstimates.market);
  if (flag(exchange, "estimate_prioritized_gas_unit_price")) gasPrice = BigInt(gasEstimates.aggressive);
  if (flag(exchange, "estimate_max_gas_amount")) {
    // As on a real node, this reads the sender's balance even if another account pays, and the floor is one unit too low.
    const balance = balanceOf(chain.at(head).state, transaction.sender, APT_ASSET);
    const affordable = gasPrice ? balance / gasPrice : balance;
    const floor = intrinsicGas(0) - 1n;
    maxGas = min(affordable < floor ? floor : affordable, BigInt(maxTransactionGas));
  }
  const estimated = { ...transaction, gasPrice, maxGas };
  return toSubmitted(estimated, encodeTransaction(estimated));
}

function checkSimulationAllowed({ settings }: Chain, submitted: Submitted): void {
  const lacksKey = partiesOf(submitted.transaction).some(({ authenticator }) => authenticator?.[0] === NO_KEY_VARIANT);
  if (lacksKey && !settings.simulationWithoutKey) {
    const cause = `invalid value: integer \`${NO_KEY_VARIANT}\`, expected variant index 0 <= i < ${NO_KEY_VARIANT}`;
    throw new NodeError(400, "invalid_input", `Failed to deserialize input into SignedTransaction: ${cause}`);
  }
  if (!settings.simulationFilter(toEntry(submitted))) {
    throw new NodeError(403, "invalid_input", "Transaction not allowed by simulation filter");
  }
}

export function simulateTransaction(exchange: Exchange): Reply {
  const { chain, head, storedHead } = exchange;
  const given = readBody(exchange, signed);
  checkSimulationAllowed(chain, given);
  const submitted = withEstimates(exchange, given);
  if (hasValidSignatures(submitted.transaction)) {
    throw new NodeError(400, "invalid_input", "Simulated transactions must not have a valid signature");
  }
  const effects = chain.simulate(submitted, storedHead);
  const json = {
    ...effectsJson(effects, head.lastVersion, head.timestamp, chain.modules),
    ...requestJson(submitted.hash, submitted.transaction, chain.modules),
  };
  const bcs = () => onChainBcs(submitted, effects, head.lastVersion, chain.modules);
  return { json: [json], bcs, headers: { "x-aptos-gas-used": `${effects.gasUsed}` } };
}
