// Plays the three recordings of signing in against the test node, and holds the SDK to each submission on the way.
import {
  createClient,
  encodeTransaction,
  signTransaction,
  toAuthenticationKey,
  toHex,
  transactionHash,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { explainRefusal, verifyTransaction } from "aptos-sdk/wallet";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { defineGuard } from "../support/guard.js";
import { ISSUED_AT, signerOf } from "../support/recorded-sign-ins.js";
import { bytesOf, step, steps } from "../support/recordings.js";
import { optionsOf } from "../transactions/recorded.js";

beforeEach(() => void vi.useFakeTimers({ toFake: ["Date", "performance"], now: new Date(ISSUED_AT) }));
afterEach(() => void vi.useRealTimers());

const NOT_THE_PROOF = /training wheels signature does not verify/;
const NOT_THE_TEXT = /wallet's signature is not this account's signature of the text/;
const ANOTHER_CHALLENGE = /signed another challenge/;
const RETIRED_KEY = /not among the issuer's keys on the chain\. If it has been retired, sign in again/;

/** What `explainRefusal` must say of each refused submission. */
const CAUSES = {
  keyless: {
    "fresh chain: keyless": /no Groth16 verification key/,
    "a limit from the simulation with no key": undefined,
    "four keyless signatures": /4 keyless signatures, and the chain takes 3/,
    "three keyless signatures and a keyless payer": /4 keyless signatures, and the chain takes 3/,
    "expired ephemeral key": /has expired\. Sign in again/,
    "unknown kid": /if it is new, try again in a few seconds/,
    "horizon too long": /horizon of \d+ s is above the chain's 10000000/,
    "horizon differs from the proof's": NOT_THE_PROOF,
    "proof for another verification key": /for another verification key/,
    "no training wheels signature": /lacks a training wheels signature/,
    "a stranger's training wheels signature": NOT_THE_PROOF,
    "header written anew": NOT_THE_PROOF,
    "alg differs from the JWK's": /another algorithm/,
    "unlisted override aud": /does not list it as a recovery service/,
    "the ordinary signing message": /did not sign this transaction together with its proof/,
    "the proof left out of the message": /did not sign this transaction together with its proof/,
    "another pepper": /another key.*original pepper/,
    "another aud": /another key.*client id/,
    "open JWT, wrong blinder": /nonce is not the one of this ephemeral key, expiry and blinder/,
    "open JWT, wrong pepper": /the pepper do not give this account's key/,
    "open JWT, expiry exactly at the horizon": /expires too long after/,
    "after the backup: keyless alone": /add a backup, sign with the new key or group/,
    "federated: before installing":
      /no keys of the issuer "https:..tenant.example.". The owner of 0x0403\w+ must install/,
    "federated: its issuer under a plain keyless key": /needs a jwkAddress/,
    "federated: the dropped key": RETIRED_KEY,
    "federated: the 3072-bit key": /not RSA-2048/,
    "federated: the same kid at 0x1 wins": /the issuer's key is not the one that was proved/,
    "rotated: the old sign-in": RETIRED_KEY,
  },
  passkeys: {
    "high S": /low s/,
    "DER left as it is": /not DER/,
    "challenge of another transaction": ANOTHER_CHALLENGE,
    "challenge not hashed": ANOTHER_CHALLENGE,
    "challenge hashed with SHA-256": ANOTHER_CHALLENGE,
    "challenge encoded twice": ANOTHER_CHALLENGE,
    "no origin": /client data is not JSON with a known type, an origin/,
    "unknown type": /client data is not JSON with a known type, an origin/,
    "client data written anew": /changed after signing/,
    "signed by another passkey": /by another passkey/,
    "another passkey's public key": /account has another key/,
    "a bare P-256 signature": /not this key's kind of signature/,
  },
  abstraction: {
    "custom, refused before enabling": /has not enabled \w+::deputy::authenticate/,
    "custom, refused for another deputy": /deputy::authenticate refused the signature$/,
    "custom, refused for the digest": /digest is not the one of this transaction/,
    "custom, refused for a function that is not enabled": /has not enabled \w+::deputy::slowly/,
    "custom, refused as too costly": /slowly takes more gas .* 600 units/,
    "custom, refused after disabling": /has not enabled/,
    "ethereum, with only the gas that simulation gave": /takes more gas than maxGas/,
    "ethereum, refused for the network's name": NOT_THE_TEXT,
    "solana, refused for the network's name": NOT_THE_TEXT,
    "sui, refused for the network's name": NOT_THE_TEXT,
    "three wallets, refused as too costly together": /authenticate and .* takes more gas .* 600 units/,
    "ethereum, refused for v": NOT_THE_TEXT,
    "ethereum, refused for another key": NOT_THE_TEXT,
    "ethereum, refused for another domain's account": /identity and domain give the account 0x\w+, not 0x48f2/,
    "ethereum, refused for Ethereum's chain id": NOT_THE_TEXT,
    "ethereum, refused for a padded address in the text": NOT_THE_TEXT,
    "ethereum, refused for signature variant 0": /variant 0, which the chain has retired/,
    "ethereum, refused for a script": /no script/,
    "ethereum, refused for a multisig payload": /no multisig/,
    "solana, refused for a line that the wallet added": NOT_THE_TEXT,
    "sui, refused for a bare signature": NOT_THE_TEXT,
    "derivable, refused for a function that is not registered": /not registered for derivable accounts/,
  },
};

/** Refusals that are about gas: their signatures are good. */
const WELL_SIGNED = /a limit from|with only the gas|too costly together/;
/** Calls that the test node prices differently, or a wallet's text of another length than its figure is for. */
const OTHER_GAS =
  /secondary|backup key|install|drop the|appoint|enable|disable|script|unfunded|first transaction simulated|any text|lower case|120 char|rotates|0x7|sponsored, signing/;
/** A real node also charges a little for storing a longer transaction. */
const GAS_TOLERANCE = 2;
const BACKUP = "upsert_ed25519_backup_key_on_keyless_account";

const timeOf = ({ response }) => Number(response.headers["x-aptos-ledger-timestampusec"]) / 1e6;

function store(node, { response: { json } }) {
  const withOptions = JSON.parse(JSON.stringify(json.data), (_, value) =>
    value?.vec ? (value.vec[0] ?? null) : value,
  );
  node.setResource("0x1", json.type, withOptions);
}

/** Does to the test node what governance, or Move code that it lacks, did to the recorded chain. */
function follow(node, recorded) {
  const { name, given } = recorded;
  if (/^(configuration|training wheels off: configuration|rotated: JWKs)$/.test(name)) store(node, recorded);
  if (name === "training wheels off: configuration") {
    for (const later of ["verification key", "JWKs"]) store(node, step("keyless", later));
  }
  if (name === "after the backup: keyless alone: submit") {
    const [keyless, backup] = step("keyless", "add a backup key: submit").given.payload.args;
    const bytes = `0x02${keyless.slice(2)}0020${backup.slice(2)}01`;
    node.setAuthenticationKey(given.sender.address, toAuthenticationKey({ scheme: "multi-key", bytes }));
  }
}

function setUp(time) {
  const node = createTestNode({ time });
  defineGuard(node);
  const params = ["&signer", ...Array(3).fill("vector<u8>")];
  const backup = { name: BACKUP, is_entry: true, is_view: false, generic_type_params: [], params, return: [] };
  node.defineModule({ address: "0x1", name: "account", exposed_functions: [backup], structs: [] }, { [BACKUP]() {} });
  return { node, aptos: createClient({ network: "local", fetch: node.fetch, retries: 0 }) };
}

async function rebuild(aptos, given) {
  const { sender, secondarySigners = [], feePayer, payload, senderSignsPayerAs } = given;
  const options = { ...optionsOf(given), ...(senderSignsPayerAs && { feePayer: true }) };
  const signers = await Promise.all([sender, ...secondarySigners, ...(feePayer ? [feePayer] : [])].map(signerOf));
  return signTransaction(await aptos.build(signers[0], payload, options), ...signers);
}

async function checkAccepted(aptos, { name, given, request, response }) {
  const rebuilt = await rebuild(aptos, given);
  expect.soft(transactionHash(rebuilt), name).toBe(response.json.hash);
  // A compressed key is expanded first, as the node does before it takes the hash.
  if (!name.startsWith("compressed key")) expect.soft(toHex(encodeTransaction(rebuilt)), name).toBe(request.hex);
  const verdict = await verifyTransaction(aptos, request.hex).catch((error) => error.code);
  expect.soft(verdict, name).toBe(/^custom|through itself|0x7/.test(name) ? "unsupported" : true);
}

async function checkRefused(aptos, { name, request }, causes) {
  const title = name.replace(": submit", "");
  expect.soft(causes, name).toHaveProperty([title]);
  expect
    .soft(await explainRefusal(aptos, request.hex), name)
    .toEqual(causes[title] && expect.stringMatching(causes[title]));
  const verdict = await verifyTransaction(aptos, request.hex).catch(() => false);
  expect.soft(verdict, name).toBe(WELL_SIGNED.test(name));
}

function compareReplies({ name, response }, status, bytes) {
  const wanted = response.json;
  const json = wanted && JSON.parse(bytes);
  const codes = (reply) => [reply?.error_code, reply?.vm_error_code, reply?.vm_error_code && reply.message];
  expect.soft([status, ...codes(json)], name).toEqual([response.status, ...codes(wanted)]);
  const [expected, actual] = [[wanted].flat()[0], [json].flat()[0]];
  if (expected?.vm_status) {
    if (!name.includes("script")) expect.soft(actual.success, name).toBe(expected.success);
    if (expected.signature) expect.soft(actual.signature, name).toEqual(expected.signature);
    if (!OTHER_GAS.test(name))
      expect.soft(Math.abs(actual.gas_used - expected.gas_used), name).toBeLessThanOrEqual(GAS_TOLERANCE);
  } else if (response.hex) expect.soft(toHex(bytes), name).toBe(response.hex);
  else if (status === 200 && !/^(fund|module|sign-in)/.test(name)) expect.soft(json, name).toEqual(wanted);
}

test.each([
  ["keyless", { accepted: 41, refused: 28 }],
  ["passkeys", { accepted: 18, refused: 12 }],
  ["abstraction", { accepted: 34, refused: 22 }],
])(
  "%s: what was accepted is rebuilt and verifies, and what was refused is refused and explained",
  async (recording, counts) => {
    const all = steps(recording);
    const { node, aptos } = setUp(timeOf(all.find(timeOf)));
    // The recordings share a chain, on which this recipient already held APT.
    if (recording === "passkeys") node.fund(all.find(({ given }) => given).given.payload.args[0], 1n);
    const seen = { accepted: 0, refused: 0 };
    let lastHash;
    for (const recorded of all) {
      const { request, response } = recorded;
      if (timeOf(recorded) >= node.time + 1) node.advanceTime(Math.floor(timeOf(recorded)) - node.time);
      follow(node, recorded);
      if (request.path === "/v1/transactions") {
        const isAccepted = response.status === 202;
        await (isAccepted ? checkAccepted : checkRefused)(aptos, recorded, CAUSES[recording]);
        seen[isAccepted ? "accepted" : "refused"]++;
      }
      const body = request.hex ? bytesOf(request.hex) : JSON.stringify(request.json);
      const path = request.path.replace(/(?<=by_hash\/).*/, lastHash);
      const reply = await node.fetch(`http://node${path}`, { method: request.method, headers: request.headers, body });
      const bytes = Buffer.from(await reply.arrayBuffer());
      if (reply.status === 202) lastHash = JSON.parse(bytes).hash;
      compareReplies(recorded, reply.status, bytes);
    }
    expect(seen).toEqual(counts);
  },
);
