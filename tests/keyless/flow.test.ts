import { readFileSync } from "node:fs";
import {
  createClient,
  encodeTransaction,
  generateAccount,
  multiKeyAccount,
  parseApt,
  rotateKey,
  signTransaction,
  toHex,
  transfer,
} from "aptos-sdk";
import {
  finishKeylessSignIn,
  forgetKeylessAccount,
  importKeylessAccount,
  keylessAddress,
  openKeylessAccount,
  restoreKeylessAccount,
  startKeylessSignIn,
} from "aptos-sdk/keyless";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { keylessWorld, memoryStorage } from "../support/keyless.js";
import { newPasskeyAccount } from "../support/passkeys.js";
import { step } from "../support/recordings.js";
import { clientOf } from "../support/signers.js";
import { optionsOf } from "../transactions/recorded.js";

const logged = [];
const world = await keylessWorld({}, { debug: true, logger: { debug: (...line) => logged.push(line) } });
const { node, provider, aptos, token, signIn } = world;
const { services } = provider;
const APP = { clientId: "test-app", redirectUri: "https://app.example/back" };
const PEPPER = `0x${"5e".repeat(31)}`;

async function expectToPay(sender, options) {
  const to = generateAccount();
  await aptos.send(sender, transfer({ to, amount: 7n }), options);
  expect(node.getBalance(to)).toBe(7n);
}
const funded = (account) => {
  node.fund(account, parseApt("1"));
  return account;
};

