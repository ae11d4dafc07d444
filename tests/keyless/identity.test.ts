import { createEphemeralKey, keylessAccount, keylessAddress } from "aptos-sdk/keyless";
import { describe, expect, test, vi } from "vitest";
import { poseidon } from "../../src/keyless/poseidon.js";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { tokenWith } from "../support/keyless.js";
import { recordedKeyless } from "../support/recorded-sign-ins.js";
import { bytesOf, step } from "../support/recordings.js";
import { secp256k1 } from "../support/signers.js";

const senderOf = (name) => step("keyless", `${name}: submit`).given.sender;
const user = senderOf("first transaction");
const { jwt, pepper } = user;
const CLAIMS = { iss: "https://id.example", aud: "app", sub: "secret-user", email: "secret@example.com" };

test("Poseidon gives circom's hash of 1 and 2", () => {
  expect(poseidon([1n, 2n])).toBe(7853200120776062878684798364095072458815029376092732009249414926327459813530n);
});

describe("createEphemeralKey", () => {
  const { privateKey, expiresAt, blinder, nonce } = user.ephemeral;

  test.each([blinder, blinder.slice(2), ` ${blinder.toUpperCase()}\n`, bytesOf(blinder)])(
    "gives the recorded nonce",
    (blinder) => {
      expect(createEphemeralKey({ privateKey, expiresAt, blinder }).nonce).toBe(nonce);
    },
  );

  test("by default is new each time, and ends on the hour within two weeks", () => {
    vi.setSystemTime("2027-01-01T10:59:59Z");
    const [first, second] = [createEphemeralKey(), createEphemeralKey()];
    vi.useRealTimers();
    expect(first.expiresAt).toBe(Date.parse("2027-01-15T10:00:00Z") / 1000);
    expect(first.nonce).not.toBe(second.nonce);
    expect(createEphemeralKey(JSON.parse(JSON.stringify(first.exportSecrets()))).nonce).toBe(first.nonce);
  });

  test.each([
    [{ expiresAt: Date.now() }, /not milliseconds/],
    [{ blinder: "0x01" }, /blinder must be 31 bytes/],
    [{ signer: secp256k1(1) }, /one Ed25519 key or a passkey/],
    [{ signer: secp256k1(1), privateKey }, /not both/],
  ])("refuses %o", (options, message) => expect(() => createEphemeralKey(options)).toThrow(message));
});

describe("keylessAddress", () => {
  test.each([
    "first transaction",
    "by email, with the longest aud",
    "federated: first transaction",
    "a listed override aud",
  ])("gives the address that a real node took: %s", (name) => {
    const { jwt, pepper, uidKey, jwkAddress, committedAud, address } = senderOf(name);
    expect(keylessAddress({ jwt, pepper, uidKey, jwkAddress, originalAudience: committedAud })).toBe(address);
  });

  test("takes a token and a pepper as people paste them", () => {
    expect(keylessAddress({ jwt: `\uFEFF${jwt}\r\n`, pepper: pepper.slice(2) })).toBe(user.address);
  });

  test.each([
    ["an access token", { jwt: "ya29.secret-token" }, /ID token/],
    ["a token that is no JSON", { jwt: `${btoa("{}")}.${btoa("secret{")}.AA` }, /not a JSON Web Token/],
    ["a huge token", { jwt: "a".repeat(1e6) }, /not a JSON Web Token/],
    ["a short pepper", { pepper: "secret" }, /pepper must be 31 bytes/],
    ["a list as aud", { jwt: tokenWith({ ...CLAIMS, aud: ["a", "b"] }) }, /no text as its aud/],
    ["an unverified email", { jwt: tokenWith(CLAIMS), uidKey: "email" }, /not verified this email/],
    ["a claim that no prover takes", { uidKey: "name" }, /"sub" or "email"/],
    ["a client id of 121 bytes", { jwt: tokenWith({ ...CLAIMS, aud: "a".repeat(121) }) }, /121 bytes/],
    ["an issuer of 121 bytes", { jwt: tokenWith({ ...CLAIMS, iss: "a".repeat(121) }) }, /121 bytes/],
    ["a broken user id", { jwt: tokenWith({ ...CLAIMS, sub: "secret\ud800" }) }, /not well-formed/],
    ["a null jwkAddress", { jwkAddress: null }, /Aptos address/],
  ])("refuses %s, and quotes no secret", async (_, change, message) => {
    const error = await errorOf(() => keylessAddress({ jwt, pepper, ...change }));
    expect(error.message).toMatch(message);
    expect(`${error.message} ${JSON.stringify(error)} ${error.cause}`).not.toMatch(/secret|eyJ/);
  });
});

test("a token for another ephemeral key is refused before anything is signed", () => {
  const options = { jwt, pepper, ephemeralKey: createEphemeralKey(), proof: "publish-jwt" };
  expect(() => keylessAccount(options)).toThrow(/nonce is not this ephemeral key's/);
});

test("neither a key nor an account shows a secret", () => {
  const { privateKey, expiresAt, blinder } = user.ephemeral;
  const shown = [recordedKeyless(user), createEphemeralKey({ privateKey, expiresAt, blinder })]
    .map(everythingShownOf)
    .join()
    .replace(/\s/g, "");
  for (const hex of [pepper, blinder, privateKey.split("-")[2]]) {
    expect(shown).not.toContain(hex.slice(2));
    expect(shown).not.toContain(`${bytesOf(hex).subarray(0, 8)}`);
  }
  expect(shown).not.toContain(jwt.split(".")[1]);
});
