import * as official from "@aptos-labs/ts-sdk";
import { createClient, generateAccount, signingMessage, signTransaction, toHex, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test } from "vitest";
import { encode } from "../../src/bcs/codec.js";
import { rawTransaction } from "../../src/transactions/decode.js";
import { toSigner } from "../../src/transactions/to-signer.js";

const { Account, AccountAddress, SigningSchemeInput } = official;
const node = createTestNode();
const aptos = createClient({ network: "local", fetch: node.fetch });
const members = [1, 2, 3].map(() => Account.generate());
const publicKeys = members.map(({ publicKey }) => publicKey);

test.each([
  ["Ed25519", Account.generate()],
  ["single-key Ed25519", Account.generate({ scheme: SigningSchemeInput.Ed25519, legacy: false })],
  ["secp256k1", Account.generate({ scheme: SigningSchemeInput.Secp256k1Ecdsa })],
  [
    "multi-key",
    official.MultiKeyAccount.fromPublicKeysAndSigners({ publicKeys, signaturesRequired: 2, signers: members.slice(1) }),
  ],
  [
    "multi-Ed25519",
    new official.MultiEd25519Account({
      publicKey: new official.MultiEd25519PublicKey({ publicKeys, threshold: 2 }),
      signers: members.slice(1).map(({ privateKey }) => privateKey),
    }),
  ],
])("an official %s account sends, and pays for another's gas", async (_, account) => {
  const [signer, other, payee] = [toSigner(account), generateAccount(), generateAccount()];
  node.fund(account, 10n ** 8n);
  node.fund(other, 2n);
  await aptos.send(signer, transfer({ to: payee, amount: 1 }));
  await aptos.send(other, transfer({ to: payee, amount: 2 }), { feePayer: signer });
  expect([node.getBalance(payee), node.getBalance(other)]).toEqual([3n, 0n]);
});

/** Its proof arrives late, as from a prover. */
function keylessAccount() {
  const part = (json) => Buffer.from(JSON.stringify(json)).toString("base64url");
  const jwt = `${part({ alg: "RS256", kid: "k" })}.${part({ iss: "https://issuer.test", aud: "app", sub: "1" })}.AA`;
  const points = { a: new Uint8Array(32), b: new Uint8Array(64), c: new Uint8Array(32) };
  const proof = new official.ZeroKnowledgeSig({
    proof: new official.ZkProof(new official.Groth16Zkp(points), official.ZkpVariant.Groth16),
    expHorizonSecs: 10_000_000,
  });
  return official.KeylessAccount.create({
    jwt,
    ephemeralKeyPair: official.EphemeralKeyPair.generate(),
    pepper: new Uint8Array(31),
    proof: new Promise((resolve) => setTimeout(resolve, 20, proof)),
    proofFetchCallback: async () => {},
  });
}

const abstractedAccount = () =>
  new official.AbstractedAccount({
    accountAddress: AccountAddress.A,
    authenticationFunction: "0x1::m::authenticate",
    signer: (digest) => digest,
  });

// The second address ends in a byte that could be a list's length.
const parties = [`0x${"ab".repeat(32)}`, `0x${"cd".repeat(31)}00`];

test.each([
  ["keyless", keylessAccount],
  ["abstracted", abstractedAccount],
])("an official %s account signs as it does for the official SDK's own transaction", async (_, make) => {
  const account = make();
  const signer = toSigner(account);
  expect(signer.extraGas).toBe(600);
  for (const secondarySigners of [undefined, parties.slice(0, 1), parties]) {
    for (const feePayer of [undefined, true, "0xb"]) {
      const numbers = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
      const built = await aptos.build(account, transfer({ to: "0x1", amount: 1 }), {
        ...numbers,
        secondarySigners,
        feePayer,
      });
      const { authenticator } = await signTransaction(built, signer);

      const raw = official.RawTransaction.deserialize(new official.Deserializer(encode(rawTransaction, built)));
      const payer = feePayer && AccountAddress.from(built.feePayer.address);
      const own = secondarySigners
        ? new official.MultiAgentTransaction(
            raw,
            secondarySigners.map((party) => AccountAddress.from(party)),
            payer,
          )
        : new official.SimpleTransaction(raw, payer);
      expect(official.generateSigningMessageForTransaction(own)).toEqual(signingMessage(built));
      expect(toHex(authenticator)).toBe(`${account.signTransactionWithAuthenticator(own).bcsToHex()}`);
    }
  }
});

test("our own signer is given back as it is, and what is no signer is refused without being shown", () => {
  const account = generateAccount();
  expect(toSigner(account)).toBe(account);
  for (const input of [undefined, account.address, account.exportPrivateKey(), members[0].privateKey, {}]) {
    expect(() => toSigner(input)).toThrow(/^expected a signer, such as an account, got (undefined|a text|an object)/);
  }
});
