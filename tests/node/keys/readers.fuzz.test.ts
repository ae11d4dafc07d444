import { inspect } from "node:util";
import { openAccount } from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseKeyContent } from "../../../src/node/keys/key-content.js";
import { parseProfile } from "../../../src/node/keys/profile.js";
import { SAVINGS } from "../../support/folders.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated, mutatedBytes } from "../../support/fuzz.js";

const HEX = "5ec7e75a".repeat(8);
const KEY = Buffer.from(HEX, "hex");
const FEWER = { ...FUZZ, numRuns: Math.ceil(FUZZ.numRuns / 4) };

async function expectValueOrSilentRefusal(read) {
  try {
    await read();
  } catch (error) {
    expect(error.name, error.stack).toBe("AptosError");
    expect(inspect(error)).not.toContain(HEX.slice(0, 48));
  }
}

test("a mutated key file gives an account or an error without the key", { timeout: FUZZ_TIMEOUT_MS }, async () => {
  const texts = [HEX, `ed25519-priv-0x${HEX}\nscheme: single-key\naddress: 0xa`, KEY.toString("base64")];
  const files = texts.flatMap((text) => Object.values(SAVINGS).map((save) => Buffer.from(save(text))));
  const property = fc.asyncProperty(mutatedBytes([Buffer.from([32, ...KEY]), ...files]), (bytes) =>
    expectValueOrSilentRefusal(() => {
      const { key, ...options } = parseKeyContent(bytes);
      openAccount(key, options);
    }),
  );
  await fc.assert(property, FUZZ);
});

test("any key reads back from every form", { timeout: FUZZ_TIMEOUT_MS }, () => {
  const keys = fc.noBias(fc.uint8Array({ minLength: 32, maxLength: 32 })).map((key) => Buffer.from(key));
  const property = fc.property(keys, fc.constantFrom(...Object.values(SAVINGS)), (key, save) => {
    const read = (content) => parseKeyContent(Buffer.from(content)).key;
    expect(read(save(key.toString("hex")))).toBe(key.toString("hex"));
    expect(read(save(key.toString("base64")))).toEqual(key);
    expect(read([32, ...key])).toEqual(key);
  });
  fc.assert(property, FEWER);
});

test("a mutated config gives a profile or an error without the key", { timeout: FUZZ_TIMEOUT_MS }, async () => {
  const fields = ["network: Devnet", `private_key: "0x${HEX}"`, "account: 0a", "rest_url: http://127.0.0.1"];
  const configs = [`---\nprofiles:\n  default:\n    ${fields.join("\n    ")}\n`, `{profiles: {default: {${fields}}}}`];
  const pieces = fc.constantFrom(..."\n\t :-?[]{},#&*!|>'\"%~0g", "!!binary ", "<<: ", "\n---\n");
  const property = fc.asyncProperty(mutated(configs, pieces), (items) =>
    expectValueOrSilentRefusal(() => parseProfile(items.join(""))),
  );
  await fc.assert(property, FEWER);
});
