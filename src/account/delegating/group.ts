import type { Connected } from "../../api/connection.js";
import type { Bytes } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { messageOf } from "../../guards.js";
import { ANY, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { checkMember } from "../../verify/core.js";
import { isFault } from "../../verify/verdict.js";
import type { AccountOptions } from "../account.js";
import { ADDRESS_ALIASES } from "../key-options.js";
import { keySigner } from "../key-signer.js";
import { dummiesFor, placeholderFor } from "../placeholder.js";
import { checkKeySet, type PublicKeyInput, toPublicKey } from "../public-key.js";
import {
  isGroupScheme,
  isKeylessKey,
  joinKey,
  joinSignature,
  MAX_MEMBERS,
  type MemberKey,
  type MemberSignature,
  memberId,
  onlySignature,
  splitKey,
  splitSignature,
  toAuthenticator,
  toProof,
} from "../schemes.js";
import type { KeySigner, PublicKey, Signer, SigningOptions } from "../signer.js";
import { askToAuthenticate, checkMessage } from "../signer.js";

/** The members of a group, and how many of them must sign. */
export interface GroupOptions extends AccountOptions {
  /** Signers, or only the public keys of members who sign elsewhere. Their order is part of the address. */
  members: readonly PublicKeyInput[];
  /** How many members must sign. */
  threshold: number;
}

/** An account that needs several keys. It signs at once if enough of its members are signers. */
export interface Group extends KeySigner<Bytes> {
  /** The members' public keys, in the order that the address depends on. */
  readonly members: readonly PublicKey<Bytes>[];
  /** How many members must sign. */
  readonly threshold: number;
}

interface Member {
  position: number;
  publicKey: PublicKey<Bytes>;
  key: MemberKey;
  /** A wallet may be able to sign transactions only. */
  signer: (Signer & Partial<KeySigner>) | undefined;
}

const KINDS: Kinds<GroupOptions> = { members: ANY, threshold: ANY, address: ANY };
const ALIASES = {
  ...ADDRESS_ALIASES,
  members: "(public)?keys|signers|owners",
  threshold: "(num)?signaturesrequired|required(signatures)?|quorum",
};

/** The chain's limit for one transaction. */
const MAX_KEYLESS_SIGNATURES = 3;

/** The members that can stand in one signature: all but the keyless ones beyond the chain's limit. */
function withinKeylessLimit(members: Member[]): Member[] {
  const beyond = members.filter(({ key }) => isKeylessKey(key)).slice(MAX_KEYLESS_SIGNATURES);
  return members.filter((member) => !beyond.includes(member));
}

/** Combines what `send` needs to know of a signer, such as `secondsToSign`, from the members that will sign. */
function describeSigning(publicKey: PublicKey, signing: Member[]): Omit<Signer<Bytes>, "address" | "authenticate"> {
  const signers = signing.map(({ signer }) => signer as Signer);
  const total = (name: "secondsToSign" | "extraGas") => signers.reduce((sum, signer) => sum + (signer[name] ?? 0), 0);
  const [secondsToSign, extraGas] = [total("secondsToSign"), total("extraGas")];

  function placeholder(): Bytes {
    const dummies = new Map(dummiesFor(signing.map(({ position, key }) => [position, key])));
    for (const { position, signer } of signing) {
      const own = signer?.placeholder && onlySignature(signer.placeholder());
      if (own) dummies.set(position, own);
    }
    return placeholderFor(publicKey, dummies);
  }
  async function explainRefusal(client: Connected, transaction: Uint8Array): Promise<string | undefined> {
    for (const signer of signers) {
      const cause = await signer.explainRefusal?.(client, transaction);
      if (cause) return cause;
    }
    return undefined;
  }
  return {
    placeholder,
    ...(signers.some((signer) => signer.explainRefusal) && { explainRefusal }),
    ...(secondsToSign > 0 && { secondsToSign }),
    ...(extraGas > 0 && { extraGas }),
  };
}

function toMember(input: PublicKeyInput, position: number, scheme: PublicKey["scheme"]): Member {
  let publicKey: PublicKey<Bytes>;
  try {
    publicKey = toPublicKey(input);
  } catch (error) {
    fail("invalid_key", `members[${position}]: ${messageOf(error)}`);
  }
  if (isGroupScheme(publicKey.scheme)) fail("invalid_key", `members[${position}] is a group, and groups do not nest`);
  const key = splitKey(publicKey).keys[0] as MemberKey;
  if (scheme === "multi-ed25519" && key.type !== "Ed25519") {
    fail("invalid_key", `members[${position}] is a ${key.type} key; only multiKeyAccount takes those`);
  }
  const signer = input as KeySigner;
  return { position, publicKey, key, signer: typeof signer.authenticate === "function" ? signer : undefined };
}

function createGroup(scheme: "multi-ed25519" | "multi-key", options: GroupOptions): Group {
  if (!Array.isArray(options?.members) || options.members.length > MAX_MEMBERS) {
    refuse(`{ members, threshold } with 1 to ${MAX_MEMBERS} members`, options?.members, "invalid_key");
  }
  const { threshold } = options;
  const members = Array.from(options.members, (input, position) => toMember(input, position, scheme));
  const keys = members.map(({ key }) => key);
  checkKeySet({ keys, threshold });
  const ids = keys.map(memberId);
  const repeated = ids.findIndex((id, i) => ids.indexOf(id) < i);
  if (repeated >= 0) fail("invalid_key", `members[${repeated}] repeats an earlier key, which would count twice`);
  if (withinKeylessLimit(members).length < threshold) {
    const limit = `the chain takes ${MAX_KEYLESS_SIGNATURES} in a transaction`;
    fail("invalid_key", `This group could never sign: its threshold needs too many keyless signatures, and ${limit}`);
  }
  const publicKey = joinKey(scheme, { keys, threshold });
  const signing = withinKeylessLimit(members.filter(({ signer }) => signer)).slice(0, threshold);

  async function collect(message: Uint8Array, ask: (member: Member) => Promise<Uint8Array | undefined>) {
    if (signing.length < threshold) {
      const have = `The group needs ${threshold} signatures, and ${signing.length} of its members can sign here`;
      fail("missing_signature", `${have}; collect them one by one with signAsMember`);
    }
    const signatures = new Map<number, MemberSignature>();
    // One after another, since two members may share a device or a person's attention.
    for (const member of signing) {
      const given = await ask(member);
      const signature = given && splitSignature(member.publicKey.scheme, given).get(0);
      if (!signature || isFault(checkMember({ key: member.key, signature }, message))) {
        fail("invalid_signature", `members[${member.position}] gave no signature of this message by its key`);
      }
      signatures.set(member.position, signature);
    }
    return joinSignature(scheme, signatures);
  }

  function sign(message: Uint8Array, asking?: SigningOptions): Promise<Uint8Array> {
    const ask = async ({ signer, position }: Member) =>
      signer?.sign
        ? signer.sign(message, asking)
        : fail("unsupported", `members[${position}] can sign only transactions`);
    return collect(message, ask);
  }
  async function authenticate(message: Uint8Array, asking?: SigningOptions): Promise<Bytes> {
    const ask = async ({ signer }: Member) =>
      toProof(await askToAuthenticate(signer as Signer, message, asking?.signal))?.signature;
    return toAuthenticator({ publicKey, signature: await collect(checkMessage(message), ask) });
  }
  return {
    ...keySigner(publicKey, sign, options),
    authenticate,
    members: members.map((member) => member.publicKey),
    threshold,
    ...describeSigning(publicKey, signing),
  };
}

/**
 * Returns the account of a group of up to 32 Ed25519 keys, under the older MultiEd25519 scheme. For a new group, prefer
 * `multiKeyAccount`. It makes no request.
 *
 * @throws `AptosError` with the code `invalid_key` if a member is repeated or is not an Ed25519 key, or if the
 * threshold is out of range.
 * @example
 * const group = multiEd25519Account({ members: [alice, bob, carol.publicKey], threshold: 2 });
 * await aptos.send(group, payload); // Alice and Bob sign.
 */
export function multiEd25519Account(options: GroupOptions): Group {
  checkOptions("multiEd25519Account", options, KINDS, { aliases: ALIASES });
  return createGroup("multi-ed25519", options);
}

/**
 * Returns the account of a group of up to 32 keys of any kind, passkeys and keyless accounts included. It makes no
 * request. Keep every member's public key, their order and the threshold: the group cannot sign without them.
 *
 * If fewer than `threshold` members are signers, signing rejects with `missing_signature`. Use `signAsMember` then.
 *
 * @throws `AptosError` with the code `invalid_key` if a member is repeated or is itself a group, if the threshold is
 * out of range, or if it needs more than three keyless signatures.
 * @example
 * const group = multiKeyAccount({ members: [alice, bob, carol.publicKey], threshold: 2 });
 * await aptos.send(group, payload); // Alice and Bob sign.
 */
export function multiKeyAccount(options: GroupOptions): Group {
  checkOptions("multiKeyAccount", options, KINDS, { aliases: ALIASES });
  return createGroup("multi-key", options);
}
