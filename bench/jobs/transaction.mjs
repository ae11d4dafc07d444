import { Deserializer, SignedTransaction } from "@aptos-labs/ts-sdk";
import { BCS, TxnBuilderTypes } from "aptos";
import { mapValues, race } from "../measure.mjs";
import { report } from "../report.mjs";
import { LEGACY, load, OFFICIAL, OURS } from "../sdk.mjs";
import { signedByUs } from "../workloads/transfer.mjs";

const { decodeTransaction, encodeTransaction } = await load(".");

const bytes = await signedByUs();
const decoders = {
  [OURS]: () => decodeTransaction(bytes),
  [OFFICIAL]: () => SignedTransaction.deserialize(new Deserializer(bytes)),
  [LEGACY]: () => TxnBuilderTypes.SignedTransaction.deserialize(new BCS.Deserializer(bytes)),
};
const encode = { [OURS]: encodeTransaction, [OFFICIAL]: (signed) => signed.bcsToBytes(), [LEGACY]: BCS.bcsToBytes };
const encoders = mapValues(decoders, (decode, name) => encode[name].bind(null, decode()));

report("Encode a signed transaction", "a second", await race(encoders), { target: 1 });
// Each library has its own form for a transaction, so two are equal when they encode to the same bytes.
const encodeAgain = (decoded, name) => encode[name](decoded);
report("Decode a signed transaction", "a second", await race(decoders, encodeAgain), { target: 3, over: OFFICIAL });
