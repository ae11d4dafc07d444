import { createClient, explainTransaction, generateAccount, toHex, transfer } from "aptos-sdk";
import { compose } from "aptos-sdk/compose";
import { describe, expect, test } from "vitest";
import { openModules } from "../../src/compose/modules.js";
import { errorOf } from "../support/errors.js";
import { PROBE } from "../support/recordings.js";
import { APT, assemble, createChain, KIT, makeCalls, part, RECORDED } from "./chain.js";
import { drawSequence, modulesOfSequences } from "./sequences.js";

const { aptos } = createChain();
const [bob, carol] = [generateAccount().address, generateAccount().address];
const OFFLINE = { maxGas: 1, gasPrice: 1, sequenceNumber: 0, expiresAt: 4102444800, chainId: 4 };
const withdraw = (amount) => ({ function: "0x1::coin::withdraw", typeArgs: APT, args: [amount] });
const deposit = (to, coin) => ({ function: "0x1::coin::deposit", typeArgs: APT, args: [to, coin] });
const METADATA = "0x1::fungible_asset::Metadata";
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const messageOf = async (calls, options) => (await errorOf(compose(aptos, calls, options))).message;

async function callsOf(payload) {
  return (await explainTransaction(await aptos.build("0xa", payload, OFFLINE))).call.calls;
}
const valuesOf = async (payload) => (await callsOf(payload)).map(({ args }) => args.map(({ value }) => value));

describe("a list of payloads", () => {
  test("gives the recorded bytes, with the sender in each signer's place", async () => {
    const { calls, payload } = RECORDED.find(({ name }) => name === "10 transfers");
    const payments = calls.map(({ args: [, to, amount] }) => transfer({ to, amount }));
    expect(toHex((await compose(aptos, payments)).script)).toBe(payload.script);
  });

  test("takes the official SDK's form, and arguments that are already BCS", async () => {
    const own = await compose(aptos, [part("see_text", ["a", "0x62"])]);
    const id = `${KIT}::parts::see_text`;
    expect(await compose(aptos, [{ function: id, functionArguments: ["a", "b"] }])).toEqual(own);
    expect(await compose(aptos, [{ function: id, bcsArgs: ["0x0161", "0x0162"] }])).toEqual(own);
  });

  test("is not reached by later changes to the payloads, and survives structuredClone", async () => {
    const amounts = [1n];
    const composing = compose(createChain().aptos, [part("see", [amounts], ["vector<u64>"])]);
    amounts[0] = 2n;
    expect(structuredClone(await composing).args).toEqual([[1n]]);
  });

  test.each([
    [[], "compose needs at least one call"],
    [transfer({ to: bob, amount: 1 }), "expected an array of payloads or a callback"],
    [[part("pair"), undefined], "Call 2: "],
    [[Promise.resolve(part("pair"))], "Call 1: got a promise"],
    [[{ ...transfer({ to: bob, amount: 1 }), multisig: carol }], "Call 1: one call cannot have a multisig account"],
    [[{ script: "0x00" }], "Call 1: expected { function, args }"],
    [[{ function: "transfer" }], "Call 1: expected a function as"],
    [[{ ...withdraw(1), feePayer: carol }], 'Call 1: A payload would ignore "feePayer"'],
    [[part("pair"), transfer({ to: bob, amount: 0.5 })], "Call 2 (0x1::aptos_account::transfer), argument 2 (u64)"],
    [[transfer({ to: "0xcafe", amount: 1 })], "Call 1 (0x1::aptos_account::transfer), argument 1 (address)"],
    [[{ ...transfer({ to: bob, amount: 1 }), args: [carol, bob, 1] }], "takes 2 arguments after its signers"],
    [[part("signer_last", [1, bob])], "argument 2: expected script.signer(n)"],
    [[part("see", [1])], "takes 1 type arguments"],
    [[part("tagged", [], ["0x1::coin::Coin"])], "type argument 1: 0x1::coin::Coin takes 1 type arguments, got 0"],
    [[part("tagged", [], ["0x1::coin::Note"])], "type argument 1: there is no type 0x1::coin::Note"],
    [[part("own_signer"), part("own_signer")], "its signer: the sender's signer lacks copy, and is already used up"],
  ])("bad input is named: %#", async (calls, message) => {
    expect(await messageOf(calls)).toContain(message);
  });

  test("an option of send is not ignored", async () => {
    expect(await messageOf([part("pair")], { idempotencyKey: "a" })).toContain("in the options of send");
    expect(await messageOf([part("pair")], { signers: [bob] })).toContain("signers must be a whole number");
  });
});

