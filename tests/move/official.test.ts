import * as official from "@aptos-labs/ts-sdk";
import { createClient, formatType, parseType, signingMessage, toHex, typeTag } from "aptos-sdk";
import { decode, encode } from "aptos-sdk/bcs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createAbiCache } from "../../src/move/abi-cache.js";
import { valueCodec } from "../../src/move/value-codec.js";
import { addresses, hasNoSignedTag, kinds, typedValues } from "./official-kinds.js";

const SEEDED = { seed: 3, numRuns: 400 };

test("random values of random types have the official SDK's bytes", () => {
  const scope = createAbiCache().scope();
  const property = fc.property(typedValues, ({ type, value, wrap }) => {
    const codec = valueCodec(parseType(type), scope);
    const expected = wrap(value).bcsToBytes();
    expect(toHex(encode(codec, value))).toBe(toHex(expected));
    expect(decode(codec, expected)).toEqual(value);
  });
  fc.assert(property, SEEDED);
});

test("random types have the official SDK's bytes", () => {
  const name = fc.stringMatching(/^[A-Za-z][A-Za-z0-9_]{0,8}$/);
  const types = fc
    .tuple(addresses, name, name, fc.array(kinds.filter(hasNoSignedTag), { maxLength: 3 }))
    .map(
      ([at, module, struct, args]) =>
        `${at}::${module}::${struct}${args.length ? `<${args.map(({ type }) => type).join(", ")}>` : ""}`,
    );
  const property = fc.property(types, (type) => {
    const expected = official.parseTypeTag(type).bcsToBytes();
    expect(toHex(encode(typeTag, parseType(type)))).toBe(toHex(expected));
    expect(formatType(decode(typeTag, expected))).toBe(type);
  });
  fc.assert(property, SEEDED);
});

test("random calls have the official SDK's signing message", async () => {
  const aptos = createClient({ network: "local", fetch: () => expect.unreachable() });
  const u64 = fc.bigInt(0n, 2n ** 64n - 1n);
  const numbers = fc.record({ sequenceNumber: u64, maxGas: u64, gasPrice: u64, expiresAt: u64, chainId: fc.nat(255) });
  const property = fc.asyncProperty(
    addresses,
    fc.array(typedValues.filter(hasNoSignedTag), { maxLength: 4 }),
    numbers,
    async (sender, args, options) => {
      const typeArgs = args.map(({ type }) => type);
      const payload = {
        function: "0x1::m::f",
        typeArgs,
        params: args.map((_, i) => `T${i}`),
        args: args.map(({ value }) => value),
      };
      const call = official.EntryFunction.build(
        "0x1::m",
        "f",
        typeArgs.map((type) => official.parseTypeTag(type)),
        args.map(({ wrap, value }) => wrap(value)),
      );
      const raw = new official.RawTransaction(
        official.AccountAddress.from(sender),
        options.sequenceNumber,
        new official.TransactionPayloadEntryFunction(call),
        options.maxGas,
        options.gasPrice,
        options.expiresAt,
        new official.ChainId(options.chainId),
      );
      const expected = official.generateSigningMessageForTransaction(new official.SimpleTransaction(raw));
      expect(toHex(signingMessage(await aptos.build(sender, payload, options)))).toBe(toHex(expected));
    },
  );
  await fc.assert(property, { ...SEEDED, numRuns: 100 });
});
