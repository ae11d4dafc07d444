import {
  addAuthenticationFunction,
  createClient,
  generateAccount,
  multiKeyAccount,
  openAccount,
  parseApt,
  signingMessage,
  toAuthenticationKey,
  toHex,
} from "aptos-sdk";
import {
  abstractAccount,
  connectWallet,
  createSignInServer,
  ethereumAccount,
  signInWithAptos,
  solanaAccount,
  suiAccount,
} from "aptos-sdk/wallet";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { derivedAccount } from "../../src/signers/chains/derived.js";
import { ETHEREUM } from "../../src/signers/chains/rules.js";
import { toSite } from "../../src/signers/origin.js";
import { signInMessage } from "../../src/signers/sign-in-message.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutatedBytes } from "../support/fuzz.js";
import { AUTHENTICATE, defineGuard, deputyOf, GUARD } from "../support/guard.js";
import { keylessWorld } from "../support/keyless.js";
import { ethereumWallet, solanaWallet, suiWallet } from "../support/other-chains.js";
import { newPasskeyAccount as passkey } from "../support/passkeys.js";
import { bytesOf, step } from "../support/recordings.js";
import { ed25519, everyScheme, keyOf, unsignedTransfer } from "../support/signers.js";
import { createMockWallet, officialAccount } from "../support/wallet.js";

const SITE = { origin: "https://app.example" };
const { node, aptos, provider, signIn } = await keylessWorld();
defineGuard(node);
const server = createSignInServer(aptos, { ...SITE, authenticationFunctions: [AUTHENTICATE] });
const alice = ed25519(1);

async function abstracted(id = AUTHENTICATE) {
  const [owner, deputy] = [generateAccount(), generateAccount()];
  node.fund(owner, parseApt("1"));
  await aptos.send(owner, { function: `${GUARD}::deputy::appoint`, args: [deputy.publicKey.bytes] });
  await aptos.send(owner, addAuthenticationFunction(id));
  return deputyOf(owner, deputy, id);
}

/** Signs a new request, and gives the server's answer. `before` and `after` change it around the signature. */
async function attempt(
  account,
  { fields, before = (request) => request, after = (signed) => signed, at = server, site = SITE } = {},
) {
  const request = await at.request(fields);
  const signed = await signInWithAptos(aptos, account, before(request), site);
  return at.verify(JSON.parse(JSON.stringify(after(signed))), request.nonce);
}

const refusal = (reason) => ({ code: "invalid_signature", message: expect.stringMatching(reason) });
const withInput = (change) => (signed) => ({ ...signed, input: { ...signed.input, ...change } });

const KINDS = {
  ...Object.fromEntries(Object.entries(everyScheme(10)).map(([name, signer]) => [name, () => signer])),
  keyless: () => signIn(),
  passkey,
  "group of a passkey and a key": async () => multiKeyAccount({ members: [await passkey(), alice], threshold: 2 }),
  Ethereum: () => ethereumAccount(ethereumWallet(), SITE),
  Solana: () => solanaAccount(solanaWallet(), SITE),
  Sui: () => suiAccount(suiWallet(), SITE),
  abstracted,
};

describe.each(Object.entries(KINDS))("%s", (_, make) => {
  test("signs in once, for this request alone, and only as itself", async () => {
    const account = await make();
    const [request, another] = [
      await server.request({ statement: "Welcome" }),
      await server.request({ statement: "Welcome" }),
    ];
    const signed = await signInWithAptos(aptos, account, request, SITE);
    const twice = await Promise.allSettled([1, 2].map(() => server.verify(signed, request.nonce)));
    twice.sort((a, b) => a.status.localeCompare(b.status));
    expect(twice).toMatchObject([{ value: { address: account.address } }, { reason: refusal(/has been used/) }]);
    await expect(server.verify(withInput(another)(signed), another.nonce)).rejects.toMatchObject(refusal(/sign/));
    const victim = account.publicKey ? generateAccount() : await abstracted();
    await expect(attempt({ ...account, address: victim.address })).rejects.toMatchObject(
      refusal(/another key|give the account|refused the signature/),
    );
  });
});

describe.each(["sign-in, fewest fields", "sign-in, every field, by an unused account"])("%s", (name) => {
  const { signer, output, signingMessage: message } = step("abstraction", name).given;
  const site = { origin: "https://app.example.com" };

  test("is signed as the official package signs it, and verifies", async () => {
    vi.setSystemTime("2026-12-22");
    onTestFinished(() => void vi.useRealTimers());
    expect(toHex(signInMessage(output.input))).toBe(message);
    const asked = { ...output.input, address: undefined, uri: undefined, version: undefined, chainId: undefined };
    expect(await signInWithAptos(aptos, openAccount(signer.privateKey), asked, site)).toEqual(output);
    const at = createSignInServer(aptos, { ...site, store: { take: () => asked } });
    expect(await at.verify(output, asked.nonce)).toEqual({ address: signer.address, input: output.input });
  });
});

