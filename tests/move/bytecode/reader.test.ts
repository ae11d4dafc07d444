import { expect, test } from "vitest";
import { readModule } from "../../../src/move/bytecode/module.js";
import { marksAsRandom } from "../../../src/move/bytecode/randomness-mark.js";
import { readScript } from "../../../src/move/bytecode/script.js";
import kit from "../../fixtures/kit/compiled.json" with { type: "json" };
import probe from "../../fixtures/probe/compiled.json" with { type: "json" };
import shop from "../../fixtures/shop/compiled.json" with { type: "json" };

const bytesOf = (hex = "") => Buffer.from(hex.replace(/^0x| /g, ""), "hex");

test("reads the phantom flag, which is all that tells two of the kit's structs apart", () => {
  const { structs, self } = readModule(bytesOf(kit.modules[0]));
  const flags = (name: string) => structs.find((s) => s.name === name)?.typeParams.map((param) => param.isPhantom);
  expect([self.name, flags("Tagged"), flags("Untagged")]).toEqual(["parts", [true], [false]]);
});

test("reads the calls of a compiled script", () => {
  const script = readScript(bytesOf(probe.scripts.pay_two));
  const called = script.code
    .filter(({ opcode }) => opcode === 0x38)
    .map(({ index = -1 }) => script.instantiations[index]);
  const transfer = { handle: { module: { address: "0x1" }, returns: [] }, typeArgs: [{ type: "parameter", index: 0 }] };
  expect(called).toMatchObject([transfer, transfer]);
  expect(script.params[0]).toEqual({ type: "reference", of: { type: "signer" } });
});

test("the mark of #[randomness] is found on the functions whose source has it, and on no others", () => {
  const marked = [...kit.modules, ...probe.modules, ...shop.modules].flatMap((code) =>
    readModule(bytesOf(code))
      .functions.map(({ name }) => name)
      .filter((name) => marksAsRandom(code, name)),
  );
  expect(marked).toEqual(["roll", "open_box"]);
});
