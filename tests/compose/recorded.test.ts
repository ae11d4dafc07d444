import { explainTransaction, toHex } from "aptos-sdk";
import { compose } from "aptos-sdk/compose";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { createChain, KIT, makeCalls, RECORDED } from "./chain.js";

const { aptos } = createChain();
const composed = ({ calls, signers }) => compose(aptos, makeCalls(calls), { signers });
const OFFLINE = { maxGas: 1, gasPrice: 1, sequenceNumber: 0, expiresAt: 4102444800, chainId: 4 };
const built = (payload) => aptos.build("0xa", payload, OFFLINE);

/** Of the other layouts, these two are what `compose` chooses by itself. */
const OWN_CHOICES = ["version 6", "128 transfers with constants"];
const wellFormed = RECORDED.filter(({ name, wrong, how }) => !wrong && (!how || OWN_CHOICES.includes(name)));

/** For each script that the node rejected for its calls, how the error begins. */
const REJECTED = {
  "a private entry function": "Call 1 (kit::private_entry): it is not public",
  "a package entry function": "Call 1 (kit::package_entry): it is not public",
  "a private view": "Call 1 (kit::private_view): it is not public",
  "a randomness entry function": "Call 1 (kit::roll): it is not public",
  "no such function": "Call 1 (kit::absent): its module has no such function",
  "no such module": `Call 1 (${KIT}::absent::f): there is no such module`,
  "an inline function": "Call 1 (0x1::math64::mul_div): its module has no such function, or it is inline",
  "emitting a module event": "Call 1 (0x1::event::emit): a script may not emit",
  "a coin left over": "Call 1 (0x1::coin::withdraw): result 1 of call 1 is left over",
  "an ability that the struct lacks": "Call 1 (0x1::coin::withdraw): result 1 of call 1 is left over",
  "a coin copied": "Call 3 (0x1::coin::deposit), argument 2: result 1 of call 1 lacks copy, and is already used up",
  "a coin moved twice": "Call 3 (0x1::coin::deposit), argument 2: result 1 of call 1 lacks copy, and is already",
  "a borrow after the move": "Call 3 (0x1::coin::value), argument 1: result 1 of call 1 lacks copy, and is already",
  "a result of another type": "Call 2 (kit::see), argument 1: expected u8, but result 1 of call 1 is u64",
  "a type argument against its constraint": "Call 2 (kit::see), type argument 1: kit::Tally lacks store",
  "too few arguments": "Call 1 (kit::divide) takes 2 arguments",
  "one value as &mut and & in a call":
    "Call 2 (kit::pour), argument 2: result 1 of call 1 is still borrowed by another",
  "a move under a live reference":
    "Call 3 (kit::close), argument 1: result 1 of call 1 is still borrowed by result 1 of",
  "a private struct as an argument": "Call 1 (kit::close), argument 1: a transaction cannot carry kit::Tally",
};

/** These verify. Whether they run depends on the chain or on who signs, which the simulation before signing finds. */
const LEFT_TO_SIMULATION = [
  "a public function that draws randomness",
  "an object that does not exist",
  "a new object, given by its address",
  "two signers declared, one signs",
  "one signer declared, two sign",
  "the sponsor counted as a signer",
];

const shortName = ({ name }) => name.replace(/^refused(, and committed)?: /, "");
const wrong = RECORDED.filter((script) => script.wrong);

describe("a script that a real node took is rebuilt byte for byte", () => {
  test("there are enough of them", () => expect(wellFormed.length).toBeGreaterThan(38));

  test.each(wellFormed)("$name", async (script) => {
    const payload = await composed(script);
    expect(toHex(payload.script)).toBe(script.payload.script);
    const { script: code, args } = script.payload;
    expect(await built(payload)).toEqual(await built({ script: code, args }));
  });
});

describe("a script that a real node rejected", () => {
  test.each(wrong.filter((script) => REJECTED[shortName(script)]))("is an error: $name", async (script) => {
    const { message } = await errorOf(composed(script));
    const expected = REJECTED[shortName(script)];
    expect(message.replaceAll(`${KIT}::parts`, "kit").slice(0, expected.length)).toBe(expected);
  });

  test.each(wrong.filter((script) => LEFT_TO_SIMULATION.includes(shortName(script))))(
    "verifies: $name",
    async (script) => {
      expect(toHex((await composed(script)).script)).toBe(script.payload.script);
      expect(script.vmStatus).toMatch(/^(Move abort|NUMBER_OF_SIGNER_ARGUMENTS_MISMATCH)/);
    },
  );

  const others = wrong.filter((one) => !REJECTED[shortName(one)] && !LEFT_TO_SIMULATION.includes(shortName(one)));
  test.each(others)("has a fault in its bytes that compose does not make: $name", async (script) => {
    expect(toHex((await composed(script)).script)).not.toBe(script.payload.script);
  });
});

describe("explainTransaction shows a recorded script as the calls that it was made from", () => {
  const ran = RECORDED.filter(({ wrong, how }) => !wrong && how?.stopAfter === undefined);
  const padded = (text) => text.replace(/0x(?=[\da-f]{62}::)/g, "0x00");
  function shapeOf(given) {
    if (given?.signer !== undefined) return { from: "signer", signer: given.signer };
    if (given?.result) return { from: "result", call: given.result[0], result: given.result[1] };
    return given?.vector ? { from: "vector", items: given.vector.map(shapeOf) } : { from: "value" };
  }

  test.each(ran)("$name", async ({ calls, payload: { script, args } }) => {
    const shown = (await explainTransaction(await built({ script, args }))).call.calls;
    const original = (argument) =>
      argument.from === "changed" ? original(shown[argument.call].args[argument.argument]) : argument;
    expect(shown.map((call) => ({ ...call, args: call.args.map(original) }))).toMatchObject(
      calls.map((call) => ({
        function: call.function,
        typeArgs: call.typeArgs.map(padded),
        args: call.args.map(shapeOf),
      })),
    );
  });
});
