import { type Codec, decode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import type { Reader } from "../../bcs/reader.js";
import { APT_ASSET } from "../../move/derived-addresses.js";
import { readTransaction } from "../../transactions/decode.js";
import { encodeTransaction } from "../../transactions/transaction.js";
import { intrinsicGas, MAX_GAS } from "../chain/costs.js";
import { checkDecodable, hasValidSignatures } from "../chain/signatures.js";
import { type Submitted, toSubmitted } from "../chain/validation.js";
import { effectsJson, requestJson } from "../json/transactions.js";
import { balanceOf } from "../move/assets.js";
import { onChainBcs } from "./bcs-replies.js";
import { NodeError, notModelled, orBadRequest } from "./errors.js";
import { contentType, type Exchange, flag, type Reply, requireContentType } from "./exchange.js";
import { prioritized } from "./state-routes.js";

const MAX_BATCH = 10;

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
  const { chain, head } = exchange;
  const submitted = readBody(exchange, signed);
  chain.submit(submitted, head);
  return {
    status: 202,
    json: requestJson(submitted.hash, submitted.transaction, chain.modules),
    bcs: () => new Uint8Array(),
  };
}

export function submitBatchTransactions(exchange: Exchange): Reply {
  const batch = readBody(exchange, vector(signed as Codec<Submitted>));
  if (batch.length > MAX_BATCH) {
    throw new NodeError(
      400,
      "invalid_input",
      `Submitted too many transactions: ${batch.length}, while limit is ${MAX_BATCH}`,
    );
  }
  const transaction_failures = batch.flatMap((submitted, transaction_index) => {
    try {
      exchange.chain.submit(submitted, exchange.head);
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
  let { gasPrice, maxGas } = transaction;
  if (flag(exchange, "estimate_gas_unit_price")) gasPrice = chain.gasPrice;
  if (flag(exchange, "estimate_prioritized_gas_unit_price")) gasPrice = prioritized(chain.gasPrice);
  if (flag(exchange, "estimate_max_gas_amount")) {
    // Two habits of the real node: it reads the sender's balance whoever pays, and its floor is one unit too low.
    const affordable = gasPrice ? balanceOf(chain.at(head).state, transaction.sender, APT_ASSET) / gasPrice : MAX_GAS;
    const floor = intrinsicGas(0) - 1n;
    maxGas = affordable > MAX_GAS ? MAX_GAS : affordable < floor ? floor : affordable;
  }
  const estimated = { ...transaction, gasPrice, maxGas };
  return toSubmitted(estimated, encodeTransaction(estimated));
}

export function simulateTransaction(exchange: Exchange): Reply {
  const { chain, head } = exchange;
  const submitted = withEstimates(exchange, readBody(exchange, signed));
  if (hasValidSignatures(submitted.transaction)) {
    throw new NodeError(400, "invalid_input", "Simulated transactions must not have a valid signature");
  }
  const effects = chain.simulate(submitted, head);
  const json = {
    ...effectsJson(effects, head.lastVersion, head.timestamp, chain.modules),
    ...requestJson(submitted.hash, submitted.transaction, chain.modules),
  };
  const bcs = () => onChainBcs(submitted, effects, head.lastVersion, chain.modules);
  return { json: [json], bcs, headers: { "x-aptos-gas-used": `${effects.gasUsed}` } };
}
