import {
  abstractDigest,
  derivedAddress,
  MAX_AUTHENTICATION_GAS,
  parseFunctionInfo,
} from "../../account/abstraction.js";
import { accountAuthenticator } from "../../account/authenticator.js";
import { ADDRESS_ALIASES } from "../../account/key-options.js";
import { checkMessage, NO_KEY, type Signer } from "../../account/signer.js";
import { type AddressInput, address } from "../../bcs/address.js";
import { type Bytes, type BytesInput, toBytes } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { fail, isBytes, refuse } from "../../errors.js";
import { ANY, type Kinds, numberFrom } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { decodeTransaction } from "../../transactions/decode.js";
import { partiesOf } from "../../transactions/parties/places.js";
import { abstractRefusal } from "./refusal.js";

/** An account whose signature a Move function judges. One of `address` and `publicKey` is needed. */
export interface AbstractAccountOptions {
  /** The authentication function, as `address::module::name`. */
  function: string;
  /** An account that has enabled the function. */
  address?: AddressInput | undefined;
  /** For a function that governance has registered as derivable: the bytes that the address follows from. */
  publicKey?: BytesInput | undefined;
  /** Returns the bytes that the Move function checks. That function sees only `digest`, a 32-byte hash of `message`. */
  sign(digest: Uint8Array, message: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** How many seconds a person may need to approve. A transaction's default expiry is later by this much. */
  secondsToSign?: number | undefined;
}

const KINDS: Kinds<AbstractAccountOptions> = {
  function: ANY,
  address: ANY,
  publicKey: ANY,
  sign: ANY,
  secondsToSign: numberFrom(0),
};
const ALIASES = {
  ...ADDRESS_ALIASES,
  function: "auth(entication)?function",
  publicKey: "abstractpublickey",
  sign: "signer",
};

/**
 * Creates a signer for an account whose signature a Move function checks (account abstraction). It makes no request,
 * and cannot be a member of a group. The account must have enabled the function with `addAuthenticationFunction`,
 * unless it is a derivable one.
 *
 * @throws `AptosError` with the code `invalid_argument` if `function` is malformed, or if `address` is not the one that
 * `publicKey` derives.
 * @example
 * // Alice has enabled a function that accepts Carol's signature of the digest.
 * const deputy = abstractAccount({
 *   function: "0xcafe::deputy::authenticate",
 *   address: alice,
 *   sign: (digest) => carol.sign(digest),
 * });
 * await aptos.send(deputy, payload);
 */
export function abstractAccount(options: AbstractAccountOptions): Signer<Bytes> {
  checkOptions("abstractAccount", options, KINDS, { aliases: ALIASES });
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
