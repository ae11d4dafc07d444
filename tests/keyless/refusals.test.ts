import {
  decodeTransaction,
  encodeTransaction,
  generateAccount,
  multiKeyAccount,
  parseApt,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { getIssuerKeys, installFederatedKeys } from "aptos-sdk/keyless";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { keylessWorld } from "../support/keyless.js";
import { step } from "../support/recordings.js";

const PAYMENT = transfer({ to: "0xa", amount: 1n });

/** Sends, expects the node's bare refusal, and gives the error's message. */
async function causeOf({ node, aptos }, sender, feePayer = undefined) {
  for (const party of [sender, feePayer ?? sender]) node.fund(party, parseApt("1"));
  const error = await errorOf(aptos.send(sender, PAYMENT, { feePayer }));
  expect(error).toMatchObject({ outcome: "rejected", vmStatus: "INVALID_SIGNATURE" });
  return error.message;
}

test("an account, and a group around it, have send say why the node refused them", async () => {
  const world = await keylessWorld();
  const { node, provider, aptos, signIn } = world;
  const brief = await signIn({}, {}, { expiresAt: node.time + 100 });
  const account = await signIn();
  const group = multiKeyAccount({ members: [generateAccount(), account], threshold: 2 });
  node.advanceTime(102);
  expect(await causeOf(world, brief)).toMatch(/has expired\. Sign in again/);

  const impostor = {
    address: generateAccount().address,
    authenticate: () => generateAccount().authenticate(new Uint8Array(1)),
  };
  expect(await causeOf(world, account, impostor)).not.toMatch(/keyless|sign in again/i);

  const three = await Promise.all(["a", "b", "c"].map((sub) => signIn({ sub })));
  expect(await causeOf(world, account, multiKeyAccount({ members: three, threshold: 3 }))).toMatch(
    /4 keyless signatures/,
  );
  expect(() => multiKeyAccount({ members: [...three, account], threshold: 4 })).toThrow(/could never sign/);
  const wide = multiKeyAccount({ members: [...three, account, generateAccount()], threshold: 4 });
  node.fund(wide, parseApt("1"));
  expect((await aptos.send(wide, PAYMENT)).success).toBe(true);

  const { type, data } = step("keyless", "verification key").response.json;
  node.setResource("0x1", type, data);
  expect(await causeOf(world, group, generateAccount())).toMatch(/for another verification key/);
  await provider.rotateKey();
  expect(await causeOf(world, group)).toMatch(/If it has been retired, sign in again/);
});

test("a placeholder has the real size, costs the surcharge, and never verifies", async () => {
  const { node, aptos, signIn } = await keylessWorld();
  const account = await signIn();
  const known = multiKeyAccount({ members: [generateAccount(), account], threshold: 2 });
  const keysOnly = multiKeyAccount({ members: known.members, threshold: 2 });
  node.fund(account, parseApt("1"));
  node.fund(known, parseApt("1"));
  for (const [signer, real, slack] of [
    [account, account, 0],
    [known, known, 0],
    [keysOnly, known, 40],
  ]) {
    const built = await aptos.build(signer, PAYMENT);
    const body = encodeTransaction({ ...built, authenticator: signer.placeholder() });
    const signed = await signTransaction(built, real);
    expect(Math.abs(body.length - encodeTransaction(signed).length)).toBeLessThanOrEqual(slack);
    const [{ gas_used }] = await aptos.rest.simulateTransaction({ body });
    expect(Number(gas_used)).toBeGreaterThanOrEqual(63 + 320);
    await expect(aptos.submit(decodeTransaction(body))).rejects.toMatchObject({ vmStatus: "INVALID_SIGNATURE" });
  }
  // At this price the margin for storage is too small to hide a surcharge that was missed.
  for (const _ of ["first", "second"]) await aptos.send(account, PAYMENT, { gasPrice: 10_000 });
  expect(node.committed(account).at(-1).gasUsed).toBe(383n);
});

describe("federated keys", async () => {
  const world = await keylessWorld({ federated: true, issuer: "https://tenant.example/" });
  const { node, provider, aptos, signIn } = world;
  const { issuer } = provider;
  const newOwner = () => {
    const owner = generateAccount();
    node.fund(owner, parseApt("1"));
    const install = async (options) =>
      aptos.send(owner, await installFederatedKeys(aptos, { jwkAddress: owner, issuer, ...options }));
    return { owner, install };
  };
  const recorded = (name) => {
    const [, kids, , , ns] = step("keyless", `federated: ${name}: submit`).given.payload.args;
    return kids.map((kid, i) => ({ kid, kty: "RSA", e: "AQAB", n: ns[i] }));
  };

  test("a new key joins the old, whose sign-ins last until it is removed", async () => {
    const { owner, install } = newOwner();
    const federated = { jwkAddress: owner };
    await expect(signIn({}, federated)).rejects.toThrow(`The owner of ${owner.address} must install them`);
    const [old] = provider.keys;
    await install({ keys: [old, { kty: "EC", kid: "ec" }, { ...old, kid: "enc", use: "enc" }] });
    const before = await signIn({}, federated);
    await provider.rotateKey();
    await install({ keys: provider.keys });
    const after = await signIn({}, federated);
    expect(after.address).toBe(before.address);
    node.fund(before, parseApt("1"));
    for (const account of [before, after]) await aptos.send(account, PAYMENT);
    await install({ keys: [], remove: [old.kid] });
    expect(await getIssuerKeys(aptos, owner)).toEqual(provider.keys);
    expect(await causeOf(world, before)).toMatch(/retired, sign in again/);
  });

  test("adding one key gives the payload with which a real node held two", async () => {
    const { owner, install } = newOwner();
    const [first, second] = recorded("install two keys");
    await install({ keys: [first] });
    const { args } = await installFederatedKeys(aptos, { jwkAddress: owner, issuer, keys: [second] });
    const [issuerHex, ...columns] = step("keyless", "federated: install two keys: submit").given.payload.args;
    expect(args).toEqual([Uint8Array.from(Buffer.from(issuerHex.slice(2), "hex")), ...columns]);
  });

  test("what the chain would refuse, or would erase, is refused first", async () => {
    const { owner, install } = newOwner();
    const five = recorded("install five keys");
    await install({ keys: five.slice(0, 4) });
    const held = await getIssuerKeys(aptos, owner);
    for (const [options, message] of [
      [{ keys: five.slice(4) }, /5 keys are more than an account holds/],
      [{ keys: five.slice(4), issuer: issuer.slice(0, -1) }, /which this would erase/],
      [{ keys: recorded("install a 3072-bit key") }, /2,048 bits/],
      [{ keys: [] }, /no RSA signing key/],
      [{ keys: { keys: five } }, /an array as keys/],
      [{ keys: [], remove: ["typo"] }, /no key "typo"/],
      [{ keys: [], remove: held.map(({ kid }) => kid) }, /last key/],
    ]) {
      await expect(install(options)).rejects.toThrow(message);
    }
    expect(await getIssuerKeys(aptos, owner)).toEqual(held);
    expect(node.committed(owner)).toHaveLength(1);
  });
});