describe("the server refuses", () => {
  const fields = { statement: "Welcome", resources: ["a:1", "a:2"] };

  test.each([
    ["statement", { statement: "Other" }],
    ["statement", { statement: undefined }],
    ["expirationTime", { expirationTime: undefined }],
    ["requestId", { requestId: "added" }],
    ["nonce", { nonce: "12345678" }],
    ["resources", { resources: ["a:2", "a:1"] }],
    ["resources", { resources: ["a:1", "a:2", "a:3"] }],
    ["resources", { resources: ["a:1:more", "a:2"] }],
    ["chainId", { chainId: "aptos:4" }],
  ])("a well-signed change of %s", (name, change) =>
    expect(attempt(alice, { fields, before: (request) => ({ ...request, ...change }) })).rejects.toMatchObject(
      refusal(`Its ${name} is not`),
    ),
  );

  test("what the user signed for another site, or as another account than was asked for", async () => {
    const site = { origin: "https://evil.example" };
    const before = (request) => ({ ...request, domain: "evil.example", uri: site.origin });
    await expect(attempt(alice, { before, site })).rejects.toMatchObject(refusal(/Its domain/));
    const forAnyone = (request) => ({ ...request, address: undefined });
    await expect(attempt(alice, { fields: { address: "0xa" }, before: forAnyone })).rejects.toMatchObject(
      refusal(/Its address/),
    );
  });

  test("a request of another visitor's session, or of none", async () => {
    const [theirs, mine] = [await server.request(), await server.request()];
    const signed = await signInWithAptos(aptos, alice, theirs, SITE);
    for (const nonce of [mine.nonce, undefined, "", {}]) {
      await expect(server.verify(signed, nonce)).rejects.toMatchObject(refusal(/nonce/));
    }
  });

  test("a request before its time, after it, or with a time that cannot be read", async () => {
    for (const notBefore of ["2100-01-01T00:00:00Z", "soon"]) {
      await expect(attempt(alice, { fields: { notBefore } })).rejects.toMatchObject(refusal(/not valid yet/));
    }
    onTestFinished(() => void vi.useRealTimers());
    function after(signed) {
      vi.setSystemTime(signed.input.expirationTime);
      return signed;
    }
    await expect(attempt(alice, { after })).rejects.toMatchObject(refusal(/expired/));
  });

  test("a key that was rotated away, also while the node is down", async () => {
    const [old, next] = [generateAccount(), generateAccount()];
    node.setAuthenticationKey(old, toAuthenticationKey(next));
    await expect(attempt(old)).rejects.toMatchObject(refusal(/another key/));
    expect((await attempt({ ...next, address: old.address })).address).toBe(old.address);
    node.inject({ status: 503 }, { on: "getAccount" });
    await expect(attempt(old)).rejects.toMatchObject({ code: "api_error" });
  });

  test.each([
    [/another site/, { origin: "https://evil.example" }],
    [/another site/, { origin: "http://app.example" }],
    [/another site/, { clientData: { crossOrigin: true } }],
    [/another site/, { clientData: { type: "webauthn.create" } }],
    [/belongs to another site/, { rpId: "evil.example" }],
    [/did not verify its user/, { flags: 0x01 }],
  ])("a passkey that the chain would take: %s %o", async (reason, settings) => {
    await expect(attempt(await passkey(settings))).rejects.toMatchObject(refusal(reason));
  });

  test("but not a passkey of a parent domain, or of a wallet that it lists", async () => {
    const at = createSignInServer(aptos, { ...SITE, passkeyOrigins: ["https://id.wallet.example/"] });
    const account = await passkey({ origin: "https://id.wallet.example", rpId: "wallet.example" });
    expect((await attempt(account, { at })).address).toBe(account.address);
  });

  test("a wallet's account of another site, or an envelope that wallets would not check", async () => {
    const wallet = ethereumWallet();
    const { identity } = await ethereumAccount(wallet, SITE);
    const signText = async (text) => bytesOf(await wallet.request({ method: "personal_sign", params: [toHex(text)] }));
    for (const account of [
      await solanaAccount(solanaWallet(), { origin: "https://evil.example" }),
      derivedAccount(ETHEREUM, identity, toSite(SITE.origin), signText, () => "whenever"),
      derivedAccount(ETHEREUM, identity, { ...toSite(SITE.origin), scheme: "no scheme" }, signText),
    ]) {
      await expect(attempt(account)).rejects.toMatchObject(refusal(/signed for another site/));
    }
  });

  test("a function that it does not list, one that takes anything, and a transaction's signature", async () => {
    const account = await abstracted();
    await expect(attempt(account, { at: createSignInServer(aptos, SITE) })).rejects.toMatchObject(refusal(/not among/));
    const signature = toHex(await account.authenticate(signingMessage(await unsignedTransfer(account))));
    await expect(attempt(account, { after: (signed) => ({ ...signed, signature }) })).rejects.toMatchObject(
      refusal(/another message/),
    );
    const open = `${GUARD}::deputy::anybody`;
    node.defineAuthenticationFunction(open, () => true);
    const stranger = abstractAccount({ function: open, address: await abstracted(open), sign: () => new Uint8Array() });
    const at = createSignInServer(aptos, { ...SITE, authenticationFunctions: [open] });
    await expect(attempt(stranger, { at })).rejects.toMatchObject(refusal(/for any message/));
  });

  test.each([
    ["a line break", withInput({ statement: "Hi\n\nURI: x" })],
    ["a huge field", withInput({ requestId: "a".repeat(1e6) })],
    ["no address", withInput({ address: undefined })],
    ["a type that it does not know", (signed) => ({ ...signed, type: "solana_derived" })],
    ["another version", (signed) => ({ ...signed, version: "4" })],
    ["bytes in place of hex", (signed) => ({ ...signed, signature: [1] })],
    ["null", () => null],
  ])("%s", (_, after) => expect(attempt(alice, { after })).rejects.toMatchObject(refusal(/malformed/)));

  test("a damaged signature of any kind, always as invalid_signature", { timeout: FUZZ_TIMEOUT_MS }, async () => {
    const request = await server.request();
    const at = createSignInServer(aptos, { ...SITE, store: { take: () => request } });
    for (const kind of ["MultiKey", "passkey", "Ethereum", "Sui"]) {
      const signed = await signInWithAptos(aptos, await KINDS[kind](), request, SITE);
      const damaged = mutatedBytes([bytesOf(signed.signature)])
        .map(toHex)
        .filter((hex) => hex !== signed.signature);
      const refuses = (signature) =>
        expect(at.verify({ ...signed, signature }, request.nonce)).rejects.toMatchObject(refusal(/refused/));
      await fc.assert(
        fc.asyncProperty(damaged, async (hex) => void (await refuses(hex))),
        { ...FUZZ, numRuns: FUZZ.numRuns / 25 },
      );
    }
  });

  test("a keyless sign-in whose key the provider has retired", async () => {
    const account = await signIn();
    await provider.rotateKey();
    await expect(attempt(account)).rejects.toMatchObject(refusal(/retired/));
  });
});

