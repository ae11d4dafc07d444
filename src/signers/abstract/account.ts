import {
  type AbstractProof,
  abstractDigest,
  derivedAddress,
  formatFunctionInfo,
  MAX_AUTHENTICATION_GAS,
  parseFunctionInfo,
  toAbstractProof,
} from "../../account/abstraction.js";
import { accountAuthenticator } from "../../account/authenticator.js";
import { NO_KEY, type Signer } from "../../account/signer.js";
import { checkMessage } from "../../account/verify.js";
import type { Connected } from "../../api/connection.js";
import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { type Bytes, type BytesInput, toBytes } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { fail, isBytes, refuse } from "../../errors.js";
import { getAuthenticationFunctions } from "../../framework/abstraction.js";
import { decodeTransaction } from "../../transactions/decode.js";
import { partiesOf } from "../../transactions/parties/places.js";
import { encodeTransaction, type Party, type Transaction } from "../../transactions/transaction.js";

/** An account whose signature a Move function judges. One of `address` and `publicKey` is needed. */
export interface AbstractAccountOptions {
  /** The authentication function, as `address::module::name`. */
  function: string;
  /** An account that has enabled the function. */
  address?: AddressInput | undefined;
  /** For a function that governance has registered as derivable: the bytes that the address follows from. */
  publicKey?: BytesInput | undefined;
  /** Gives the bytes that the function checks. It sees the 32-byte `digest`, which is a hash of `message`. */
  sign(digest: Uint8Array, message: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** How long a person may need to approve. A transaction's default life is longer by this much. */
  secondsToSign?: number | undefined;
}

/**
 * The VM's status when these parties' authentication functions run, and no other check of a signature does. The node
 * simulates this only while their digests are not the transaction's own.
 */
export async function runAuthentication(
  { connection }: Connected,
  transaction: Transaction,
  parties: readonly Party[],
  signal?: AbortSignal,
): Promise<string> {
  const only = ({ address }: Party) =>
    parties.find((party) => party.address === address) ?? { address, authenticator: NO_KEY };
  const { sender, secondarySigners, feePayer } = transaction;
  const body = encodeTransaction({
    ...transaction,
    authenticator: only({ address: sender }).authenticator,
    secondarySigners: secondarySigners?.map(only),
    feePayer: feePayer && only(feePayer),
  });
  const status = (await connection.rest.simulateTransaction({ body, signal }))?.[0]?.vm_status;
  return typeof status === "string" ? status : fail("invalid_reply", "The node's simulation has no vm_status");
}

/** Why the chain will not let this function stand for this account, whatever the signature. */
export async function functionFault(
  client: Connected,
  account: Address,
  proof: AbstractProof,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const id = formatFunctionInfo(proof);
  if (proof.data.type === "DerivableV1") {
    const derived = derivedAddress(proof, proof.data.publicKey);
    return derived === account ? undefined : `This identity and domain give the account ${derived}, not ${account}`;
  }
  if ((await getAuthenticationFunctions(client, account, { signal })).includes(id)) return undefined;
  return `${account} has not enabled ${id}. Send addAuthenticationFunction with its own key first`;
}

/** What the chain says about these abstracted parties of a transaction that it refused. */
export async function abstractRefusal(
  client: Connected,
  transaction: Transaction,
  parties: readonly Party[],
  signal?: AbortSignal,
): Promise<string | undefined> {
  const proofs: AbstractProof[] = [];
  for (const { address, authenticator } of parties) {
    const proof = toAbstractProof(authenticator as Uint8Array);
    const fault = proof && (await functionFault(client, address, proof, signal));
    if (!proof || fault) return fault;
    proofs.push(proof);
  }
  const nearlyTheSame = { ...transaction, expiresAt: transaction.expiresAt + 1n };
  const status = await runAuthentication(client, nearlyTheSame, parties, signal);
  const functions = proofs.map(formatFunctionInfo).join(" and ");
  if (status === "ACCOUNT_AUTHENTICATION_GAS_LIMIT_EXCEEDED") {
    return `Running ${functions} takes more gas than maxGas, or than the ${MAX_AUTHENTICATION_GAS} units that all authentication may use`;
  }
  if (status !== "ABORTED") return undefined;
  const isDerivable = proofs.some(({ data }) => data.type === "DerivableV1");
  return `${functions} refused the signature${isDerivable ? ", or is not registered for derivable accounts" : ""}`;
}

/** A signer for any Move authentication function. It cannot be a member of a group. */
export function abstractAccount(options: AbstractAccountOptions): Signer<Bytes> {
  if (typeof options?.sign !== "function") refuse("{ function, address, sign }, where sign is a function", options);
  const info = parseFunctionInfo(options.function);
  const publicKey = options.publicKey === undefined ? undefined : new Uint8Array(toBytes(options.publicKey));
  const own = publicKey ? derivedAddress(info, publicKey) : address(options.address as AddressInput);
  if (options.address !== undefined && address(options.address) !== own) {
    fail("invalid_argument", `This publicKey gives the account ${own}, and a derivable account has no other address`);
  }
  const { secondsToSign } = options;
  return {
    address: own,
    async authenticate(message) {
      const digest = abstractDigest(info, checkMessage(message));
      const signature = await options.sign(digest.slice(), message);
      if (!isBytes(signature)) refuse("a signature's bytes from sign", signature, "invalid_signature");
      const data = publicKey
        ? ({ type: "DerivableV1", digest, signature, publicKey } as const)
        : ({ type: "V1", digest, signature } as const);
      return encode(accountAuthenticator, { type: "Abstract", ...info, data });
    },
    // A simulation with no key skips the function, so the most that it may cost is added.
    placeholder: () => NO_KEY,
    extraGas: MAX_AUTHENTICATION_GAS,
    async explainRefusal(client, signed) {
      const transaction = decodeTransaction(signed);
      const party = partiesOf(transaction).find(({ address }) => address === own);
      return party && abstractRefusal(client, transaction, [party]);
    },
    ...(secondsToSign !== undefined && { secondsToSign }),
  };
}
