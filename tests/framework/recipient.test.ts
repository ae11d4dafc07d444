import { createClient, describeError, parseApt, resolveRecipient } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { errorOf, everythingShownOf } from "../support/errors.js";

const node = createTestNode();
const aptos = createClient({ network: "local", fetch: node.fetch, retries: 0 });
const FUNDED = `0x${"7c".repeat(32)}`;
const UNUSED = `0x${"5d".repeat(32)}`;
const WITH_ZERO = `0x0${"b".repeat(63)}`;
const CAFE = `0x${"cafe".padStart(64, "0")}`;
const ETHEREUM = "e4".repeat(20);
const PADDED = `0x${ETHEREUM.padStart(64, "0")}`;
for (const owner of [FUNDED, WITH_ZERO, CAFE, PADDED]) node.fund(owner, parseApt("1"));
const asset = node.createAsset({ symbol: "TKN", address: `0x0${"a5".repeat(31)}1` });

test.each([
  ["all 64 digits", FUNDED, FUNDED],
  ["an address that was never used", UNUSED, UNUSED],
  ["capitals and white space", ` ${FUNDED.toUpperCase()}\r\n`, FUNDED],
  ["invisible characters at the ends", `\ufeff\u202a${FUNDED}\u200b\u00a0`, FUNDED],
  ["no 0x", UNUSED.slice(2), UNUSED],
  ["an address in use without its leading zero", `0x${"b".repeat(63)}`, WITH_ZERO],
  ["a very short address in use", "0xcafe", CAFE],
])("accepts %s", async (_, text, expected) => {
  expect(await resolveRecipient(aptos, text)).toBe(expected);
});

test.each([
  ...[1, 2, 3, 4, 5, 30].map((lost) => [`${lost} digits lost`, FUNDED.slice(0, -lost), "recipient_cut_off"]),
  ["a digit lost after a leading zero", WITH_ZERO.slice(0, -2), "recipient_cut_off"],
  ["0x0", "0x0", "recipient_has_no_owner"],
  ["64 zeros", `0x${"0".repeat(64)}`, "recipient_has_no_owner"],
  ["the framework", "0x1", "recipient_has_no_owner"],
  ["a padded burn address", `0x${"dead".padStart(64, "0")}`, "recipient_has_no_owner"],
  ["an Ethereum address", `0x${ETHEREUM}`, "recipient_on_other_chain"],
  ["a padded Ethereum address, though somebody has paid it", PADDED, "recipient_on_other_chain"],
  ["one padded on the right", `0x${ETHEREUM.padEnd(64, "0")}`, "recipient_on_other_chain"],
  ["an asset", asset, "recipient_is_asset"],
  ["an asset without its leading zero", `0x${asset.slice(3)}`, "recipient_is_asset"],
  ["APT", "0xA", "recipient_is_asset"],
  ["a coin type", "0x1::aptos_coin::AptosCoin", "recipient_is_asset"],
  ["a digit too many", `${FUNDED}1`, "invalid_recipient"],
  ["a space inside", `${FUNDED.slice(0, 30)} ${FUNDED.slice(31)}`, "invalid_recipient"],
  ["a shortened address", "0x7c7c…7c7c", "invalid_recipient"],
  ["an amount", "15", "invalid_recipient"],
  ["another chain's name", "vitalik.eth", "invalid_recipient"],
  ["a Solana address", "7EcDhSYGxXyscszYEp35KHN8vvw3svAuLKTzXwCFLtV", "invalid_recipient"],
  ["a name with a Cyrillic letter", "b\u043eb.apt", "invalid_recipient"],
  ["a name where there are none", "bob.apt", "name_not_found"],
  ["nothing", " ", "invalid_recipient"],
  ["no text", undefined, "invalid_recipient"],
])("refuses %s", async (_, text, reason) => {
  const error = await errorOf(resolveRecipient(aptos, text));
  expect(error.code).toBe("invalid_address");
  expect(describeError(error)).toMatchObject({ reason, fault: "user", moneyMoved: "no" });
});

test("a private key in the wrong field is neither shown nor sent", async () => {
  node.resetRequestCounts();
  const error = await errorOf(resolveRecipient(aptos, `ed25519-priv-0x${"9f".repeat(32)}`));
  expect(everythingShownOf(error)).not.toContain("9f9f");
  expect(node.requestCounts()).toEqual({});
});

test("a node that fails lets nothing through, and is not the user's fault", async () => {
  node.inject({ status: 500 });
  expect(describeError(await errorOf(resolveRecipient(aptos, asset))).fault).toBe("network");
});

describe("a name", () => {
  const router = `0x${"44".repeat(32)}`;
  const targets = { bob: UNUSED, old: UNUSED, token: asset, zero: "0x0" };
  const params = ["0x1::string::String", "0x1::option::Option<0x1::string::String>"];
  const view = (name, returned) => ({
    name,
    visibility: "public",
    is_entry: false,
    is_view: true,
    generic_type_params: [],
    params,
    return: [returned],
  });
  const exposed_functions = [view("get_target_addr", "0x1::option::Option<address>"), view("get_expiration", "u64")];
  node.defineModule(
    { address: router, name: "router", friends: [], structs: [], exposed_functions },
    {
      get_target_addr: (_, domain) => [targets[domain] ?? null],
      get_expiration: (_, domain) => [domain === "old" ? 1n : 2n ** 40n],
    },
  );

  test("resolves to its target", async () => {
    expect(await resolveRecipient(aptos, " Bob.APT ", { router })).toBe(UNUSED);
  });

  test.each([
    ["nobody.apt", "name_not_found"],
    ["old.apt", "name_not_found"],
    ["token.apt", "recipient_is_asset"],
    ["zero.apt", "recipient_has_no_owner"],
  ])("%s is refused", async (name, reason) => {
    expect(describeError(await errorOf(resolveRecipient(aptos, name, { router }))).reason).toBe(reason);
  });
});
