// Every function that verifies, against every kind of account. The transactions are those that a real node accepted.
// Messages are signed by the official SDK, and by OpenSSL for a passkey, for which the official SDK has no account.
import * as official from "@aptos-labs/ts-sdk";
import {
  createClient,
  decodeTransaction,
  parseApt,
  signingMessage,
  toAuthenticationKey,
  toHex,
  utf8,
  verifyAuthenticator,
  verifyMessage,
  verifyText,
} from "aptos-sdk";
import { verifyAnyMessage } from "aptos-sdk/keyless";
import { createSignInServer } from "aptos-sdk/server";
import { createTestNode } from "aptos-sdk/testing";
import { explainRefusal, signInWithAptos, verifyTransaction, verifyWalletMessage } from "aptos-sdk/wallet";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { AUTHENTICATE, defineGuard } from "../support/guard.js";
import { newPasskeyAccount } from "../support/passkeys.js";
import { signerOf } from "../support/recorded-sign-ins.js";
import { bytesOf, responseOf, step } from "../support/recordings.js";
import { keyOf } from "../support/signers.js";

const SITE = { origin: "https://app.example.com" };
const recorded = (recording, name) => step(recording, `${name}: submit`);
const keylessUser = recorded("keyless", "first transaction").given.sender;

/** The test node has the accounts, and the recording has what the real node checked keyless signatures against. */
const KEYLESS_STATE = {
  Configuration: step("keyless", "configuration as BCS"),
  Groth16VerificationKey: step("keyless", "verification key as BCS"),
  PatchedJWKs: step("keyless", "JWKs as BCS"),
};
let aptos;

beforeAll(async () => {
  vi.setSystemTime((keylessUser.ephemeral.expiresAt - 3600) * 1000);
  const node = createTestNode();
  defineGuard(node);
  const fetch = async (url, init) => {
    const reply = KEYLESS_STATE[decodeURIComponent(new URL(url).pathname).split("::").at(-1)];
    return reply ? new Response(await responseOf(reply).arrayBuffer()) : node.fetch(url, init);
  };
  aptos = createClient({ network: "local", fetch, retries: 0 });
  const owner = await signerOf(recorded("abstraction", "appoint a deputy").given.sender);
  node.fund(owner, parseApt("10"));
  for (const name of ["appoint a deputy", "enable"]) {
    const { function: id, args } = recorded("abstraction", name).given.payload;
    await aptos.send(owner, { function: id, args });
  }
});
afterAll(() => void vi.useRealTimers());

/** A signer whose key, address and signatures are all the official SDK's. */
function fromOfficial(scheme, key, signBytes) {
  const isBare = scheme.endsWith("ed25519");
  const inSchemeForm = (value) => (isBare ? value.toUint8Array() : value.bcsToBytes());
  return {
    address: key.authKey().derivedAddress().toString(),
    publicKey: { scheme, bytes: inSchemeForm(key) },
    sign: async (message) => inSchemeForm(await signBytes(message)),
    authenticate: () => expect.unreachable(),
  };
}

const ofAccount = (scheme, account) => fromOfficial(scheme, account.publicKey, (message) => account.sign(message));
const ed25519Key = (n) => new official.Ed25519PrivateKey(keyOf(n), false);
const singleKey = (privateKey) => official.Account.fromPrivateKey({ privateKey, legacy: false });
const secp256k1 = () => singleKey(new official.Secp256k1PrivateKey(keyOf(2), false));

function multiEd25519() {
  const keys = [1, 2, 3].map(ed25519Key);
  const publicKey = new official.MultiEd25519PublicKey({
    publicKeys: keys.map((key) => key.publicKey()),
    threshold: 2,
  });
  return ofAccount("multi-ed25519", new official.MultiEd25519Account({ publicKey, signers: [keys[0], keys[2]] }));
}

function multiKey() {
  const signers = [singleKey(ed25519Key(1)), secp256k1()];
  const publicKeys = [ed25519Key(3).publicKey(), ...signers.map(({ publicKey }) => publicKey)];
  const group = official.MultiKeyAccount.fromPublicKeysAndSigners({ publicKeys, signaturesRequired: 2, signers });
  return ofAccount("multi-key", group);
}

/** The recorded proof, with a new ephemeral signature. */
function keyless() {
  const bytes = bytesOf(recorded("keyless", "first transaction").request.hex);
  const { sender } = official.SignedTransaction.deserialize(new official.Deserializer(bytes)).authenticator;
  const ephemeralKey = new official.Ed25519PrivateKey(keylessUser.ephemeral.privateKey);
  return fromOfficial("single-key", sender.public_key, (message) => {
    const ephemeralSignature = new official.EphemeralSignature(ephemeralKey.sign(message));
    return new official.AnySignature(
      new official.KeylessSignature({ ...sender.signature.signature, ephemeralSignature }),
    );
  });
}

