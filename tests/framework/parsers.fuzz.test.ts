import { AptosError, publishPackage, setPrimaryName } from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";
import { splitPackage } from "../../src/framework/compiled-package.js";
import { bytesOf, probe } from "../support/recordings.js";

const options = { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 200) };

function valueOrAptosError(work) {
  try {
    return work();
  } catch (error) {
    expect(error).toBeInstanceOf(AptosError);
  }
}

test("a damaged module gives a payload or an AptosError", () => {
  // The header and the handles are at the front, and the module's own index is the last byte.
  const edits = fc.array(fc.tuple(fc.integer({ min: -2, max: 120 }), fc.nat(255)), { maxLength: 4 });
  const cut = fc.option(fc.nat(3000), { nil: undefined, freq: 2 });
  const property = fc.property(fc.constantFrom(...probe.modules), edits, cut, (hex, edits, length) => {
    const code = bytesOf(hex).slice(0, length);
    for (const [at, byte] of edits) code[at < 0 ? code.length + at : at] = byte;
    const payload = valueOrAptosError(() => publishPackage({ metadata: "0x01", modules: [code] }));
    if (payload) expect(payload.args[1]).toEqual([`0x${Buffer.from(code).toString("hex")}`]);
  });
  fc.assert(property, options);
});

test("any text is refused as a name, or gives the labels that it spells", () => {
  const piece = fc.oneof(
    fc.constantFrom("alice", "Pay", ".", ".apt", "-", " ", "\u212a", "0x"),
    fc.string({ unit: "binary", maxLength: 2 }),
  );
  const property = fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
    const name = pieces.join("");
    const labels = valueOrAptosError(() => setPrimaryName({ network: "mainnet", name }))?.args.filter(Boolean);
    if (!labels) return;
    expect(name.trim()).toMatch(/^[A-Za-z\d.-]+$/);
    expect(labels.reverse().join(".")).toBe(
      name
        .trim()
        .toLowerCase()
        .replace(/\.apt$/, ""),
    );
  });
  fc.assert(property, options);
});

test("chunks of any size add up to the package, and none is too large", () => {
  const part = fc.uint8Array({ minLength: 1, maxLength: 90, size: "max" });
  const sizes = fc.integer({ min: 6, max: 120 });
  const property = fc.property(part, fc.array(part, { minLength: 1 }), sizes, (metadata, modules, size) => {
    const joined = [metadata, ...modules].map(() => []);
    for (const chunk of splitPackage({ metadata, modules }, size)) {
      expect(chunk.pieces.reduce((sum, piece) => sum + piece.length + 5, chunk.metadata.length)).toBeLessThanOrEqual(
        size,
      );
      joined[0].push(...chunk.metadata);
      for (const [i, index] of chunk.indices.entries()) joined[index + 1].push(...chunk.pieces[i]);
    }
    expect(joined).toEqual([metadata, ...modules].map((bytes) => [...bytes]));
  });
  fc.assert(property, options);
});