describe("the redirect", () => {
  const start = (storage, options) => startKeylessSignIn({ ...APP, storage, ...options });
  const finish = (storage, url) => finishKeylessSignIn(aptos, { ...services, storage, url });

  test("a sign-in survives it and a reload, pays, and leaves no token or pepper in storage or the log", async () => {
    const storage = memoryStorage();
    const back = await provider.authorize(await start(storage));
    const account = await finishKeylessSignIn(aptos, {
      proverUrl: services.proverUrl,
      fetch: services.fetch,
      pepper: PEPPER,
      storage,
      url: back,
    });
    const jwt = back.split("id_token=")[1];
    expect(account.address).toBe(keylessAddress({ jwt, pepper: PEPPER }));
    await expectToPay(funded(await restoreKeylessAccount(aptos, { storage })));

    expect([...storage.items.keys()]).toEqual(["aptos-sdk:keyless:4"]);
    const { privateKey } = JSON.parse(account.exportSignIn());
    for (const secret of [jwt.split(".")[1], PEPPER.slice(2), Buffer.from("test-user").toString("hex")]) {
      expect(JSON.stringify([logged, ...storage.items])).not.toContain(secret);
    }
    expect(JSON.stringify(logged)).not.toContain(privateKey.slice(-64));
    await expect(finish(storage, back)).rejects.toThrow(/has been used/);

    const testnet = createClient({ network: "testnet", fetch: node.fetch });
    expect(await restoreKeylessAccount(testnet, { storage })).toBeUndefined();
    vi.setSystemTime(account.expiresAt * 1000);
    onTestFinished(() => void vi.useRealTimers());
    expect(await restoreKeylessAccount(aptos, { storage })).toBeUndefined();
    await start(storage);
    await forgetKeylessAccount(aptos, { storage });
    expect(storage.items.size).toBe(0);
  });

  test("the URL is Google's by default, and a client id stays one parameter", async () => {
    const url = new URL(
      await start(memoryStorage(), { clientId: "a&nonce=1#", parameters: { scope: "openid email" } }),
    );
    expect(url.origin + url.pathname).toBe("https://accounts.google.com/o/oauth2/v2/auth");
    expect(Object.fromEntries(url.searchParams)).toEqual({
      response_type: "id_token",
      scope: "openid email",
      client_id: "a&nonce=1#",
      redirect_uri: APP.redirectUri,
      nonce: expect.stringMatching(/^\d{70,}$/),
    });
  });

  test.each([
    [{ parameters: { nonce: "1" } }, /cannot replace nonce/],
    [{ authorizationUrl: "javascript:alert(1)" }, /https URL/],
    [{ authorizationUrl: "http://localhost.example/" }, /https URL/],
    [{ clientId: "" }, /clientId/],
    [{ authorizationUrl: "https://appleid.apple.com/auth/authorize", parameters: { scope: "email" } }, /form_post/],
    [{ jwkAddress: "0xa" }, /Use jwkAddress in the options of finishKeylessSignIn/],
    [{ storage: undefined }, /no localStorage/],
    [
      { storage: { getItem: () => null, setItem: (_, text) => Promise.reject(new Error(text)) } },
      /^The storage .* blocked$/,
    ],
  ])("start refuses %o", (options, message) => expect(start(memoryStorage(), options)).rejects.toThrow(message));

  test.each([
    ["https://tenant.us.auth0.com/authorize", ["id_token", null, "openid"]],
    ["https://appleid.apple.com/auth/authorize", ["code id_token", "fragment", null]],
    ["https://pool.auth.eu-west-1.amazoncognito.com/oauth2/authorize", ["token", null, "openid"]],
  ])("%s is asked as its manual says", async (authorizationUrl, expected) => {
    const { searchParams } = new URL(await start(memoryStorage(), { authorizationUrl }));
    expect(["response_type", "response_mode", "scope"].map((name) => searchParams.get(name))).toEqual(expected);
  });

  describe("an effect that runs twice", () => {
    function openPage(href) {
      const location = { href };
      vi.stubGlobal("location", location);
      vi.stubGlobal("history", { replaceState: (_state, _title, url) => Object.assign(location, { href: url }) });
      onTestFinished(() => vi.unstubAllGlobals());
    }

    test("gets the account on its second run, with one proof, though the first was aborted", async () => {
      const storage = memoryStorage();
      openPage(await provider.authorize(await start(storage)));
      const fetch = vi.fn(services.fetch);
      const cleanUp = new AbortController();
      const first = errorOf(finishKeylessSignIn(aptos, { ...services, fetch, storage, signal: cleanUp.signal }));
      cleanUp.abort();
      await expectToPay(funded(await finishKeylessSignIn(aptos, { ...services, fetch, storage })));
      expect([(await first).code, fetch.mock.calls.length]).toEqual(["aborted", 2]);
      expect(await finishKeylessSignIn(aptos, { ...services, storage })).toBeUndefined();
      expect(await restoreKeylessAccount(aptos, { storage })).toBeDefined();
    });

    test("hears of a refusal both times", async () => {
      const storage = memoryStorage();
      await start(storage);
      openPage(`${APP.redirectUri}#error=access_denied`);
      const runs = [1, 2].map(() => errorOf(finishKeylessSignIn(aptos, { storage })));
      expect((await Promise.all(runs)).map(({ code }) => code)).toEqual(["user_refused", "user_refused"]);
    });

    test("does not let another user's storage share the answer", async () => {
      const storage = memoryStorage();
      const url = await provider.authorize(await start(storage));
      const [own, strangers] = await Promise.allSettled([finish(storage, url), finish(memoryStorage(), url)]);
      expect([own.status, strangers.reason?.code]).toEqual(["fulfilled", "not_found"]);
    });
  });

  test("two tabs can each be away, and what is kept for them is bounded", async () => {
    const storage = memoryStorage();
    const urls = [];
    for (let i = 0; i < 9; i++) urls.push(await start(storage));
    await expect(finish(storage, await provider.authorize(urls[0]))).rejects.toMatchObject({ code: "not_found" });
    expect(await finish(storage, await provider.authorize(urls[1]))).toBeDefined();
  });

  test("a link with a stranger's token, or one for another app, signs nobody in", async () => {
    const storage = memoryStorage();
    const own = await start(storage);
    const strangers = await provider.authorize(await start(memoryStorage()));
    await expect(finish(storage, strangers)).rejects.toThrow(/not begun in this browser/);
    await expect(finish(storage, await provider.authorize(own.replace("test-app", "other")))).rejects.toThrow(
      /another client id/,
    );
    expect(await restoreKeylessAccount(aptos, { storage })).toBeUndefined();
  });

  test("a URL with no answer gives nothing, and a provider's refusal is named", async () => {
    const storage = memoryStorage();
    for (const end of ["", "#section", "#error=mine"])
      expect(await finish(storage, APP.redirectUri + end)).toBeUndefined();
    await start(storage);
    await expect(finish(storage, "https://a/#error=access_denied")).rejects.toMatchObject({ code: "user_refused" });
    await expect(finish(storage, "https://a/#error=<b>call us</b>")).rejects.toThrow(/no reason given$/);
  });
});

