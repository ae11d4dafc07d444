import {
  accountFromPrivateKey,
  createClient,
  encodeTransaction,
  findAccounts,
  getAuthenticationKey,
  multiEd25519Account,
  multiKeyAccount,
  openAccount,
  rotateKey,
  rotationPayload,
  signTransaction,
  toAuthenticationKey,
  toHex,
  transactionHash,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { bytesOf, jsonReply, responseOf, step, steps } from "../support/recordings.js";
import { clientOf, ed25519, everyScheme, recordedSigner, secp256k1, singleKey } from "../support/signers.js";

const submission = (name) => step("rotation", `${name}: submit`);
const senderOf = (name) => recordedSigner(submission(name).given.sender);
const functionOf = ({ function: id }) => id.replace("0x1::account::rotate_authentication_key", "…");
const accountReply = (key, sequence_number = "1") => jsonReply({ sequence_number, authentication_key: key });

async function expectRecorded({ given, request, response }, payload) {
  const { sequenceNumber, maxGas, gasPrice, expiresAt, chainId } = given;
  const signed = await signTransaction(
    await clientOf().build(given.sender, payload, { sequenceNumber, maxGas, gasPrice, expiresAt, chainId }),
    recordedSigner(given.sender),
  );
  expect(toHex(encodeTransaction(signed))).toBe(toHex(bytesOf(request.hex)));
  if (response.status === 202) expect(transactionHash(signed)).toBe(response.json.hash);
}

describe("the recording", () => {
  const BYTES = "vector<u8>";
  const PARAMS = {
    "0x1::aptos_account::transfer": ["address", "u64"],
    "…": ["u8", BYTES, "u8", BYTES, BYTES, BYTES],
    "…_from_public_key": ["u8", BYTES],
    "…_call": [BYTES],
  };

  test.each(steps("rotation").filter(({ name }) => name.endsWith(": submit")))(
    "$name has the recorded bytes",
    (recorded) => {
      const { payload } = recorded.given;
      return expectRecorded(recorded, { ...payload, params: PARAMS[functionOf(payload)] });
    },
  );

  test.each([
    ["to Ed25519, as the first transaction", "the new key"],
    ["to MultiEd25519", "to secp256k1, by its authentication key"],
    ["to secp256k1, by its authentication key", "the secp256k1 key"],
    ["to SingleKey Ed25519, by its public key", "the SingleKey key"],
  ])("rotationPayload makes the step %s", async (name, laterUse) => {
    const recorded = submission(name);
    const { sequenceNumber } = recorded.given;
    await expectRecorded(
      recorded,
      await rotationPayload({ account: senderOf(name), to: senderOf(laterUse), sequenceNumber }),
    );
  });

  test("the rotation that lost the account is made by the function that worked", async () => {
    const account = senderOf("to secp256k1, by a 64-byte public key");
    const payload = await rotationPayload({ account, to: senderOf("the account is now lost"), sequenceNumber: 8 });
    const { function: id, args } = submission("to secp256k1, by its authentication key").given.payload;
    expect(payload).toMatchObject({ function: id, args });

    const bytes = submission("to secp256k1, by a 64-byte public key").given.payload.args[1];
    const fatal = { account, to: { scheme: "single-key", bytes }, sequenceNumber: 8, unproven: true };
    await expect(rotationPayload(fatal)).rejects.toThrow(/not a valid Secp256k1/);
  });
});

describe("rotationPayload", () => {
  const chosen = async (account, to, more) =>
    functionOf(await rotationPayload({ account, to, sequenceNumber: 1, ...more }));

  test("chooses a function for every pair of schemes", async () => {
    const table = {};
    for (const [name, account] of Object.entries(everyScheme(1))) {
      table[name] = await Promise.all(Object.values(everyScheme(5)).map((to) => chosen(account, to)));
    }
    const fromLegacy = ["…", "…_from_public_key", "…_call", "…", "…_call"];
    const fromOthers = ["…_from_public_key", "…_from_public_key", "…_call", "…_from_public_key", "…_call"];
    expect(table).toEqual({
      Ed25519: fromLegacy,
      "SingleKey Ed25519": fromOthers,
      secp256k1: fromOthers,
      MultiEd25519: fromLegacy,
      MultiKey: fromOthers,
    });
  });

  test("a first transaction avoids the function that needs the account's resource", async () => {
    expect(await chosen(ed25519(1), singleKey(2), { sequenceNumber: 0 })).toBe("…_call");
  });

  test("an account that cannot sign a proof here rotates without one", async () => {
    const apart = multiEd25519Account({ members: [ed25519(1), ed25519(2).publicKey], threshold: 2 });
    for (const account of [apart, { ...ed25519(1), sign: undefined }]) {
      expect(await chosen(account, ed25519(3))).toBe("…_from_public_key");
    }
  });

  test("the new key must show that somebody holds it, unless the caller vouches for it", async () => {
    const group = multiKeyAccount({ members: [secp256k1(2), ed25519(3).publicKey], threshold: 2 });
    for (const to of [secp256k1(2).publicKey, group]) {
      await expect(chosen(ed25519(1), to)).rejects.toThrow(/unproven: true/);
      expect(await chosen(ed25519(1), to, { unproven: true })).toBe("…_call");
    }
    await expect(chosen(ed25519(1), { ...secp256k1(2), sign: secp256k1(3).sign })).rejects.toThrow(/does not match/);
    const refusing = { ...ed25519(2), sign: () => Promise.reject(new Error("refused on the device")) };
    await expect(chosen(ed25519(1), refusing)).rejects.toThrow("refused on the device");
  });

  test("refuses the present key, and an account without a key", async () => {
    await expect(chosen(ed25519(1), ed25519(1))).rejects.toThrow(/present key/);
    await expect(chosen(ed25519(1).address, ed25519(2))).rejects.toThrow(/publicKey/);
  });
});

describe("rotateKey", () => {
  const [account, next] = [senderOf("to MultiEd25519"), senderOf("to secp256k1, by its authentication key")];
  const chainWith = ({ publicKey }) => {
    const reply = accountReply(toAuthenticationKey(publicKey), "2");
    return { ...clientOf(reply), send: (_signer, { payloadFor }) => payloadFor(2n) };
  };

  test("makes the recorded payload for the sequence number that the queue gives it", async () => {
    const payload = await rotateKey(chainWith(account), account, next);
    await expectRecorded(submission("to MultiEd25519"), payload);
  });

  test("says when the chain holds another key", async () => {
    await expect(rotateKey(chainWith(next), account, next)).rejects.toThrow(/already has the new key/);
    await expect(rotateKey(chainWith(ed25519(1)), account, next)).rejects.toThrow(/another key/);
  });
});

describe("findAccounts", () => {
  const { address, privateKey } = submission("the new key").given.sender;
  const NOT_FOUND = jsonReply({ message: "Account not found", error_code: "account_not_found" }, 404);

  /** A node that answers the table's view as recorded, and knows these accounts and balances. */
  function chain(lookUp, accounts, balances = {}) {
    const fetch = async (url) => {
      const [, owner, balance] = /accounts\/(\w+)(\/balance)?/.exec(url) ?? [];
      if (balance) return responseOf(jsonReply(balances[owner] ?? 0));
      return responseOf(owner ? (accounts[owner] ?? NOT_FOUND) : step("rotation", `look up ${lookUp}: as BCS`));
    };
    return createClient({ network: "local", fetch });
  }

  test("case: Rotated key", async () => {
    const alone = accountFromPrivateKey(privateKey);
    expect(alone.address).not.toBe(address);
    const found = await findAccounts(chain("the new key", { [address]: step("rotation", "account") }), alone);
    expect(found).toEqual([address]);
    expect(openAccount(privateKey, { address: found[0] })).toMatchObject({ address, publicKey: alone.publicKey });
  });

  test("case: Rotated key: a stale or missing entry", async () => {
    const [stale, present] = [senderOf("to secp256k1, by its authentication key"), senderOf("the secp256k1 key")];
    const accounts = { [address]: accountReply(toAuthenticationKey(present.publicKey)) };
    expect(await findAccounts(chain("the stale key", accounts), stale)).toEqual([]);
    const unlisted = chain("the secp256k1 key", accounts);
    expect(await findAccounts(unlisted, present)).toEqual([]);
    expect(await findAccounts(unlisted, present, { candidates: [ed25519(1), address, address] })).toEqual([address]);
    await expect(findAccounts(unlisted, present, { candidates: address })).rejects.toThrow(
      /candidates must be an array/,
    );
  });

  test("gives a key's own address once that is in use, and until it is rotated away", async () => {
    const key = ed25519(1);
    const own = key.address;
    const find = (...state) => findAccounts(chain("the previous key", ...state), key);
    expect(await find({ [own]: accountReply(own, "0") })).toEqual([]);
    expect(await find({}, { [own]: 1 })).toEqual([own]);
    expect(await find({ [own]: accountReply(own) })).toEqual([own]);
    expect(await find({ [own]: accountReply(address) })).toEqual([]);
  });

  test("a node's failure is not taken for an unused account", async () => {
    await expect(getAuthenticationKey(clientOf(jsonReply({ message: "down" }, 400)), address)).rejects.toThrow(/400/);
    await expect(getAuthenticationKey(clientOf(jsonReply({})), address)).rejects.toMatchObject({
      code: "invalid_reply",
    });
  });
});