const passkey = () => newPasskeyAccount({ ...SITE, rpId: "example.com" });
/** The official SDK joins the keys and the signatures. */
const groupWith = (makeMember) => async () => {
  const [member, other] = [await makeMember(), singleKey(ed25519Key(1))];
  const read = (type, bytes) => type.deserialize(new official.Deserializer(bytes));
  const publicKeys = [read(official.AnyPublicKey, member.publicKey.bytes), other.publicKey];
  return fromOfficial("multi-key", new official.MultiKey({ publicKeys, signaturesRequired: 2 }), async (message) => {
    const signatures = [read(official.AnySignature, await member.sign(message)), other.sign(message)];
    return new official.MultiKeySignature({ signatures, bitmap: [0, 1] });
  });
};

const abstracted = (name) => [
  recorded("abstraction", name),
  () => signerOf(recorded("abstraction", name).given.sender),
];

/** For each kind of account, a transaction that it sent and a signer for messages. */
const ACCOUNTS = {
  Ed25519: [
    recorded("signers", "multi-agent"),
    () => ofAccount("ed25519", official.Account.fromPrivateKey({ privateKey: ed25519Key(1) })),
  ],
  SingleKey: [recorded("signers", "SingleKey Ed25519"), () => ofAccount("single-key", singleKey(ed25519Key(1)))],
  secp256k1: [recorded("signers", "SingleKey secp256k1"), () => ofAccount("single-key", secp256k1())],
  MultiEd25519: [recorded("signers", "MultiEd25519, keys 0 and 2 of 3"), multiEd25519],
  MultiKey: [recorded("signers", "MultiKey, keys 1 and 2 of 3"), multiKey],
  passkey: [recorded("passkeys", "first transaction"), passkey],
  keyless: [recorded("keyless", "first transaction"), keyless],
  "group with a passkey": [recorded("passkeys", "MultiKey, a passkey and an Ed25519 key"), groupWith(passkey)],
  "group with a keyless account": [recorded("keyless", "MultiKey, with an Ed25519 key"), groupWith(keyless)],
  Ethereum: abstracted("ethereum"),
  Solana: abstracted("solana"),
  Sui: abstracted("sui"),
  "own function": abstracted("custom"),
};

/** Each takes a transaction, and says whether the function finds its sender's signature valid. */
const OF_TRANSACTIONS = {
  verifyAuthenticator: (signed) => verifyAuthenticator(signed.authenticator, signingMessage(signed)),
  verifyTransaction: (signed) => verifyTransaction(aptos, signed),
  explainRefusal: async (signed) => (await explainRefusal(aptos, signed)) === undefined,
};

/** Each has the signer sign `text`, and says whether the function takes that for its signature of "hello". */
const OF_MESSAGES = {
  verifyMessage: async (signer, text) => verifyMessage(signer, utf8("hello"), await signer.sign(utf8(text))),
  verifyText: async (signer, text) => verifyText(signer, "hello", await signer.sign(utf8(text))),
  verifyAnyMessage: async (signer, text) =>
    verifyAnyMessage(aptos, signer, utf8("hello"), await signer.sign(utf8(text))),
  async verifyWalletMessage({ address, publicKey, sign }, text) {
    const layout = (message) => `APTOS\nmessage: ${message}\nnonce: 1`;
    const signed = {
      address,
      fullMessage: layout("hello"),
      publicKey: { scheme: publicKey.scheme, bytes: toHex(publicKey.bytes) },
      signature: toHex(await sign(utf8(layout(text)))),
    };
    return verifyWalletMessage(aptos, signed, { message: "hello", nonce: "1" });
  },
  async signInServer(signer, text) {
    const site = signer.domain ? { origin: `https://${signer.domain}` } : SITE;
    const server = createSignInServer(aptos, { ...site, authenticationFunctions: [AUTHENTICATE] });
    const request = await server.request({ statement: "hello" });
    const signed = await signInWithAptos(aptos, signer, { ...request, statement: text }, site);
    return server.verify({ ...signed, input: { ...signed.input, statement: "hello" } }, request.nonce).then(
      ({ address }) => address === signer.address,
      (error) => (error.code === "invalid_signature" ? false : Promise.reject(error)),
    );
  },
};

const [YES, ANY_MESSAGE, TRANSACTION, EXPLAIN] = [true, "verifyAnyMessage", "verifyTransaction", "explainRefusal"];
const COLUMNS = [...Object.keys(OF_TRANSACTIONS), ...Object.keys(OF_MESSAGES)];
const _ = undefined;