describe("results", () => {
  test("one that is used in the wrong place is named", async () => {
    const after = (use) => messageOf(async (script) => script.call(use(await script.call(part("pair")))));
    expect(await after((both) => part("peek", [both]))).toContain("got an array. Take a result out of it");
    expect(await after(([n]) => part("see", [n], ["0x1::option::Option<u64>"]))).toContain("result 1 of call 1 is u64");
    expect(await after(([y]) => part("see", [{ y }], [`${PROBE}::echo::Point`]))).toContain("cannot be a field");
    expect(await after(([n]) => part("see", [[1, n]], ["vector<u8>"]))).toContain("argument 1 at [1]: expected u8");
    expect(await after(([n]) => part("peek", [n + 1n]))).toContain("Only the running script knows");
    expect(await after(([n]) => part("see_text", [`${n}`, "0x"]))).toContain("Only the running script knows");
  });

  test("one of another script is an error", async () => {
    let stale;
    await compose(aptos, async (script) => ([stale] = await script.call(part("pair"))));
    expect(await messageOf([part("pair"), part("peek", [stale])])).toContain("it belongs to another script");
  });

  test("a reference for reading cannot be changed through", async () => {
    const vector = (name, args) => ({ function: `0x1::vector::${name}`, typeArgs: ["u64"], args });
    const message = await messageOf(async (script) => {
      const [item] = await script.call(vector("borrow", [[5], 0]));
      await script.call(part("bump", [item, 1]));
    });
    expect(message).toContain("argument 1: the function changes it, but result 1 of call 1 is a reference");
  });
});

describe("no call is left out", () => {
  const pay = (script, to) => script.call(transfer({ to, amount: 1 }));
  const payInTwoSteps = async (script, to) => script.call(deposit(to, (await script.call(withdraw(5)))[0]));

  test.each([
    ["forEach", (script) => [bob, carol].forEach(async (to) => void (await pay(script, to)))],
    ["Promise.all", (script) => Promise.all([bob, carol].map((to) => pay(script, to)))],
    ["Promise.all of several steps", (script) => Promise.all([bob, carol].map((to) => payInTwoSteps(script, to)))],
    ["a last call that is not awaited", async (script) => void pay(script, bob)],
    [
      "a helper that is not awaited",
      async (script) => {
        payInTwoSteps(script, bob);
        for (const to of [carol, carol, carol]) await pay(script, to);
      },
    ],
  ])("%s is an error, whether or not the modules are known", async (_, callback) => {
    const { aptos } = createChain();
    for (const _ of ["unknown", "known"]) {
      expect((await errorOf(compose(aptos, callback))).message).toContain("Await every call before the next");
    }
  });

  test("a call's error is thrown even if the callback catches it", async () => {
    const message = await messageOf(async (script) => {
      await script.call(transfer({ to: bob, amount: 1 }));
      await script.call(transfer({ to: carol, amount: -1 })).catch(() => {});
    });
    expect(message).toContain("Call 2");
  });

  test("a payload that the callback returns, or a call after its end, is an error", async () => {
    let kept;
    const message = await messageOf(async (script) => {
      kept = script;
      await script.call(part("pair"));
      return transfer({ to: bob, amount: 1 });
    });
    expect(message).toContain("Pass it to script.call");
    await expect(kept.call(part("pair"))).rejects.toThrow("after the end of its callback");
  });
});

