import { accountFromPrivateKey, generateSecp256k1Account, singleKeyAccount, toHex, utf8 } from "aptos-sdk";
import {
  decryptTransfers,
  deriveDecryptionKey,
  generateDecryptionKey,
  importDecryptionKey,
} from "aptos-sdk/confidential";
import { describe, expect, test } from "vitest";
import { decrypt, encrypt, keyPairOf, MAX_STORED_CHUNK } from "../../src/confidential/crypto/elgamal.js";
import { logarithm } from "../../src/confidential/crypto/logarithm.js";
import { startPace } from "../../src/confidential/crypto/pace.js";
import { oddMultiples, publicSum, secretSum } from "../../src/confidential/crypto/sums.js";
import { startTranscript } from "../../src/confidential/crypto/transcript.js";
import * as calls from "../../src/confidential/entry-functions.js";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { bytesOf } from "../support/recordings.js";
import { Point, pointOf, recorded, scalarOf, seededDraws, steps } from "./recording.js";
import { makersAccept, provedInRange } from "./wasm.js";

const pace = startPace();
const ORDER = Point.Fn.ORDER;

function asRecorded(value) {
  if (value instanceof Uint8Array) return toHex(value);
  if (Array.isArray(value)) return value.map(asRecorded);
  return typeof value === "bigint" ? `${value}` : value;
}

function rebuild({ sender, payload, secrets }) {
  const { chainId, oldBalance } = secrets;
  const key = keyPairOf(scalarOf(secrets.decryptionKey));
  const prover = { chainId, owner: sender.address, asset: "0xa", key, draw: seededDraws(secrets.seed), pace };
  const spend = oldBalance && {
    balance: { commitments: oldBalance.P.map(pointOf), handles: oldBalance.R.map(pointOf) },
    available: BigInt(oldBalance.value),
    amount: BigInt(secrets.amount ?? 0),
    auditor: secrets.auditorKey && pointOf(secrets.auditorKey),
  };
  const to = payload.args[1];
  return {
    register_raw: () => calls.registerCall(prover),
    normalize_raw: () => calls.normalizeCall(prover, spend),
    withdraw_to_raw: () => calls.withdrawCall(prover, spend, to),
    rotate_encryption_key_raw: () =>
      calls.rotateKeyCall(prover, spend.balance.handles, keyPairOf(scalarOf(secrets.newDecryptionKey))),
    confidential_transfer_raw() {
      const readers = { recipientKey: pointOf(secrets.recipientKey), voluntaryAuditors: payload.args[9].map(pointOf) };
      return calls.transferCall(prover, { ...spend, to, ...readers }, bytesOf(payload.args.at(-1)));
    },
  }[payload.function.split("::")[2]]();
}

describe("with the recording's draws", () => {
  const proofs = steps.filter(({ secrets }) => secrets);

  test("every kind of proof is there", () => {
    expect([proofs.length, new Set(proofs.map(({ payload }) => payload.function)).size]).toEqual([14, 5]);
  });

  test.each(proofs)("$name is rebuilt byte for byte", async (step) => {
    const payload = await rebuild(step);
    expect({ function: payload.function, args: asRecorded(payload.args) }).toEqual(step.payload);
  });
});

test("the transcript gives Merlin's published challenge", () => {
  const transcript = startTranscript("test protocol");
  transcript.append("some label", utf8("some data"));
  expect(toHex(transcript.challenge("challenge", 32))).toBe(
    "0xd5a21972d0d5fe320c0d263fac7fffb8145aa640af6e9bca177c03c7efcf0615",
  );
});

describe("the makers' verifier", () => {
  const random = seededDraws("amounts");

  test.each([
    [0n, 4],
    [2n ** 64n - 1n, 4],
    [0xffff_0000_8000_0001n, 4],
    [0x7fff_fffe_0001_0000_ffff_0000_0000_ffffn, 8],
    [BigInt.asUintN(64, random()), 4],
  ])("accepts the proof of %s in %s chunks, and only for its own commitments", async (value, chunks) => {
    const [proof, commitments] = await provedInRange(value, chunks);
    expect(makersAccept(proof, commitments)).toBe(true);
    expect(makersAccept(proof, commitments.toReversed())).toBe(false);
  });
});

describe("sums", () => {
  const draw = seededDraws("sums");
  const point = Point.BASE.multiply(draw());
  const EDGES = [0n, 1n, 2n, 63n, 64n, 65n, 2n ** 128n, 2n ** 252n - 1n, 2n ** 252n, ORDER - 2n, ORDER - 1n];

  test.each([16, 64])("agree with noble at the edges, with tables of %i", async (size) => {
    const multiples = oddMultiples(point, size);
    for (const scalar of [...EDGES, draw(), draw()]) {
      const sums = [await secretSum([[scalar, multiples]], pace), await publicSum([[scalar, multiples]], pace)];
      expect(sums.map(String), `${scalar}`).toEqual(Array(2).fill(`${point.multiplyUnsafe(scalar)}`));
    }
  });

  test("a secret sum reads the same entries in the same order for every scalar", async () => {
    const multiples = oddMultiples(point, 8);
    async function readsFor(scalar) {
      const reads = [];
      const get = (table, name) => reads.push(name) && table[name];
      await secretSum([[scalar, new Proxy(multiples, { get })]], pace);
      return reads.join();
    }
    const traces = await Promise.all(EDGES.map(readsFor));
    expect(new Set(traces).size).toBe(1);
    expect(traces[0]).toContain("1,length,2,length,3");
  });
});

