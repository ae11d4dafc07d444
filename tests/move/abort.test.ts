import { readFileSync } from "node:fs";
import { createClient, TransactionError } from "aptos-sdk";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { step } from "../support/recordings.js";

const { failures } = JSON.parse(readFileSync(new URL("../fixtures/shop/failures.json", import.meta.url), "utf8"));
const failed = (status) => new TransactionError("failed", status);
const ADVICE = "Check the arguments against that Move code.";

/** The errors of two equal views that are made at once. */
function viewErrors(name) {
  const fetch = async () => Response.json(failures[name].view, { status: 400 });
  const aptos = createClient({ network: "local", fetch });
  const view = () => errorOf(aptos.view({ function: "0xc::shop::trip", params: [], returns: [] }));
  return Promise.all([view(), view()]);
}

test.each([
  ["abort with a category", { code: 0x30001n, category: "invalid_state", reasonCode: 1n, reason: "ESOLD_OUT" }],
  ["abort with a bare constant", { code: 2n, category: undefined, reasonCode: 2n, reason: "E_NO_DOC" }],
  ["constant with no E in front", { code: 0x10003n, category: "invalid_argument", reasonCode: 3n, reason: undefined }],
  ["abort with a number", { code: 777n, category: undefined, reasonCode: 777n, reason: undefined }],
  ["bare assert", { category: undefined, reasonCode: 0xca26cbd9be0b0000n, description: undefined }],
  ["missing table key", { module: "0x1::table", code: 0x6507n, category: undefined, description: undefined }],
])("the category and the reason are apart: %s", async (name, abort) => {
  expect(failed(failures[name].simulated).abort).toMatchObject(abort);
  expect(await viewErrors(name)).toMatchObject([{ abort }, { abort }]);
});

test.each([
  ["0xffff", undefined, 0xffffn],
  ["0x10000", "invalid_argument", 0n],
  ["0x507d3", "permission_denied", 2003n],
  ["0x80001", "already_exists", 1n],
  ["0xdffff", "unavailable", 0xffffn],
  ["0xe0001", undefined, 0xe0001n],
  ["0x1010001", undefined, 0x1010001n],
])("the code %s has the category %s", (code, category, reasonCode) => {
  expect(failed(`Move abort: code ${code}`).abort).toMatchObject({ category, reasonCode });
});

test.each([
  ["missing table key", "A table has no entry for that key"],
  ["bare assert", "An assert! with no error code failed"],
  ["underflow", "An integer overflowed or underflowed"],
  ["bad index", "A vector has no item at that index"],
  ["missing resource", "A resource does not exist at that address"],
  ["resource that exists", "A resource already exists at that address"],
])("a transaction's error puts it in words: %s", (name, words) => {
  const { simulated, committed = simulated } = failures[name];
  for (const vmStatus of [simulated, committed]) {
    expect(failed(vmStatus)).toMatchObject({ vmStatus, message: expect.stringContaining(`. ${words}. ${ADVICE}`) });
  }
});

test("a committed division by zero, whose status names no cause, is put in words", () => {
  const { vm_status } = step("failures", "division by zero: result").response.json;
  expect(failed(vm_status).message).toContain("divided by zero");
});

test.each([
  ["missing table key", ". A table has no entry for that key."],
  ["bare assert", ". An assert! with no error code failed."],
  ["bad index", ". A vector has no item at that index."],
  ["underflow", ""],
  ["abort with a number", ""],
])("a view's error has words once, where the node has none: %s", async (name, words) => {
  const detail = failures[name].view.message;
  const expected = { detail, message: `HTTP 400 invalid_input: ${detail}${words}` };
  expect(await viewErrors(name)).toMatchObject([expected, expected]);
});

test.each([
  "Move abort in 0xc::table: 0x6507",
  "Move abort in 0xc::shop: EBAD(0x1): Execution failed in 0xc::shop::f (on instruction Add)",
  "Execution failed in 0xc::shop::Add at code offset 3",
  "Execution failed in 0xc::shop::f (on instruction Call(FunctionHandleIndex(2))) at code offset 3",
  "Execution failed in script at code offset 3",
])("no cause is guessed for %j", (status) => {
  expect(failed(status).message).toBe(`The transaction failed and paid for gas: ${status}. ${ADVICE}`);
});
