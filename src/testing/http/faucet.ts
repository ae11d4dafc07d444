import { authenticationKey } from "../../account/signer.js";
import { parseJson } from "../../api/json.js";
import { type Address, addressCodec, paddedAddress } from "../../bcs/address.js";
import { toBytes } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { toInteger, u64 } from "../../bcs/integers.js";
import { refuse } from "../../errors.js";
import { type Fields, fieldsOf, messageOf } from "../../guards.js";
import { encodeTransaction, OPEN_FEE_PAYER, type Transaction } from "../../transactions/transaction.js";
import { wirePayload } from "../../transactions/wire-payload.js";
import type { Chain } from "../chain/chain.js";
import { MIN_GAS_PRICE } from "../chain/costs.js";
import { NO_KEY_VARIANT } from "../chain/signatures.js";
import { toSubmitted } from "../chain/validation.js";
import { MINTER } from "../move/framework.js";
import type { Exchange, Reply } from "./exchange.js";

const DEFAULT_OCTAS = 100_000_000_000n;

function badRequest(error_code: string, message: string): Reply {
  return { status: 400, json: { message, error_code, rejection_reasons: [], txn_hashes: [] } };
}

function recipientOf({ address, auth_key, pub_key }: Fields): Address | undefined {
  try {
    const named = auth_key ?? address;
    if (named || typeof pub_key !== "string") return paddedAddress((named ?? "") as string);
    return authenticationKey({ scheme: "ed25519", bytes: toBytes(pub_key.replace(/^(0x)?/, "0x")) });
  } catch {
    return undefined;
  }
}

/** An orderless mint that nobody signs or pays for. */
function mintTransaction({ chainId, ledger, now }: Chain, to: Address, amount: bigint): Transaction {
  const args = [encode(addressCodec, to), encode(u64, amount)];
  const authenticator = Uint8Array.of(NO_KEY_VARIANT);
  return {
    sender: MINTER,
    sequenceNumber: 2n ** 64n - 1n,
    payload: wirePayload({
      executable: { type: "EntryFunction", address: "0x1", module: "aptos_coin", name: "mint", typeArgs: [], args },
      multisig: null,
      nonce: BigInt(ledger.head.lastVersion),
    }),
    maxGas: 500_000n,
    gasPrice: MIN_GAS_PRICE,
    expiresAt: BigInt(Math.floor(now() / 1e6) + 30),
    chainId,
    authenticator,
    feePayer: { address: OPEN_FEE_PAYER, authenticator },
  };
}

export function fund({ chain, body }: Exchange): Reply {
  let request: Fields;
  let amount: bigint;
  try {
    request = fieldsOf(parseJson(new TextDecoder().decode(body)));
    if (typeof request.amount === "string") refuse("the amount as a JSON number", request.amount);
    amount = toInteger((request.amount ?? DEFAULT_OCTAS) as number | bigint);
  } catch (error) {
    return badRequest("WebFrameworkError", `parse request payload error: ${messageOf(error)}`);
  }
  const to = recipientOf(request);
  if (!to) return badRequest("InvalidRequest", "Account address, auth key, or pub key must be provided and valid");
  if (!amount) return badRequest("InvalidRequest", `Account ${to} already exists and amount asked for is 0`);
  const { faucetMaxAmount } = chain.settings;
  const transaction = mintTransaction(chain, to, amount > faucetMaxAmount ? BigInt(faucetMaxAmount) : amount);
  const submitted = toSubmitted(transaction, encodeTransaction(transaction));
  chain.commitTrusted(submitted);
  return { json: { txn_hashes: [submitted.hash.slice(2)] } };
}
