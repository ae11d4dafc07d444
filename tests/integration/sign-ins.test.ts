import {
  addAuthenticationFunction,
  encodeTransaction,
  generateAccount,
  getAuthenticationFunctions,
  multiKeyAccount,
  parseApt,
  publishPackage,
  removeAuthenticationFunction,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { createEphemeralKey, getIssuerKeys, installFederatedKeys, keylessAccount } from "aptos-sdk/keyless";
import { createTestNode } from "aptos-sdk/testing";
import {
  createSignInServer,
  ethereumAccount,
  explainRefusal,
  signInWithAptos,
  solanaAccount,
  suiAccount,
} from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { deputyOf, guardFor } from "../support/guard.js";
import { ethereumWallet, solanaWallet, suiWallet } from "../support/other-chains.js";
import { newPasskeyAccount as passkey } from "../support/passkeys.js";
import { aptos, expectToPay, fundedAccount, needsMoveVm } from "./setup.js";

const SITE = { origin: "https://app.example" };
const PAYMENT = transfer({ to: "0xa", amount: 1n });

/** Submits by hand, expects the node's bare status, and gives the explanation. */
async function causeOf(signer, vmStatus) {
  const signed = await signTransaction(await aptos.build(signer, PAYMENT), signer);
  await expect(aptos.submit(signed)).rejects.toMatchObject({ vmStatus });
  return explainRefusal(aptos, signed);
}

async function signInAs(account, options) {
  const server = createSignInServer(aptos, { ...SITE, ...options });
  const request = await server.request();
  return (await server.verify(await signInWithAptos(aptos, account, request, SITE), request.nonce)).address;
}

/** The node must take the placeholder, and count at least what the real signature then costs. */
async function expectToPayAsSimulated(account) {
  await expectToPay((payload) => aptos.send(account, payload));
  const built = await aptos.build(account, PAYMENT);
  const body = encodeTransaction({ ...built, authenticator: account.placeholder() });
  const [simulated] = await aptos.rest.simulateTransaction({ body });
  expect(simulated.vm_status).toBe("Executed successfully");
  const { gasUsed } = await aptos.send(account, PAYMENT);
  expect(gasUsed).toBeLessThanOrEqual(Number(simulated.gas_used) + (account.extraGas ?? 0));
}

test.each([
  ["a passkey", passkey],
  [
    "a group with a passkey",
    async () => multiKeyAccount({ members: [await passkey(), generateAccount()], threshold: 2 }),
  ],
  ["an Ethereum wallet", () => ethereumAccount(ethereumWallet(), SITE)],
  ["a Solana wallet", () => solanaAccount(solanaWallet(), SITE)],
  ["a Sui wallet", () => suiAccount(suiWallet(), SITE)],
])("%s pays with the default gas", async (_, make) => {
  await expectToPayAsSimulated(await fundedAccount(parseApt("1"), await make()));
});

test("a deputy pays and signs in while its function is enabled", async (context) => {
  needsMoveVm(context);
  const [owner, key] = [await fundedAccount(), generateAccount()];
  const id = `${owner.address}::deputy::authenticate`;
  await aptos.send(owner, await publishPackage(guardFor(owner.address)));
  await aptos.send(owner, { function: `${owner.address}::deputy::appoint`, args: [key.publicKey.bytes] });
  await aptos.send(owner, addAuthenticationFunction(id));
  expect(await getAuthenticationFunctions(aptos, owner)).toEqual([id]);
  const [deputy, stranger] = [key, generateAccount()].map((holder) => deputyOf(owner, holder, id));
  await expectToPayAsSimulated(deputy);
  expect(await causeOf(stranger, "ABORTED")).toMatch(/refused the signature/);
  expect(await signInAs(deputy, { authenticationFunctions: [id] })).toBe(owner.address);
  await expect(signInAs(stranger, { authenticationFunctions: [id] })).rejects.toThrow(/refused the signature/);
  await aptos.send(deputy, removeAuthenticationFunction(id));
  expect(await causeOf(deputy, "ABORTED")).toMatch(/has not enabled/);
}, 180_000);

test("a federated keyless account that publishes its token pays and signs in, until its key is removed", async (context) => {
  // Only a local network is known to take a token in place of a proof.
  context.skip((await aptos.connection.chainId()) !== 4, "this needs a local network");
  const provider = await createTestNode().createIdentityProvider({ federated: true });
  const jwkAddress = await fundedAccount();
  const install = async (options) =>
    aptos.send(jwkAddress, await installFederatedKeys(aptos, { jwkAddress, issuer: provider.issuer, ...options }));
  const ephemeralKey = createEphemeralKey();
  const jwt = await provider.issueToken({ nonce: ephemeralKey.nonce });
  const account = keylessAccount({ jwt, pepper: "5e".repeat(31), jwkAddress, ephemeralKey, proof: "publish-jwt" });
  await fundedAccount(parseApt("1"), account);
  const [old] = provider.keys;
  await install({ keys: [old] });
  await provider.rotateKey();
  await install({ keys: provider.keys });
  await expectToPayAsSimulated(account);
  expect(await signInAs(account)).toBe(account.address);
  await install({ keys: [], remove: [old.kid] });
  expect(await getIssuerKeys(aptos, jwkAddress)).toEqual(provider.keys);
  expect(await causeOf(account, "INVALID_SIGNATURE")).toMatch(/retired, sign in again/);
}, 180_000);