describe("decrypting", () => {
  test.each(steps.filter(({ decrypted }) => decrypted))("$name", async ({ balance, decrypted }) => {
    const points = (list) => list.map(({ data }) => pointOf(data));
    const ciphertext = { commitments: points(balance.P), handles: points(balance[decrypted.handles]) };
    const value = await decrypt(ciphertext, scalarOf(decrypted.decryptionKey), MAX_STORED_CHUNK, pace);
    expect(value).toBe(BigInt(decrypted.value));
  });

  test("a balance above 64 bits", async () => {
    const draw = seededDraws("wide");
    const { dk, ek } = keyPairOf(draw());
    const { commitments, randomness } = encrypt(2n ** 127n + 5n, 8, draw);
    const handles = randomness.map((r) => ek.multiply(r));
    expect(await decrypt({ commitments, handles }, dk, MAX_STORED_CHUNK, pace)).toBe(2n ** 127n + 5n);
  });

  test("the logarithm is found at the edges of each step, batch and table", async () => {
    const edges = [1, 2 ** 12, 2 ** 13, 2 ** 16, 2 ** 17, 2 ** 21, 2 ** 24, 2 ** 24 + 2 ** 15];
    for (const value of edges.flatMap((edge) => [edge - 1, edge, edge + 1]).map(BigInt)) {
      // Decoding picks another of the element's four points than multiplying does.
      const point = Point.fromBytes(Point.BASE.multiplyUnsafe(value).toBytes());
      expect(await logarithm(point, MAX_STORED_CHUNK, pace)).toBe(value);
    }
    expect(await logarithm(Point.BASE.negate(), 2 ** 16, pace)).toBeUndefined();
    expect(await logarithm(Point.BASE.multiply(2n ** 16n + 1n), 2 ** 16, pace)).toBeUndefined();
  });

  test("a transfer's amount is read by its sender, its recipient and both auditors, and by nobody else", async () => {
    const name = "transfer with an auditor and a voluntary one";
    const { sender, payload, secrets } = recorded(name);
    const receipt = recorded(`${name}: result`);
    const recipientKey = recorded("rotate the key").secrets.newDecryptionKey;
    const transfer = {
      from: sender.address,
      to: payload.args[1],
      asset: "0xa",
      amount: 70_000n,
      memo: new Uint8Array(),
    };
    for (const key of [secrets.decryptionKey, recipientKey, ...secrets.auditorDecryptionKeys]) {
      expect(await decryptTransfers(receipt, key)).toEqual([transfer]);
    }
    expect(await decryptTransfers(receipt, generateDecryptionKey())).toEqual([]);
  });

  test("a transfer with no auditor has its memo", async () => {
    const transfers = await decryptTransfers(
      recorded("transfer: result"),
      recorded("ben registers").secrets.decryptionKey,
    );
    expect(transfers).toMatchObject([{ amount: 123_456_789n, memo: utf8("rent") }]);
  });
});

describe("a decryption key", () => {
  const { sender, secrets, payload } = recorded("ann registers");
  const ann = accountFromPrivateKey(sender.privateKey);

  test("is derived as wallets derive it, under either scheme of an Ed25519 key", async () => {
    for (const signer of [ann, singleKeyAccount(sender.privateKey)]) {
      const key = await deriveDecryptionKey(signer, "mainnet");
      expect([key.exportDecryptionKey(), key.encryptionKey]).toEqual([secrets.decryptionKey, payload.args[1]]);
    }
    expect((await deriveDecryptionKey(ann, "testnet")).encryptionKey).not.toBe(payload.args[1]);
    expect(await errorOf(deriveDecryptionKey(ann, "Mainnet"))).toMatchObject({ code: "invalid_argument" });
  });

  test.each([
    ["do not repeat", { ...ann, sign: async () => crypto.getRandomValues(new Uint8Array(64)) }],
    ["as they are", { ...ann, sign: (message) => ann.sign(Uint8Array.of(0, ...message)) }],
    ["one Ed25519 key", generateSecp256k1Account()],
    ["one Ed25519 key", { address: ann.address, authenticate: ann.authenticate }],
  ])("is not derived from a signer that could lose it: %s", async (words, signer) => {
    const error = await errorOf(deriveDecryptionKey(signer, "mainnet"));
    expect(error).toMatchObject({ code: "unsupported", message: expect.stringContaining(words) });
  });

  test("is imported as people save it, and reduced", () => {
    const text = secrets.decryptionKey;
    const aboveOrder = Buffer.from((scalarOf(text) + ORDER).toString(16).padStart(64, "0"), "hex").reverse();
    for (const saved of [text, `\uFEFF ${text.toUpperCase()}\r\n`, text.slice(2), bytesOf(text), aboveOrder]) {
      expect(importDecryptionKey(saved).encryptionKey).toBe(payload.args[1]);
    }
  });

  test("shows in no log, and a bad one in no error", async () => {
    const text = secrets.decryptionKey;
    const bad = [text.slice(0, 40), `${text}0`, sender.privateKey, scalarOf(text), new Uint8Array(32), ann, undefined];
    const errors = await Promise.all(bad.map((input) => errorOf(() => importDecryptionKey(input))));
    expect(errors.map(({ code }) => code)).toEqual(bad.map(() => "invalid_key"));
    const shown = [importDecryptionKey(text), ...errors].map(everythingShownOf).join();
    expect(shown).toContain(payload.args[1]);
    for (const secret of [text.slice(2, 20), `${scalarOf(text)}`.slice(0, 20)]) expect(shown).not.toContain(secret);
  });
});
