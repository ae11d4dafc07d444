import * as sdk from "aptos-sdk";
import { expect, test } from "vitest";
import { getSequenceNumber } from "../../src/api/reads.js";
import { step, steps } from "../support/recordings.js";
import { expectSameOrNamed } from "../support/spoilt.js";
import { receiptOf } from "./support.js";

const account = steps("transfer").find(({ response }) => response.json?.authentication_key);
const ledgerInfo = steps("transfer").find(({ response }) => response.json?.oldest_ledger_version);

test.each([
  ["getCollection", step("objects", "the collection"), sdk.getCollection],
  ["getToken", step("objects", "the token"), sdk.getToken],
  ["getMultisig", step("multisig", "resource"), sdk.getMultisig],
  ["getSequenceNumber", account, ({ connection }, owner) => getSequenceNumber(connection, owner)],
])("%s gives the same, or names the field that its reply lacks or retypes", (_, { response }, read) => {
  const clientOf = (json) =>
    sdk.createClient({ network: "local", fetch: async () => Response.json(json, { headers: response.headers }) });
  return expectSameOrNamed(response.json, (json) => read(clientOf(json), "0x1"));
});

test.each([
  ["mintedTokens", sdk.mintedTokens, "objects", "mint", "events"],
  ["stakeMoved", sdk.stakeMoved, "staking", "unlock, raised to the minimum", "events"],
  ["createdProposal", sdk.createdProposal, "multisig", "propose", "events"],
  ["createdMultisig", sdk.createdMultisig, "multisig", "create", "changes"],
])("%s gives the same, or names the field that its receipt lacks or retypes", (_, read, recording, name, part) => {
  const isNamed = ({ code, message }, field) => /^invalid_/.test(code) && message.includes(field);
  return expectSameOrNamed({ [part]: receiptOf(recording, name)[part] }, async (receipt) => read(receipt), { isNamed });
});

test("getToken reads every page of a node that shortens them", async () => {
  const { json: resources, headers } = step("objects", "the token").response;
  function clientWith(pageSize) {
    async function fetch(url) {
      const { pathname, searchParams } = new URL(url);
      if (!pathname.endsWith("/resources")) return Response.json(ledgerInfo.response.json);
      const start = Number(searchParams.get("start"));
      const end = start + pageSize;
      const cursor = end < resources.length ? { "x-aptos-cursor": `${end}` } : {};
      return Response.json(resources.slice(start, end), { headers: { ...headers, ...cursor } });
    }
    return sdk.createClient({ network: "local", fetch });
  }
  const whole = await sdk.getToken(clientWith(resources.length), "0x1");
  expect(Object.keys(whole.properties)).not.toEqual([]);
  expect(await sdk.getToken(clientWith(2), "0x1")).toEqual(whole);
});
