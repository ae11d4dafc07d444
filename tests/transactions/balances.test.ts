import { expect, test } from "vitest";
import { settle, useFakeTime } from "../support/fake-time.js";
import { PROBE, step } from "../support/recordings.js";
import { clientWith, ok, plain } from "./recorded.js";

useFakeTime();

const faucet = step("transfer", "fund: faucet");
const funded = step("transfer", "funding: result");
const { address, amount } = faucet.request.json;

test.each([
  ["transfer", "unused balance", 0n],
  ["transfer", "balance by coin type", 3001n],
  ["transfer", "balance by asset", 3001n],
  ["transfer", "balance in the past", 1000n],
  ["transfer", "balance of an unknown coin", 0n],
  ["assets", "balance of gold, above 2^53", 9007199254740993n],
])("%s: %s", async (recording, name, expected) => {
  const recorded = step(recording, name);
  const [, owner, asset, ledgerVersion] = /accounts\/(\w+)\/balance\/([\w:]+)(?:.*=(\d+))?/.exec(recorded.request.path);
  const { aptos, requests } = clientWith({ "/accounts": recorded });
  expect(await aptos.getBalance(owner, asset, { ledgerVersion })).toBe(expected);
  expect(`/v1${requests[0].path}`).toBe(recorded.request.path);
});

test("a hook that aborts is an error, and so is a view that fails for an asset that is held", async () => {
  const aborted = (message) =>
    plain(400, JSON.stringify({ message, error_code: "invalid_input", vm_error_code: 4016 }));
  for (const [message, stored] of [
    [`Move abort in ${PROBE}::rebase: 0x1`, "0"],
    ["VMError with status ABORTED", "100"],
  ]) {
    const { aptos } = clientWith({ "/view": aborted(message), "/accounts": plain(200, stored) });
    await expect(aptos.getBalance(PROBE, PROBE)).rejects.toMatchObject({ vm_error_code: 4016 });
  }
});

test.each(["[5]", "null", '{"balance":5}', "true"])("the balance %s is invalid", async (text) => {
  await expect(clientWith({ "/accounts": plain(200, text) }).aptos.getBalance(PROBE)).rejects.toThrow(
    /should be a whole number/,
  );
});

test("case: Coin or fungible asset balance", async () => {
  const { aptos, requests } = clientWith({ [`/accounts/${PROBE}/balance/`]: plain(200, "500") });
  expect([await aptos.getBalance(PROBE), await aptos.getBalance(PROBE, "0xa")]).toEqual([500n, 500n]);
  expect(requests.map(({ path }) => path.split("/").at(-1))).toEqual(["0x1::aptos_coin::AptosCoin", "0xa"]);
});

test("a symbol is no asset, and a fraction is no balance", async () => {
  const { aptos, requests } = clientWith({ "/accounts": plain(200, "1.5") });
  await expect(aptos.getBalance(PROBE, "APT")).rejects.toMatchObject({ code: "invalid_address" });
  expect(requests).toEqual([]);
  await expect(aptos.getBalance(PROBE)).rejects.toMatchObject({ code: "invalid_reply" });
});

test("case: Funding depends on the indexer", async () => {
  const lookups = [step("transfer", "hash not seen yet"), funded];
  const { aptos, requests } = clientWith({ "/fund": faucet, "/transactions/wait_by_hash": lookups });
  const { hash } = funded.response.json;
  expect(await settle(aptos.fund(address, amount))).toMatchObject([{ hash, success: true }]);
  expect(JSON.parse(requests[0].body)).toEqual(faucet.request.json);
  expect(requests.map(({ path }) => path)).toEqual(["/fund", ...Array(2).fill(`/transactions/wait_by_hash/${hash}`)]);
});

test.each([
  ["a 500", plain(500, "oops"), "api_error"],
  ["a 429", plain(429, "later", { "retry-after": "1" }), "rate_limited"],
  ["a lost reply", () => Promise.reject(new TypeError("fetch failed")), "network_error"],
  ["a refusal", step("reading", "faucet: amount 0"), "api_error"],
  ["a reply with no hash", ok({}), "invalid_reply"],
])("the faucet is not asked again after %s", async (_, reply, code) => {
  const { aptos, requests } = clientWith({ "/fund": reply });
  expect(await settle(aptos.fund(address, 1))).toMatchObject({ code });
  expect(requests).toHaveLength(1);
});

test("the faucet gets the exact amount and no credentials", async () => {
  const routes = { "/fund": faucet, "/transactions": funded };
  const { aptos, requests } = clientWith(routes, { apiKey: "key", headers: { "x-token": "token" } });
  await aptos.fund("0x1", 2n ** 64n - 1n);
  expect(requests[0].body).toContain('"amount":18446744073709551615}');
  expect(Object.keys(requests[0].headers)).toEqual(["x-aptos-client", "content-type"]);
});

test("a network with no faucet says so and sends nothing", async () => {
  const { aptos, requests } = clientWith({}, { network: "testnet" });
  await expect(aptos.fund(address, 1)).rejects.toThrow(/pass faucetUrl/);
  expect(requests).toEqual([]);
});