describe("the page", () => {
  test.each([
    [{ domain: "bank.example" }, /another site/],
    [{ uri: "https://bank.example" }, /another site/],
    [{ chainId: "aptos:mainnet" }, /not for aptos:localnet/],
    [{ address: "0xa" }, /is for 0xa/],
    [{ statement: "a\u2028b" }, /one line/],
  ])("signs no request with %o", async (change, message) => {
    await expect(signInWithAptos(aptos, alice, { ...(await server.request()), ...change }, SITE)).rejects.toThrow(
      message,
    );
  });

  test("an Ethereum wallet is shown the whole request, inside an envelope for this site", async () => {
    const wallet = ethereumWallet();
    await attempt(await ethereumAccount(wallet, SITE), { fields: { statement: "Welcome", resources: ["a:1"] } });
    const [heading, , , statement] = wallet.shown[0].split("\n");
    expect(heading).toBe("app.example wants you to sign in with your Ethereum account:");
    expect(statement).toMatch(/^Sign in with Aptos: app.example .* Welcome .* Resources: - a:1$/);
  });

  test.each([
    ["Bei Café anmelden", "Bei Cafe anmelden"],
    ['I accept the "Terms"', "I accept the 'Terms'"],
    ["登录 5% 😀", "[U+767B][U+5F55] 5[U+0025] [U+1F600]"],
  ])("the statement %j stays within EIP-4361, so that the wallet checks the domain", async (statement, shown) => {
    const wallet = ethereumWallet();
    const request = await server.request({ statement });
    const signed = await signInWithAptos(aptos, await ethereumAccount(wallet, SITE), request, SITE);
    expect(wallet.shown[0].split("\n")[3]).toContain(shown);
    await server.verify(signed, request.nonce);
  });

  test.each([{}, { legacy: false }])(
    "a wallet signs through aptos:signIn, and may fill in a resource",
    async (options) => {
      const account = officialAccount(keyOf(3), options);
      const { wallet } = createMockWallet({ account });
      const connected = await connectWallet(wallet);
      await expect(attempt(wallet)).rejects.toMatchObject({ code: "unsupported" });
      async function walletSignIn(request) {
        const input = { ...request, address: `${account.accountAddress}`, resources: ["aptos.email:a@example.com"] };
        const info = { address: account.accountAddress, publicKey: account.publicKey };
        return { status: "Approved", args: { account: info, input, signature: account.sign(signInMessage(input)) } };
      }
      wallet.features["aptos:signIn"] = { version: "1.0.0", signIn: walletSignIn };
      for (const given of [wallet, connected]) {
        const { address, input } = await attempt(given, { fields: { resources: ["aptos.email"] } });
        expect([address, input.resources]).toEqual([connected.address, ["aptos.email:a@example.com"]]);
      }
    },
  );
});

test("the server's memory keeps the newest 10,000 requests", async () => {
  const at = createSignInServer(createClient({ network: "testnet", fetch: node.fetch }), SITE);
  const [oldest, second] = [await at.request(), await at.request()];
  for (let i = 2; i <= 10_000; i++) await at.request();
  await expect(at.verify(null, oldest.nonce)).rejects.toThrow(/nonce is unknown/);
  await expect(at.verify(null, second.nonce)).rejects.toThrow(/malformed/);
});
