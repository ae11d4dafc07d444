import { generateKeyPairSync, sign } from "node:crypto";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { accountFromPrivateKey, parseApt, secp256k1Account, singleKeyAccount, transfer, utf8 } from "aptos-sdk";
import { kmsAccount, webCryptoAccount } from "aptos-sdk/wallet";
import { describe, expect, test } from "vitest";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { setUp } from "../testing/support.js";

const MESSAGE = utf8("hello");
const secretOf = ({ privateKey }) => Buffer.from(privateKey.export({ format: "jwk" }).d, "base64url");

/** A public key in each form that a key service gives. */
function formsOf({ publicKey }) {
  const der = publicKey.export({ type: "spki", format: "der" });
  const pem = publicKey.export({ type: "spki", format: "pem" });
  return [
    der,
    Uint8Array.from(der).buffer,
    pem,
    `\uFEFF${pem.replaceAll("\n", "\r\n")}`,
    publicKey.export({ format: "jwk" }),
  ];
}

describe("webCryptoAccount", () => {
  const generate = (algorithm = "Ed25519") => crypto.subtle.generateKey(algorithm, false, ["sign", "verify"]);

  test.each([undefined, "single-key"])("a key that cannot be exported pays, under the scheme %s", async (scheme) => {
    const { node, aptos, bob } = setUp();
    const account = await webCryptoAccount(await generate(), { scheme });
    node.fund(account, parseApt("1"));
    await aptos.send(account, transfer({ to: bob, amount: 1n }));
    expect([node.getBalance(bob), account.publicKey.scheme]).toEqual([1n, scheme ?? "ed25519"]);
  });

  test("another curve, or halves of two pairs, give no address", async () => {
    await expect(webCryptoAccount(await generate({ name: "ECDSA", namedCurve: "P-256" }))).rejects.toThrow(/Ed25519/);
    const mixed = { ...(await generate()), privateKey: (await generate()).privateKey };
    await expect(webCryptoAccount(mixed)).rejects.toMatchObject({ code: "invalid_signature" });
  });
});

describe("kmsAccount", () => {
  const [edwards, koblitz] = [generateKeyPairSync("ed25519"), generateKeyPairSync("ec", { namedCurve: "secp256k1" })];

  test.each(formsOf(edwards))("Ed25519 signs as the same key does here: form %#", async (publicKey) => {
    const options = { publicKey, sign: (data) => sign(null, data, edwards.privateKey) };
    for (const [scheme, open] of [
      [undefined, accountFromPrivateKey],
      ["single-key", singleKeyAccount],
    ]) {
      const [remote, local] = [kmsAccount({ ...options, scheme }), open(secretOf(edwards))];
      expect([remote.address, await remote.authenticate(MESSAGE)]).toEqual([
        local.address,
        await local.authenticate(MESSAGE),
      ]);
    }
  });

  const { x, y } = koblitz.publicKey.export({ format: "jwk" });
  const withBytes = { crv: "P-256K", x: Buffer.from(x, "base64url"), y: Buffer.from(y, "base64url") };
  test.each([...formsOf(koblitz), withBytes])(
    "secp256k1 takes DER or raw, with either s: form %#",
    async (publicKey) => {
      const local = secp256k1Account(secretOf(koblitz));
      for (const [format, high] of [
        ["der", true],
        ["der", false],
        ["compact", true],
      ]) {
        function signDigest(digest) {
          const { r, s } = secp256k1.Signature.fromBytes(secp256k1.sign(digest, secretOf(koblitz), { prehash: false }));
          return new secp256k1.Signature(r, high ? secp256k1.Point.Fn.ORDER - s : s).toBytes(format);
        }
        const remote = kmsAccount({ publicKey, sign: signDigest });
        expect([remote.address, await remote.authenticate(MESSAGE)]).toEqual([
          local.address,
          await local.authenticate(MESSAGE),
        ]);
      }
    },
  );

  test("a service that hashes the digest again, or gives text, is caught", async () => {
    for (const signing of [(digest) => sign("sha256", digest, koblitz.privateKey), () => "MEUCIQ=="]) {
      const account = kmsAccount({ publicKey: formsOf(koblitz)[0], sign: signing });
      await expect(account.sign(MESSAGE)).rejects.toMatchObject({ code: "invalid_signature" });
    }
  });

  test("P-256, bare bytes and a private key are refused, and not quoted", async () => {
    const secret = edwards.privateKey.export({ type: "pkcs8", format: "pem" });
    for (const publicKey of [
      ...formsOf(generateKeyPairSync("ec", { namedCurve: "P-256" })),
      new Uint8Array(32),
      secret,
      null,
    ]) {
      const error = await errorOf(() => kmsAccount({ publicKey, sign() {} }));
      expect(error.code).toBe("invalid_key");
      expect(everythingShownOf(error)).not.toContain(secret.split("\n")[1]);
    }
  });
});