describe("signers", () => {
  const pay = (script, index) =>
    script.call({ ...transfer({ to: bob, amount: 1 }), args: [script.signer(index), bob, 1] });

  test("default to the highest that is used", async () => {
    expect(await compose(aptos, (script) => pay(script, 2))).toEqual(
      await compose(aptos, (script) => pay(script, 2), { signers: 3 }),
    );
    expect(await messageOf((script) => pay(script, 1), { signers: 1 })).toContain("argument 1: it is signer 1, but");
  });

  test("a function of two signers must be told which, even if both are the sender", async () => {
    const { aptos, modules } = createChain();
    const swap = { typeParams: [], params: ["&signer", "&signer"], returns: [] };
    modules.set("0x7::m", assemble("0x7::m", { functions: { "0x7::m::swap": swap }, structs: {} }));
    const call = { function: "0x7::m::swap" };
    for (const signers of [undefined, 1, 2]) {
      await expect(compose(aptos, [call], { signers })).rejects.toThrow("Call 1 (0x7::m::swap): it takes 2 signers");
    }
    const named = (...indexes) =>
      compose(aptos, (script) => script.call({ ...call, args: indexes.map((index) => script.signer(index)) }));
    await expect(named(1)).rejects.toThrow("takes 2 arguments");
    expect((await callsOf(await named(1, 0)))[0].args).toMatchObject([{ signer: 1 }, { signer: 0 }]);
    expect((await callsOf(await named(0, 0)))[0].args).toMatchObject([{ signer: 0 }, { signer: 0 }]);
  });
});

describe("modules", () => {
  async function payBoth(script) {
    await script.call(part("pair"));
    for (const to of [bob, carol]) await script.call(deposit(to, (await script.call(withdraw(5)))[0]));
    await script.call(transfer({ to: bob, amount: 1 }));
  }

  test("each is fetched once, and then there is no request", async () => {
    const { aptos, requested } = createChain();
    await compose(aptos, payBoth);
    expect(requested.splice(0).sort()).toEqual(["0x1::aptos_account", "0x1::aptos_coin", "0x1::coin", `${KIT}::parts`]);
    // A new ABI makes the client drop what it worked out from the others, and that must not include these.
    await aptos.build("0xa", { function: `${PROBE}::counter::open` }, OFFLINE);
    await compose(aptos, payBoth);
    expect(requested).toEqual([`${PROBE}::counter`]);
  });

  test("the bytes do not depend on the order in which they arrive, or on which were known", async () => {
    const value = { function: "0x1::coin::balance", typeArgs: APT, args: [bob] };
    const calls = [part("pair"), value, transfer({ to: bob, amount: 1 })];
    const expected = await compose(aptos, calls);
    for (const slow of ["parts", "::coin", "aptos_coin", "aptos_account"]) {
      const { aptos } = createChain({ delayOf: (id) => (id.endsWith(slow) ? 20 : 0) });
      expect(await compose(aptos, calls)).toEqual(expected);
      expect(await compose(aptos, calls)).toEqual(expected);
    }
  });

  const make = { typeParams: [], params: [], returns: ["0x7::own::Note"] };
  const note = (...abilities) => ({ "0x7::own::Note": { abilities, typeParams: [] } });

  test("a struct is described by its own module, and not by one that was compiled against an older version", async () => {
    const { aptos, modules } = createChain();
    modules.set("0x7::own", assemble("0x7::own", { functions: {}, structs: note("drop") }));
    modules.set("0x7::user", assemble("0x7::user", { functions: { "0x7::user::make": make }, structs: {} }, note()));
    expect(await callsOf(await compose(aptos, [{ function: "0x7::user::make" }]))).toHaveLength(1);
  });

  test("an upgrade that adds a function or an ability is noticed", async () => {
    const { aptos, modules } = createChain();
    const publish = (functions, structs) => modules.set("0x7::own", assemble("0x7::own", { functions, structs }));
    const calls = [{ function: "0x7::own::make" }];
    publish({}, note());
    await expect(compose(aptos, calls)).rejects.toThrow("no such function");
    publish({ "0x7::own::make": make }, note());
    await expect(compose(aptos, calls)).rejects.toThrow("lacks drop");
    publish({ "0x7::own::make": make }, note("drop"));
    expect(await callsOf(await compose(aptos, calls))).toHaveLength(1);
  });

  test("a node's failure is not taken for a missing module, and is not remembered", async () => {
    const chain = createChain();
    let isDown = true;
    const fetch = (url, init) => (isDown ? new Response("", { status: 503 }) : chain.fetch(url, init));
    const aptos = createClient({ network: "local", fetch, retries: 0 });
    await expect(compose(aptos, [part("pair")])).rejects.toMatchObject({ status: 503 });
    isDown = false;
    expect(await callsOf(await compose(aptos, [part("pair")]))).toHaveLength(1);
  });

  test("a signal stops the wait", async () => {
    const composing = compose(createChain({ delayOf: () => 200 }).aptos, payBoth, { signal: AbortSignal.timeout(1) });
    await expect(composing).rejects.toMatchObject({ code: "aborted" });
  });
});

