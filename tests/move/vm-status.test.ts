import { describe, expect, test } from "vitest";
import { findVmStatus, lacksFee, lacksFunds, parseVmStatus, rejectionCodeIn } from "../../src/move/vm-status.js";
import { PROBE, step, steps } from "../support/recordings.js";
import { RECORDINGS } from "../transactions/recorded.js";

const statusOf = (recording, name) => parseVmStatus(step(recording, `${name}: result`).response.json.vm_status);
const replies = RECORDINGS.flatMap(steps).flatMap(({ response }) => response.json ?? []);
const counter = `${PROBE}::counter`;

describe("a real node's statuses", () => {
  test.each([
    ["out of gas", { type: "outOfGas" }],
    ["division by zero", { type: "executionFailure", module: counter, instruction: "Div" }],
    ["no such module", { type: "named", name: "LINKER_ERROR" }],
    ["no such function", { type: "named", name: "FUNCTION_RESOLUTION_FAILURE" }],
    [
      "abort with no reason",
      { type: "abort", abort: { module: counter, code: 2n ** 64n - 1n, reasonCode: 2n ** 64n - 1n } },
    ],
    [
      "abort with a reason",
      {
        type: "abort",
        abort: {
          module: counter,
          code: 0x60001n,
          category: "not_found",
          reasonCode: 1n,
          reason: "ENOT_OPEN",
          description: "No counter here: call open first.",
        },
      },
    ],
  ])("%s", (name, expected) => expect(statusOf("failures", name)).toEqual(expected));

  test("every failure is recognized, and no success is taken for one", () => {
    const results = replies.filter(({ vm_status }) => vm_status);
    expect(results.filter(({ success }) => !success).length).toBeGreaterThan(20);
    expect(results.filter(({ success, vm_status }) => success !== (parseVmStatus(vm_status).type === "other"))).toEqual(
      [],
    );
  });

  test("a rejection's status is found, also inside a gas station's words", () => {
    const messages = replies.filter(({ error_code }) => error_code === "vm_error").map(({ message }) => message);
    expect(messages.length).toBeGreaterThan(10);
    for (const message of messages) {
      const name = message.split(" ").at(-1);
      expect(findVmStatus(`SPONSOR_ERROR: could not submit: ${message}`)).toEqual({ type: "named", name });
    }
  });

  test("a lack of funds is told from a lack of the fee", () => {
    const lacks = (status) => [lacksFunds(status), lacksFee(status)];
    expect(lacks(statusOf("failures", "more than the balance"))).toEqual([true, false]);
    expect(lacks(statusOf("simulation", "the whole balance, for real"))).toEqual([false, true]);
  });
});

test.each([
  ["ELISTING_EXPIRED", "The listing has ended"],
  ["TRANSACTION_EXPIRED", "Code: TRANSACTION_EXPIRED"],
  ["EINSUFFICIENT_BALANCE", "Out of gas"],
  ["INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE", "Execution failed\nSEQUENCE_NUMBER_TOO_OLD"],
])("a contract's own %s is its abort, and nothing else", (reason, description) => {
  const text = `Move abort in ${counter}: ${reason}(0x203ed): ${description}`;
  const parts = { category: "out_of_range", reasonCode: 1005n };
  const expected = { type: "abort", abort: { module: counter, code: 0x203edn, ...parts, reason, description } };
  expect(parseVmStatus(text)).toEqual(expected);
  expect(findVmStatus(`Simulation failed: ${text}`)).toEqual(expected);
  expect([lacksFunds(expected), lacksFee(expected), rejectionCodeIn(text)]).toEqual([false, false, undefined]);
});

test.each(["", "HTTP 500: TRANSACTION_EXPIRED", "The signer threw: Out of gas"])("%j is no status", (text) => {
  expect(parseVmStatus(text)).toEqual({ type: "other" });
});