/** YES judges, a name throws and names that function, and _ is not tried: an abstracted account has no key to pass. */
// biome-ignore format: a table
const EXPECTED = {
  //                               Authenticator Transaction explain Message   Text         Any  Wallet sign-in
  Ed25519:                        [YES,          YES,        YES, YES,         YES,         YES, YES,   YES],
  SingleKey:                      [YES,          YES,        YES, YES,         YES,         YES, YES,   YES],
  secp256k1:                      [YES,          YES,        YES, YES,         YES,         YES, YES,   YES],
  MultiEd25519:                   [YES,          YES,        YES, YES,         YES,         YES, YES,   YES],
  MultiKey:                       [YES,          YES,        YES, YES,         YES,         YES, YES,   YES],
  passkey:                        [TRANSACTION,  YES,        YES, ANY_MESSAGE, ANY_MESSAGE, YES, YES,   YES],
  keyless:                        [TRANSACTION,  YES,        YES, ANY_MESSAGE, ANY_MESSAGE, YES, YES,   YES],
  "group with a passkey":         [TRANSACTION,  YES,        YES, ANY_MESSAGE, ANY_MESSAGE, YES, YES,   YES],
  "group with a keyless account": [TRANSACTION,  YES,        YES, ANY_MESSAGE, ANY_MESSAGE, YES, YES,   YES],
  Ethereum:                       [TRANSACTION,  YES,        YES, _,           _,           _,   _,     YES],
  Solana:                         [TRANSACTION,  YES,        YES, _,           _,           _,   _,     YES],
  Sui:                            [TRANSACTION,  YES,        YES, _,           _,           _,   _,     YES],
  "own function":                 [TRANSACTION,  EXPLAIN,    YES, _,           _,           _,   _,     YES],
};

/** Resolves with a check's result, or with the function that its error says to use. */
async function answerOf(check) {
  try {
    return await check();
  } catch (error) {
    if (error.code !== "unsupported") throw error;
    return /Use (\w+)/.exec(error.message)?.[1] ?? error.message;
  }
}

describe.each(Object.entries(EXPECTED))("%s", (kind, row) => {
  const [submission, makeSigner] = ACCOUNTS[kind];
  const cells = COLUMNS.map((name, i) => [name, row[i]]).filter(([, expected]) => expected !== _);

  test.each(cells)("%s", async (name, expected) => {
    expect(submission.response.status).toBe(202);
    const sent = decodeTransaction(bytesOf(submission.request.hex));
    const [check, good, bad] =
      name in OF_TRANSACTIONS
        ? [OF_TRANSACTIONS[name], sent, { ...sent, maxGas: sent.maxGas + 1n }]
        : [OF_MESSAGES[name].bind(null, await makeSigner()), "hello", "other"];
    expect(await answerOf(() => check(good))).toBe(expected);
    expect([false, ...(expected === YES ? [] : [expected])]).toContain(await answerOf(() => check(bad)));
  });
});

test("a passkey that a wallet reports in compressed form verifies, as it does on a real node", async () => {
  const { hex } = recorded("passkeys", "compressed key, so the node gives another hash").request;
  expect(await verifyTransaction(aptos, hex)).toBe(true);
  const signer = await passkey();
  const point = signer.publicKey.bytes.subarray(2);
  const bytes = Uint8Array.of(2, 33, 2 + (point[64] & 1), ...point.subarray(1, 33));
  const compressed = { ...signer, publicKey: { scheme: "single-key", bytes } };
  for (const name of ["verifyWalletMessage", "signInServer"]) {
    expect(await OF_MESSAGES[name](compressed, "hello"), name).toBe(true);
  }
});

test("an SLH-DSA signature is never judged, even beside a keyless one that is valid", async () => {
  const key = bytesOf(`0520${"11".repeat(32)}`);
  const signature = bytesOf("040100");
  const other = keyless();
  const alone = { publicKey: { scheme: "single-key", bytes: key }, sign: async () => signature };
  const group = {
    publicKey: { scheme: "multi-key", bytes: Uint8Array.of(2, ...other.publicKey.bytes, ...key, 2) },
    sign: async (message) => Uint8Array.of(2, ...(await other.sign(message)), ...signature, 4, 0xc0, 0, 0, 0),
  };
  for (const { publicKey, sign } of [alone, group]) {
    const signer = { address: toAuthenticationKey(publicKey), publicKey, sign, authenticate: sign };
    for (const [name, check] of Object.entries(OF_MESSAGES)) {
      expect(await answerOf(() => check(signer, "hello")), name).toMatch(/cannot verify SLH-DSA/);
    }
  }
  const sent = decodeTransaction(bytesOf(recorded("signers", "SingleKey Ed25519").request.hex));
  const authenticator = Uint8Array.of(2, ...key, ...signature);
  const signed = { ...sent, sender: toAuthenticationKey(alone.publicKey), authenticator };
  for (const [name, check] of Object.entries(OF_TRANSACTIONS)) {
    expect(await answerOf(() => check(signed)), name).toMatch(/cannot verify SLH-DSA/);
  }
});
