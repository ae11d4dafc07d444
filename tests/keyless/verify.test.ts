import { bn254 } from "@noble/curves/bn254.js";
import { createClient, multiKeyAccount, signingMessage, signMessage, toHex, utf8 } from "aptos-sdk";
import { createEphemeralKey, keylessAccount, verifyAnyMessage } from "aptos-sdk/keyless";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { isProofValid } from "../../src/keyless/groth16.js";
import { scalarBytes, toScalar } from "../../src/keyless/poseidon.js";
import { withProof } from "../../src/keyless/statement.js";
import { forgeProof, verificationKeyOf } from "../../src/testing/identity/prover.js";
import { tokenWith } from "../support/keyless.js";
import { recordedKeyless } from "../support/recorded-sign-ins.js";
import { bytesOf, jsonReply, responseOf, step } from "../support/recordings.js";
import { ed25519, unsignedTransfer } from "../support/signers.js";

const user = step("keyless", "first transaction: submit").given.sender;
const MESSAGE = utf8("hello");
const NOW = user.ephemeral.expiresAt - 60;
const numbers = (record) => Object.fromEntries(Object.entries(record).map(([name, text]) => [name, BigInt(text)]));

/** A client whose node gives the real node's BCS. */
function recordedClient(replace = {}, now = NOW) {
  vi.setSystemTime(now * 1000);
  onTestFinished(() => void vi.useRealTimers());
  const replies = {
    Configuration: step("keyless", "configuration as BCS"),
    Groth16VerificationKey: step("keyless", "verification key as BCS"),
    PatchedJWKs: step("keyless", "JWKs as BCS"),
    v1: jsonReply({ chain_id: 4, ledger_version: "1", ledger_timestamp: `${NOW}000000` }),
    ...replace,
  };
  const fetch = async (url) => responseOf(replies[/(\w+)\/?$/.exec(decodeURIComponent(url))[1]]);
  return createClient({ network: "local", fetch, retries: 0 });
}

describe("verifyAnyMessage", () => {
  const account = recordedKeyless(user);

  test("takes a keyless signature of this message, alone or in a group, and of no other", async () => {
    const aptos = recordedClient();
    for (const signer of [account, multiKeyAccount({ members: [ed25519(1), account], threshold: 2 })]) {
      const signature = await signMessage(signer, MESSAGE);
      expect(await verifyAnyMessage(aptos, signer, MESSAGE, signature)).toBe(true);
      expect(await verifyAnyMessage(aptos, signer, utf8("other"), signature)).toBe(false);
    }
  });

  test("refuses a stranger who puts an ephemeral key of their own under the user's public proof", async () => {
    const ephemeralKey = createEphemeralKey({ expiresAt: user.ephemeral.expiresAt });
    const [header, payload] = user.jwt.split(".");
    const claims = { ...JSON.parse(Buffer.from(payload, "base64url")), nonce: ephemeralKey.nonce };
    const jwt = tokenWith(claims).replace(/^[^.]+/, header);
    const stolen = {
      ...user.proof,
      expiryHorizon: user.expHorizonSecs,
      trainingWheelsSignature: user.trainingWheelsSignature,
    };
    // Without training wheels, only the pairing stands in the way.
    const { hex } = step("keyless", "configuration as BCS").response;
    const withoutWheels = { response: { status: 200, hex: hex.replace(/0120f0d78e[\da-f]{58}/, "00") } };
    expect(withoutWheels.response.hex).not.toBe(hex);
    for (const aptos of [recordedClient(), recordedClient({ Configuration: withoutWheels })]) {
      expect(await verifyAnyMessage(aptos, account, MESSAGE, await account.sign(MESSAGE))).toBe(true);
      for (const proof of [stolen, "publish-jwt"]) {
        const forger = keylessAccount({ jwt, pepper: user.pepper, ephemeralKey, proof });
        expect(forger.address).toBe(user.address);
        expect(await verifyAnyMessage(aptos, account, MESSAGE, await forger.sign(MESSAGE))).toBe(false);
      }
    }
  });

  test("goes by this machine's clock when the node's lags", async () => {
    const aptos = recordedClient({}, user.ephemeral.expiresAt + 1);
    expect(await verifyAnyMessage(aptos, account, MESSAGE, await account.sign(MESSAGE))).toBe(false);
  });

  test.each([
    ["fails", jsonReply({ message: "down" }, 503), "api_error"],
    ["gives other bytes", { response: { status: 200, hex: "0x01" } }, "invalid_reply"],
  ])("a node that %s is an error, and no verdict", async (_, reply, code) => {
    const verdict = verifyAnyMessage(
      recordedClient({ PatchedJWKs: reply }),
      account,
      MESSAGE,
      await account.sign(MESSAGE),
    );
    await expect(verdict).rejects.toMatchObject({ code });
  });

  test("a transaction in its keyless form is neither signed nor verified as a message", async () => {
    const certificate = {
      type: "ZeroKnowledge",
      proof: Object.fromEntries(Object.entries(user.proof).map(([k, v]) => [k, bytesOf(v)])),
    };
    const message = withProof(signingMessage(await unsignedTransfer(account)), certificate);
    await expect(signMessage(account, message)).rejects.toThrow(/could move funds/);
    expect(await verifyAnyMessage(recordedClient(), account, message, await account.sign(message))).toBe(false);
  });

  test("what cannot be verified is an error", async () => {
    const key = { scheme: "single-key", bytes: `0x0520${"11".repeat(32)}` };
    await expect(verifyAnyMessage(recordedClient(), key, MESSAGE, "0x040100")).rejects.toMatchObject({
      code: "unsupported",
    });
  });
});

describe("Groth16", () => {
  const { given, response } = step("keyless", "verification key");
  const trapdoor = numbers(given.trapdoor);
  const key = verificationKeyOf(trapdoor);
  const input = toScalar(bytesOf(user.publicInputsHash));
  const { a, b } = numbers(user.proofScalars);
  const proof = forgeProof(trapdoor, input, a, b);

  test("the stand-in prover gives the key and the proof that a real node took", () => {
    const inHex = (value) =>
      JSON.parse(JSON.stringify(value, (_, one) => (one instanceof Uint8Array ? toHex(one) : one)));
    expect(inHex(key)).toEqual(response.json.data);
    expect(inHex(proof)).toEqual({ type: "Groth16", ...user.proof });
  });

  const withFlag = (bytes, flag) => Uint8Array.of(...bytes.subarray(0, -1), bytes.at(-1) ^ flag);
  const { Fp } = bn254.fields;
  test.each([
    ["the other y", { a: withFlag(proof.a, 0x80) }],
    ["infinity's flag", { c: withFlag(proof.c, 0x40) }],
    ["zeros", { a: new Uint8Array(32), b: new Uint8Array(64), c: new Uint8Array(32) }],
    ["an x above the field", { a: scalarBytes(toScalar(proof.a) + Fp.ORDER) }],
    ["a point of G2's curve outside its subgroup", { b: Uint8Array.of(1, ...new Uint8Array(63)) }],
  ])("a proof with %s is refused", (_, change) => {
    expect(isProofValid({ ...proof, ...change }, input, key)).toBe(false);
  });

  test("a proof that was good once is not remembered for another input or key", () => {
    expect(isProofValid(proof, input, key)).toBe(true);
    expect(isProofValid(proof, input + 1n, key)).toBe(false);
    expect(isProofValid(proof, input, { ...key, delta_g2: key.gamma_g2 })).toBe(false);
  });
});
