import { AccountAddress, Bool, MoveOption, MoveString, U8, U64 } from "@aptos-labs/ts-sdk";
import {
  getName,
  getPrimaryName,
  isNameAvailable,
  registerName,
  registerSubdomain,
  renewName,
  resolveName,
  setNameTarget,
  setPrimaryName,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { jsonReply, PROBE } from "../support/recordings.js";
import { aborted, clientOf, encoded, refusal, viewReply } from "./support.js";

const MAINNET = "0x867ed1f6bf916171b1de3ee92849b8978b7d1b9e0a8cc982a3d19d535dfd9c0c";
const TESTNET = "0x5f8fd2347449685cf41d4db97926ec3a096eaf381332be4f1318ad4d16a8497c";
const NOW = 1_800_000_000;
const network = "mainnet";
const text = (value) => new MoveString(value);
const some = (value) => new MoveOption(value);
const none = new MoveOption();
const account = AccountAddress.from(PROBE);
const bytesOf = (values) => values.map((value) => value.bcsToBytes());

describe("payloads, against the router's parameters as the official SDK encodes them", () => {
  test.each([
    [
      "register_domain",
      registerName({ network, name: "alice.apt", years: 2, target: PROBE }),
      [text("alice"), new U64(63_072_000), some(account), none],
    ],
    [
      "register_domain",
      registerName({ network, name: "alice.apt", years: 1, owner: PROBE }),
      [text("alice"), new U64(31_536_000), some(account), some(account)],
    ],
    [
      "register_domain",
      registerName({ network, name: "alice.apt", years: 1, owner: PROBE, target: "0x1" }),
      [text("alice"), new U64(31_536_000), some(AccountAddress.ONE), some(account)],
    ],
    ["renew_domain", renewName({ network, name: "alice", years: 1 }), [text("alice"), new U64(31_536_000)]],
    [
      "register_subdomain",
      registerSubdomain({ network, name: "pay.alice.apt", expiresAt: NOW, owner: PROBE }),
      [text("alice"), text("pay"), new U64(NOW), new U8(0), new Bool(false), some(account), some(account)],
    ],
    [
      "register_subdomain",
      registerSubdomain({ network, name: "pay.alice", expiresAt: NOW, followsDomain: true, transferable: true }),
      [text("alice"), text("pay"), new U64(NOW), new U8(1), new Bool(true), none, none],
    ],
    ["set_primary_name", setPrimaryName({ network, name: "pay.alice.apt" }), [text("alice"), some(text("pay"))]],
    ["clear_primary_name", setPrimaryName({ network, name: null }), []],
    ["set_target_addr", setNameTarget({ network, name: "alice.apt", target: PROBE }), [text("alice"), none, account]],
    ["clear_target_addr", setNameTarget({ network, name: "alice.apt", target: null }), [text("alice"), none]],
  ])("%s", async (name, payload, args) => {
    expect(await encoded(payload)).toMatchObject({ address: MAINNET, module: "router", name, args: bytesOf(args) });
  });

  test("the contract follows from the network, or is given", () => {
    expect(setPrimaryName({ network: "testnet", name: null }).function).toBe(`${TESTNET}::router::clear_primary_name`);
    expect(setPrimaryName({ router: PROBE, name: null }).function).toBe(`${PROBE}::router::clear_primary_name`);
    expect(() => setPrimaryName({ network: "devnet", name: null })).toThrow(/mainnet or testnet/);
  });

  test("a value that is merely missing clears nothing", async () => {
    expect(() => setPrimaryName({ network })).toThrow(/a name such as/);
    await expect(encoded(setNameTarget({ network, name: "alice" }))).rejects.toMatchObject({ code: "invalid_address" });
  });

  test("a term is whole years of a domain", () => {
    expect(() => registerName({ network, name: "alice", years: 0 })).toThrow(/at least 1 as years/);
    expect(() => registerName({ network, name: "alice", years: 1.5 })).toThrow(/an integer/);
    expect(() => renewName({ network, name: "pay.alice", years: 1 })).toThrow(/use registerSubdomain/);
    expect(() => registerSubdomain({ network, name: "alice.apt", expiresAt: NOW })).toThrow(/a subdomain such as/);
  });
});

describe("a name", () => {
  test.each(["alice", "alice.apt", " Alice.APT\r\n", "\ufeffALICE"])("%j is alice", (name) => {
    expect(setPrimaryName({ network, name }).args).toEqual(["alice", null]);
  });

  test.each([
    "",
    ".apt",
    "ab",
    "a".repeat(64),
    "-abc",
    "abc-",
    "a_b",
    "one.two.three",
    "alice..apt",
    "al ice",
    "\u0430lice",
    "\u212aate",
    `0x${"ab".repeat(20)}`,
    PROBE,
    7,
  ])("%j is refused", (name) => {
    expect(() => setPrimaryName({ network, name })).toThrow(refusal("invalid_argument", /a name such as alice.apt/));
  });
});

describe("lookups", () => {
  const values = (...items) =>
    viewReply(items.length, (out) => {
      for (const item of items) out.serialize(item);
    });
  function routerWith({
    chainId = 1,
    target = some(account),
    expiresAt = NOW + 3600,
    primary = [none, none],
    owner = some(AccountAddress.ONE),
    available = true,
  } = {}) {
    return clientOf(undefined, {
      "/v1": jsonReply({ chain_id: chainId, ledger_version: "1", ledger_timestamp: `${NOW}000000` }),
      "router::get_target_addr": values(target),
      "router::get_expiration": expiresAt === null ? aborted : values(new U64(expiresAt)),
      "router::get_owner_addr": values(owner),
      "router::get_primary_name": values(...primary),
      "router::can_register": values(new Bool(available)),
    });
  }
  const viewsOf = (client) => client.requests.flatMap(({ view }) => view ?? []);

  test("a name resolves to its target", async () => {
    const client = routerWith();
    expect(await resolveName(client, "pay.alice.apt")).toBe(PROBE);
    const asked = { address: MAINNET, args: bytesOf([text("alice"), some(text("pay"))]) };
    expect(viewsOf(client)).toMatchObject([asked, asked, asked]);
  });

  test("a name that has expired by the chain's clock resolves to nothing, though the contract gives a target", async () => {
    expect(await resolveName(routerWith({ expiresAt: NOW }), "alice.apt")).toBeUndefined();
  });

  test("a subdomain of a domain that lapsed and was registered anew resolves to nothing", async () => {
    const stale = { owner: none, primary: [some(text("pay")), some(text("alice"))] };
    expect(await resolveName(routerWith(stale), "pay.alice.apt")).toBeUndefined();
    expect(await getPrimaryName(routerWith(stale), PROBE)).toBeUndefined();
    expect(await getName(routerWith(stale), "pay.alice.apt")).toMatchObject({ target: null, expired: true });
  });

  test("a first-generation subdomain has no owner to show, and resolves while it cannot be registered", async () => {
    expect(await resolveName(routerWith({ owner: none, available: false }), "pay.alice.apt")).toBe(PROBE);
  });

  test("a name's owner and expiry are read", async () => {
    const expiresAt = BigInt(NOW + 3600);
    expect(await getName(routerWith(), "alice.apt")).toEqual({
      owner: "0x1",
      target: PROBE,
      expiresAt,
      expired: false,
    });
    const inGrace = routerWith({ expiresAt: 5, owner: none, available: false });
    expect(await getName(inGrace, "alice.apt")).toEqual({ owner: null, target: null, expiresAt: 5n, expired: true });
    expect(await getName(routerWith({ expiresAt: null, owner: none, target: none }), "alice.apt")).toBeUndefined();
    await expect(getName(routerWith(), "a")).rejects.toThrow(/a name such as/);
  });

  test("an unknown name is not asked for its expiry, which would abort", async () => {
    const client = routerWith({ target: none });
    expect(await resolveName(client, "alice.apt")).toBeUndefined();
    expect(viewsOf(client)).toHaveLength(1);
  });

  test("a primary name comes subdomain first, and must resolve to the account", async () => {
    const primary = [some(text("pay")), some(text("alice"))];
    expect(await getPrimaryName(routerWith({ primary }), PROBE)).toBe("pay.alice.apt");
    expect(await getPrimaryName(routerWith({ primary: [none, primary[1]] }), PROBE)).toBe("alice.apt");
    expect(await getPrimaryName(routerWith({ primary }), "0x1")).toBeUndefined();
    expect(await getPrimaryName(routerWith({ primary, expiresAt: 1 }), PROBE)).toBeUndefined();
    expect(await getPrimaryName(routerWith(), PROBE)).toBeUndefined();
  });

  test("the chain id picks the contract, and another network needs one given", async () => {
    const [testnet, local] = [2, 4].map((chainId) => routerWith({ chainId }));
    expect(await isNameAvailable(testnet, "alice")).toBe(true);
    await expect(isNameAvailable(local, "alice")).rejects.toThrow(refusal("unsupported", /pass router/));
    expect(await isNameAvailable(local, "alice", { router: PROBE })).toBe(true);
    expect([testnet, local].flatMap(viewsOf).map(({ address }) => address)).toEqual([TESTNET, PROBE]);
  });
});