describe("the services", () => {
  /** Options whose `fetch` edits one service's JSON. */
  const editing = (path, edit) => ({
    fetch: async (url, init) => {
      const reply = await services.fetch(url, init);
      return url.endsWith(path) ? Response.json(edit(await reply.json())) : reply;
    },
  });

  test("the hosted ones get their own key, and requests in their form", async () => {
    const requests = [];
    const fetch = (url, { headers, body }) => {
      requests.push({ url, key: headers.authorization, body: JSON.parse(body) });
      return services.fetch(url.includes("pepper") ? services.pepperUrl : services.proverUrl, { method: "POST", body });
    };
    const testnet = createClient({ network: "testnet", fetch: node.fetch, apiKey: "the node's key" });
    const { jwt, ephemeralKey } = await token();
    await openKeylessAccount(testnet, { jwt, ephemeralKey, fetch, apiKey: "keyless" });
    const hex = (digits) => expect.stringMatching(new RegExp(`^[\\da-f]{${digits}}$`));
    const body = {
      jwt_b64: jwt,
      epk: hex(68),
      epk_blinder: hex(62),
      exp_date_secs: ephemeralKey.expiresAt,
      uid_key: "sub",
    };
    const hosted = "https://api.testnet.aptoslabs.com/keyless";
    expect(requests).toEqual([
      { url: `${hosted}/pepper/v0/fetch`, key: "Bearer keyless", body },
      {
        url: `${hosted}/prover/v0/prove`,
        key: "Bearer keyless",
        body: { ...body, pepper: hex(62), exp_horizon_secs: 10_000_000 },
      },
    ]);
  });

  test("a user keeps one address over sign-ins, and has another for each app, claim and path", async () => {
    const accounts = await Promise.all([
      signIn(),
      signIn(),
      signIn({ aud: "other" }),
      signIn({}, { uidKey: "email" }),
      signIn({}, { derivationPath: "m/44'/637'/1'/0'/0'" }),
    ]);
    const [first, again, ...others] = accounts.map(({ address }) => address);
    expect(again).toBe(first);
    expect(new Set([first, ...others]).size).toBe(4);
  });

  test.each([
    ["a refusal that quotes the token", (jwt) => ({ jwt: `${jwt.slice(0, -4)}AAAA` }), "api_error"],
    [
      "a broken connection that quotes the request",
      () => ({ fetch: (_, { body }) => Promise.reject(new Error(body)) }),
      "network_error",
    ],
    ["a page in place of JSON", (jwt) => ({ fetch: async () => new Response(`<p>${jwt}`) }), "invalid_reply"],
    [
      "a rate limit",
      (jwt) => ({ fetch: async () => new Response(jwt, { status: 429, headers: { "retry-after": "300" } }) }),
      "rate_limited",
    ],
  ])("%s shows nothing of it", async (_, change, code) => {
    const given = await token();
    const error = await errorOf(openKeylessAccount(aptos, { ...services, ...given, ...change(given.jwt) }));
    expect(error.code).toBe(code);
    expect(everythingShownOf(error)).not.toContain(given.jwt.split(".")[1].slice(0, 30));
  });

  test.each([
    [401, "Unauthorized", /apiKey among the keyless options/],
    [404, "Not found", /Check pepperUrl/],
    [400, "Invalid derivation path", /Check derivationPath/],
    [400, "Failed to fetch federated JWK", /does not know the token's issuer/],
    [400, "The ephemeral public key expiry date is too far in the future", /earlier expiresAt/],
    [501, "Oops", /fault is the service's/],
  ])("a %i with %j names its cause, and not the token", async (status, message, advice) => {
    const given = await token();
    const fetch = async () => new Response(JSON.stringify({ message: `${message}: ${given.jwt}` }), { status });
    const error = await errorOf(openKeylessAccount(aptos, { ...services, ...given, fetch }));
    expect(error.message).toMatch(advice);
    expect(everythingShownOf(error)).not.toContain(given.jwt.split(".")[1].slice(0, 30));
  });

  test.each([
    [
      "a pepper for another address",
      editing("pepper", (reply) => ({ ...reply, pepper: PEPPER })),
      /names another address/,
    ],
    ["no pepper", editing("pepper", () => ({})), /pepper service's reply is malformed/],
    ["no proof", editing("prove", () => ({})), /prover's reply is malformed/],
    [
      "another network's proof",
      editing("prove", (reply) => ({ ...reply, training_wheels_signature: `0040${"11".repeat(64)}` })),
      /another network's prover/,
    ],
  ])("%s gives no account", async (_, options, message) => {
    await expect(signIn({}, options)).rejects.toMatchObject({
      code: "invalid_reply",
      message: expect.stringMatching(message),
    });
  });

  test.each([
    ["an issuer that the chain lacks", [{ iss: "https://unknown.example" }], /no keys of the issuer/],
    ["an expired token", [{ exp: 1 }], /has expired/],
    ["a key that outlives the horizon", [{}, {}, { expiresAt: node.time + 10_000_100 }], /within 10000000 s/],
    ["a prover without TLS", [{}, { proverUrl: "http://prover.example" }], /must be an https URL/],
    ["no prover", [{}, { proverUrl: undefined }], /no hosted prover/],
    ["two sources of pepper", [{}, { pepper: PEPPER }], /which pepper replaces/],
    ["an override that it would drop", [{}, { originalAudience: "old" }], /Use keylessAccount/],
  ])("%s is refused before the token is sent anywhere", async (_, [claims, options, key], message) => {
    const fetch = vi.fn();
    await expect(signIn(claims, { ...options, fetch }, key)).rejects.toThrow(message);
    expect(fetch).not.toHaveBeenCalled();
  });
});

describe("as a signer", () => {
  test("it sponsors, and after gaining a backup key signs as a member of the group", async () => {
    const account = funded(await signIn({ sub: "with-backup" }));
    await expectToPay(funded(generateAccount()), { feePayer: account });
    const backup = generateAccount();
    await rotateKey(aptos, account, multiKeyAccount({ members: [account, backup], threshold: 1 }));
    await expectToPay(multiKeyAccount({ members: [account, backup.publicKey], threshold: 1, address: account }));
    await expectToPay(multiKeyAccount({ members: [account.publicKey, backup], threshold: 1, address: account }));
    await expect(expectToPay(account)).rejects.toThrow(/has another key.*sign with the new key or group/);
  });

  test("a passkey can be its ephemeral key, and is asked for again when the sign-in is imported", async () => {
    const signer = await newPasskeyAccount();
    const text = (await signIn({ sub: "passkey" }, {}, { signer })).exportSignIn();
    for (const wrong of [undefined, { signer: generateAccount() }]) {
      expect(() => importKeylessAccount(text, wrong)).toThrow(/Pass \{ signer \}/);
    }
    await expectToPay(funded(importKeylessAccount(text, { signer })));
  });
});

describe("the stored format", () => {
  const text = readFileSync(new URL("../fixtures/formats/keyless-sign-in-v1.json", import.meta.url), "utf8");

  test("version 1 signs the bytes that a real node took", async () => {
    const { given, request } = step("keyless", "first transaction: submit");
    const account = importKeylessAccount(`\uFEFF${text}`);
    const built = await clientOf().build(
      account,
      transfer({ to: given.payload.args[0], amount: 1n }),
      optionsOf(given),
    );
    expect(toHex(encodeTransaction(await signTransaction(built, account)))).toBe(request.hex);
    expect(account.exportSignIn()).toBe(text.trim());
  });

  test.each([
    ["another address", text.replace("0x3e72", "0x3e73"), "damaged_store"],
    ["half of it", text.slice(0, -40), "damaged_store"],
    ["a later version", text.replace('"version":1', '"version":2'), "unsupported"],
  ])("%s is refused, and no key is quoted", async (_, changed, code) => {
    const error = await errorOf(() => importKeylessAccount(changed));
    expect(error.code).toBe(code);
    expect(everythingShownOf(error)).not.toContain("3906dc84");
  });

  test("a sign-in that was begun under version 1 can be finished", async () => {
    const storage = memoryStorage();
    const started = readFileSync(new URL("../fixtures/formats/keyless-started-v1.json", import.meta.url), "utf8");
    storage.setItem("aptos-sdk:keyless:started", started);
    const { nonce, expiresAt } = step("keyless", "first transaction: submit").given.sender.ephemeral;
    vi.setSystemTime((expiresAt - 60) * 1000);
    onTestFinished(() => void vi.useRealTimers());
    const then = await keylessWorld();
    const url = `${APP.redirectUri}#id_token=${await then.provider.issueToken({ nonce })}`;
    expect(await finishKeylessSignIn(then.aptos, { ...then.provider.services, storage, url })).toMatchObject({
      expiresAt,
    });
  });
});
