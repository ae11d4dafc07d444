import { existsSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { toHex } from "aptos-sdk";
import { encode, string } from "aptos-sdk/bcs";
import { expect, test } from "vitest";
import { scratchFile, scratchFolder } from "../support/folders.js";
import { compiled, compiledProject, moduleWith } from "../support/packages.js";
import { step } from "../support/recordings.js";
import { cli } from "./terminal.js";

async function generate(...args) {
  const out = join(scratchFolder(), "abis");
  const result = await cli(["typegen", ...args, "--out", out]);
  const names = existsSync(out) ? readdirSync(out) : [];
  return {
    ...result,
    out,
    files: Object.fromEntries(names.map((name) => [name, readFileSync(join(out, name), "utf8")])),
  };
}

const load = (text) => import(`data:text/javascript,${encodeURIComponent(text.replace(/ as const;\n$/, ""))}`);
const names = (...texts) => texts.flatMap((text) => [...encode(string, text)]);

test("a compiled project gives the files that a real node's replies give, and --check accepts them", async () => {
  const replies = ["counter", "echo", "money"].map((name) => step("publish", `module ${name}`).response.json);
  const fromNode = await generate(scratchFile(JSON.stringify(replies)));
  const { project, folder } = compiledProject(compiled("probe"));
  const { status, files } = await generate(project);
  expect([status, Object.keys(files)]).toEqual([0, ["counter-abi.ts", "echo-abi.ts", "money-abi.ts"]]);
  expect(files).toEqual(fromNode.files);
  expect((await cli(["typegen", join(project, "build"), "--out", fromNode.out, "--check"])).status).toBe(0);
  expect((await generate(join(folder, "bytecode_modules/money.mv"))).files["money-abi.ts"]).toBe(files["money-abi.ts"]);
});

/** The module `name`, whose struct `S` has one field: a `u8`, or else the `S` of the module `other`. */
function holder(name, field, other = undefined) {
  const structs = [2, [0, 1, 0, 0, ...(other ? [1, 1, 0, 0] : [])]];
  const definitions = [10, [0, 2, 1, 2, ...(other ? [8, 1] : [2])]];
  return toHex(moduleWith([structs, definitions], names(name, "S", field, other ?? "unused"), [0, 0, 0, 3]));
}

test("types of other packages come from the build folder, by address and not by name alone", async () => {
  const elsewhere = holder("used", "wrong").replace(/0000$/, "0500");
  const dependencies = { "A/used.mv": elsewhere, "B/used.mv": holder("used", "right"), "B/broken.mv": "0x00" };
  const { project } = compiledProject({ metadata: "0x", modules: [holder("own", "held", "used")] }, dependencies);
  const { files, err } = await generate(project);
  expect([err, Object.keys(files)]).toEqual(["", ["own-abi.ts"]]);
  const { ownAbi } = await load(files["own-abi.ts"]);
  expect(ownAbi.dependencies).toMatchObject([{ name: "used", structs: [{ fields: [{ name: "right", type: "u8" }] }] }]);
});

test("a name in bytecode stays text in the generated file", async () => {
  const field = '"}];throw 1;/*\n\u2028é`\\';
  const { files } = await generate(compiledProject({ metadata: "0x", modules: [holder("own", field)] }).project);
  expect((await load(files["own-abi.ts"])).ownAbi.structs[0].fields[0].name).toBe(field);
});

test("a module whose name is no identifier writes nothing", async () => {
  const path = scratchFile(Buffer.from(holder("../x*/", "field").slice(2), "hex"), "x.mv");
  expect(await generate(path)).toMatchObject({ status: 1, err: expect.stringContaining("a Move identifier") });
});

test("a damaged module is named, and nothing is written", async () => {
  const { project, folder } = compiledProject(compiled("probe"));
  truncateSync(join(folder, "bytecode_modules/money.mv"), 300);
  const { status, err, files } = await generate(project);
  expect([status, err, files]).toEqual([1, expect.stringMatching(/money\.mv: Not a compiled Move module/), {}]);
});

test("a folder with nothing compiled says how to compile", async () => {
  expect(await generate(scratchFolder())).toMatchObject({
    status: 1,
    err: expect.stringContaining("aptos move compile"),
  });
});
