import { type Codec, decode, encode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import { readTransaction } from "../../transactions/decode.js";
import { encodeTransaction, type Transaction } from "../../transactions/transaction.js";
import type { TestRequest } from "./exchange.js";

/** Reads a transaction, and writes it in the other form that a lone Ed25519 or MultiEd25519 signature can take. */
const rewrapping: Codec<Transaction> = {
  read: readTransaction,
  write: (writer, transaction) =>
    writer.raw(encodeTransaction({ ...transaction, singleSender: transaction.singleSender ? undefined : true })),
};

/** A submission with the same signed fields and signatures, under other hashes. Any other request stays as it is. */
export function rewrapped(request: TestRequest): TestRequest {
  const { method, url, body } = request;
  const [route, batch] = /\/transactions(\/batch)?$/.exec(url.pathname) ?? [];
  if (method !== "POST" || !route) return request;
  const codec = (batch ? vector(rewrapping) : rewrapping) as Codec<unknown>;
  return { ...request, body: encode(codec, decode(codec, body)) };
}
