import { readFileSync } from "node:fs";
import {
  createClient,
  delegationPoolAddress,
  getDelegationPool,
  getStake,
  namedObjectAddress,
  toHex,
  utf8,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { responseOf } from "../support/recordings.js";
import { refusal } from "./support.js";

const { owner, withdrawn, steps } = JSON.parse(
  readFileSync(new URL("../fixtures/zoo/reads.json", import.meta.url), "utf8"),
);

/** Answers only the very requests that a real node answered. */
async function fetch(url, { body }) {
  const path = decodeURIComponent(new URL(url).pathname);
  const sent = typeof body === "object" ? toHex(body) : body;
  return responseOf(
    steps.find(({ request }) => request.path === path && (request.hex ?? JSON.stringify(request.json)) === sent),
  );
}
const aptos = createClient({ network: "local", retries: 0, fetch });
const zoo = `${owner}::zoo`;

test("a balance is the 250 that the asset's hook says, and not the 100 in its store", async () => {
  expect(await aptos.getBalance(owner, namedObjectAddress(owner, utf8("R")))).toBe(250n);
});

test("an asset that does not exist has no balance, nor has a coin whose type no URL can carry", async () => {
  expect(await aptos.getBalance(owner, namedObjectAddress(owner, utf8("none")))).toBe(0n);
  expect(await aptos.getBalance(owner, `${zoo}::LP<u8,i64>`)).toBe(0n);
});

const deep = `${zoo}::LP<${zoo}::LP<${zoo}::LP<${zoo}::LP<u8, u8>, u8>, u8>, u8>`;
const ten = `0x0a${"00".repeat(31)}`;

test.each([
  ["deep", { args: [5n] }, 5n],
  ["deep", { args: [null] }, null],
  ["deep", { bcsArgs: ["0x00"], returns: ["0x1::option::Option<u64>"] }, null],
  ["deepv", { args: [["0xa"]] }, 1n],
  ["gen", { typeArgs: [deep, "u256"], args: [10n] }, 10n],
  ["gen", { typeArgs: [deep, "u256"], params: ["u256"], returns: ["u256"], args: [10n] }, 10n],
  ["gen", { typeArgs: [deep, "u256"], bcsArgs: [ten] }, 10n],
])("the view %s, with a type argument too deep for BCS, gets its argument (%#)", async (name, call, result) => {
  expect(await aptos.view({ function: `${zoo}::${name}`, typeArgs: [deep], ...call })).toEqual([result]);
});

test("a generic argument that the node would misread is refused", async () => {
  const call = { function: `${zoo}::gen`, typeArgs: [deep, "u64"], args: [10n] };
  await expect(aptos.view(call)).rejects.toThrow(refusal("unsupported", /generic argument 1/));
});

test("stake with a validator outside the set is free to withdraw, as much as a withdrawal then paid", async () => {
  const pool = delegationPoolAddress(owner, utf8("pool"));
  const free = { pendingInactive: 0n, inactive: BigInt(withdrawn) };
  expect(await getStake(aptos, { pool, delegator: owner })).toMatchObject(free);
  expect(await getDelegationPool(aptos, pool)).toMatchObject(free);
});