describe("past 255 slots", () => {
  test("a thousand transfers are constants, each with its own recipient and amount", async () => {
    const payments = times(1000, (i) => ({ to: `0x1${`${i}`.padStart(63, "0")}`, amount: BigInt(i) }));
    const payload = await compose(aptos, payments.map(transfer));
    expect(payload.args).toEqual([]);
    expect(await valuesOf(payload)).toEqual(payments.map(({ to, amount }) => [undefined, to, amount]));
  });

  test("equal objects share a parameter, locals are used again, and each coin reaches its own call", async () => {
    const store = "0x1::primary_fungible_store";
    const payload = await compose(aptos, async (script) => {
      for (let i = 0; i < 300; i++) {
        const args = [i % 2 ? "0xa" : "0xb", i];
        const [coins] = await script.call({ function: `${store}::withdraw`, typeArgs: [METADATA], args });
        await script.call({ function: `${store}::deposit`, args: [bob, coins] });
      }
    });
    expect(payload.args).toEqual(["0xb", "0xa"]);
    expect((await callsOf(payload)).map(({ args }) => args)).toMatchObject(
      times(300, (i) => [
        [{ signer: 0 }, { value: i % 2 ? "0xa" : "0xb" }, { value: BigInt(i) }],
        [{ value: bob }, { from: "result", call: 2 * i }],
      ]).flat(),
    );
  });

  /** The calls as they read from the bytes. With `isPadded`, a last call fills the slots, and is not returned. */
  async function tracedCalls(calls, isPadded) {
    const fill = part("see", [{ vector: [{ result: [calls.length, 0] }, ...Array(255).fill(0)] }], ["vector<u64>"]);
    const payload = await compose(aptos, makeCalls(isPadded ? [...calls, part("pair"), fill] : calls));
    expect(payload.args.length).toBeLessThan(255);
    return (await callsOf(payload)).slice(0, calls.length);
  }

  test("an unused result does not take the slot of its call's next result", async () => {
    const calls = [part("pair"), part("see", [{ result: [0, 1] }], ["u64"])];
    expect((await tracedCalls(calls, true))[1].args).toEqual([{ from: "result", call: 0, result: 1 }]);
  });

  test("drawn sequences make the same calls with the same values as they do below 255 slots", async () => {
    const modules = openModules(aptos.connection, undefined);
    await modules.use(() => modules.need(modulesOfSequences(`${KIT}::parts`)));
    const handleOf = (id) => modules.get(id.replace(/::\w+$/, ""))?.functions.get(id.split("::")[2])?.handle;
    let compared = 0;
    for (let seed = 0; seed < 200; seed++) {
      const calls = drawSequence(seed, `${KIT}::parts`, handleOf);
      const usual = await tracedCalls(calls, false).catch((error) => error);
      if (!calls.length || usual.code === "invalid_script") continue;
      expect(await tracedCalls(calls, true), `seed ${seed}`).toEqual(usual);
      compared++;
    }
    expect(compared).toBeGreaterThan(100);
  });

  test("strings are constants too, and still read as values", async () => {
    const payload = await compose(
      aptos,
      times(300, (i) => part("see", [`é${i}`], ["0x1::string::String"])),
    );
    expect(await valuesOf(payload)).toEqual(times(300, (i) => [`é${i}`]));
  });

  test.each([
    [times(300, (i) => part("see", [i], ["0x1::option::Option<u64>"])), "hold 301 values at once"],
    [times(3400, () => transfer({ to: bob, amount: 1 })), "pass 10200 values"],
    [times(70, (i) => part("see", [new Uint8Array(1000).fill(i)], ["vector<u8>"])), "a transaction's limit is 65536"],
  ])("what still does not fit names its limit: %#", async (calls, message) => {
    expect(await errorOf(compose(aptos, calls))).toMatchObject({
      code: "limit_exceeded",
      message: expect.stringContaining(message),
    });
  });
});
