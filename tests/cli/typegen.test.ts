import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { counter, dependencies, echo, money, serveAbis } from "../support/probe-abis.js";
import { PROBE } from "../support/recordings.js";
import { cli } from "./terminal.js";

afterEach(() => vi.unstubAllGlobals());

const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));
const moduleNamed = (name, address = "0x1", more = {}) => ({
  address,
  name,
  exposed_functions: [],
  structs: [],
  ...more,
});

/** Saves each source as a file, as JSON unless it is text or bytes already, and runs typegen on them all. */
async function generate(sources, options = [], folder = scratchFolder()) {
  const paths = sources.map((source, i) => {
    const path = join(folder, `${i}.json`);
    writeFileSync(path, typeof source === "string" || Buffer.isBuffer(source) ? source : JSON.stringify(source));
    return path;
  });
  const target = join(folder, "out");
  const result = await cli(["typegen", ...paths, "--out", target, ...options]);
  return { ...result, folder, target, files: existsSync(target) ? filesIn(target) : undefined };
}

async function fromNetwork(sources, abis, env = {}) {
  const fetch = vi.fn(serveAbis(abis));
  vi.stubGlobal("fetch", fetch);
  const target = join(scratchFolder(), "a", "b");
  const result = await cli(["typegen", ...sources, "--network", "local", "--out", target], { env });
  return { ...result, fetch, files: existsSync(target) ? filesIn(target) : undefined };
}

const load = (text) => import(`data:text/javascript,${encodeURIComponent(text.replace(/ as const;\n$/, ""))}`);

test("the files that the type tests use are what typegen writes", async () => {
  const { files, status, err } = await generate([[echo, counter], dependencies]);
  expect([status, err]).toEqual([0, ""]);
  await expect(files["echo-abi.ts"]).toMatchFileSnapshot("../types/generated/echo-abi.ts");
  await expect(files["counter-abi.ts"]).toMatchFileSnapshot("../types/generated/counter-abi.ts");
});

test("keeps the callable functions, and of other modules only the structs in use", async () => {
  const { counterAbi } = await load((await generate([counter, dependencies])).files["counter-abi.ts"]);
  expect(counterAbi.address).toBe(PROBE);
  expect(counterAbi.exposed_functions.map(({ name }) => name).join()).toBe(
    "abort_with,add,divide,note,open,spin,value",
  );
  expect(counterAbi.dependencies.map(({ name, structs }) => `${name}: ${structs.map(({ name }) => name)}`)).toEqual([
    "event: EventHandle",
    "guid: GUID,ID",
    "table: Table",
  ]);
});

test("an address, its modules and a file give the same output, and each module is fetched once", async () => {
  const { files } = await generate([[echo, counter], dependencies]);
  const expected = { "counter-abi.ts": files["counter-abi.ts"], "echo-abi.ts": files["echo-abi.ts"] };
  const chain = [echo, counter, ...dependencies];
  const whole = await fromNetwork([echo.address], chain, { APTOS_API_KEY: "made-up-key" });
  expect(whole.files).toEqual(expected);
  const urls = whole.fetch.mock.calls.map(([url]) => url);
  expect(new Set(urls).size).toBe(urls.length);
  expect(whole.fetch.mock.calls[0][1].headers.authorization).toBe("Bearer made-up-key");
  expect((await fromNetwork([`${PROBE}::echo`, `${PROBE.slice(2)}::counter`], chain)).files).toEqual(expected);
});

test("an address with no modules, or a missing module, is an error", async () => {
  expect(await fromNetwork(["0x7"], [])).toMatchObject({ status: 1, err: "aptos-sdk: The account 0x7 has no modules" });
  const missing = await fromNetwork(["0x1::none"], []);
  expect(missing).toMatchObject({ status: 1, files: undefined, err: expect.stringMatching(/module_not_found.*none/) });
});

const pretty = JSON.stringify(echo, null, 2);
test.each([
  ["a byte-order mark and CRLF", `\uFEFF${pretty.replaceAll("\n", "\r\n")}\r\n\r\n`],
  ["UTF-16", Buffer.from(`\uFEFF${pretty}`, "utf16le")],
  ["the node's reply", { bytecode: "0x00", abi: echo }],
  ["the Aptos CLI's listing", { Result: [{ bytecode: "0x00", abi: echo }] }],
  ["long addresses in upper case", pretty.replaceAll(echo.address, `0x${PROBE.slice(2).toUpperCase()}`)],
  [
    "members in another order",
    { ...echo, structs: echo.structs.toReversed(), exposed_functions: echo.exposed_functions.toReversed() },
  ],
  ["the module twice", [echo, echo]],
])("a file with %s gives the same output", async (_, source) => {
  const { files } = await generate([source]);
  expect(Object.keys(files)).toEqual(["echo-abi.ts"]);
  expect(files).toEqual((await generate([echo])).files);
});

test("says which types it could not find", async () => {
  const { status, out, err, target } = await generate([counter], ["--json"]);
  expect(status).toBe(0);
  expect(JSON.parse(out)).toEqual({
    files: [{ module: `${PROBE}::counter`, path: join(target, "counter-abi.ts"), status: "written" }],
    untyped: ["0x1::event::EventHandle", "0x1::table::Table"],
  });
  expect(err).toContain("no ABI was found for 0x1::event::EventHandle, 0x1::table::Table");
});

test("--check writes nothing, and fails until the files are current", async () => {
  const missing = await generate([echo], ["--check"]);
  expect(missing).toMatchObject({ status: 1, files: undefined, out: expect.stringMatching(/^missing .*echo-abi.ts$/) });
  const { folder, target, files } = await generate([echo], [], missing.folder);
  writeFileSync(join(target, "echo-abi.ts"), files["echo-abi.ts"].replaceAll("\n", "\r\n"));
  expect(await generate([echo], ["--check"], folder)).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^current/),
  });

  const upgraded = { ...echo, exposed_functions: [...echo.exposed_functions, counter.exposed_functions[0]] };
  const outdated = await generate([upgraded], ["--check"], folder);
  expect(outdated).toMatchObject({ status: 1, out: expect.stringMatching(/^outdated/) });
  expect(outdated.err).toContain("1 of 1 files are not current");
  expect(outdated.files["echo-abi.ts"]).not.toContain('"add"');
  expect((await generate([upgraded], [], folder)).files["echo-abi.ts"]).toContain('"add"');
});

test("never overwrites a file that it did not write, and then writes no other", async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, "out"));
  writeFileSync(join(folder, "out", "money-abi.ts"), "// mine");
  const { status, err, files } = await generate([[echo, money]], [], folder);
  expect([status, files]).toEqual([1, { "money-abi.ts": "// mine" }]);
  expect(err).toContain("money-abi.ts is not typegen's");
});

test("modules that share a name, in any case, get files of their own", async () => {
  const modules = [["token", "0x3"], ["token", "0x4"], ["Token", "0x4"], ["con"], ["index"], ["default"]];
  const { files } = await generate([modules.map(([name, address]) => moduleNamed(name, address))]);
  expect(Object.keys(files).sort().join(" ")).toBe(
    "con-abi.ts default-abi.ts index-abi.ts token-0x3-abi.ts token-0x4-2-abi.ts token-0x4-abi.ts",
  );
  expect((await load(files["token-0x3-abi.ts"])).tokenAbi.address).toBe("0x3");
  expect((await generate([modules.toReversed().map(([name, address]) => moduleNamed(name, address))])).files).toEqual(
    files,
  );
});

test("text from an ABI stays data, and an unknown type is kept", async () => {
  const text = '"]}; throw 1; /* */ `\\\n\u2028\u202e\u001b[2J\ud800';
  const called = {
    name: text,
    is_entry: true,
    is_view: false,
    generic_type_params: [{ constraints: [text] }],
    params: [text, "u512"],
    return: [],
  };
  const struct = {
    name: text,
    abilities: [text],
    generic_type_params: [],
    fields: [{ name: "__proto__", type: text }],
  };
  const abi = moduleNamed("odd_text", "0x1", { exposed_functions: [called], structs: [struct] });
  const { files } = await generate([{ ...abi, [text]: text }]);
  expect(files["odd_text-abi.ts"]).toMatch(/^[\n -~]+$/);
  expect({ ...(await load(files["odd_text-abi.ts"])) }).toEqual({ oddTextAbi: abi });
});

const withFunction = (changes) => ({
  ...counter,
  exposed_functions: [{ ...counter.exposed_functions[0], ...changes }],
});
test.each([
  [moduleNamed("../up"), '0.json at .name: expected a Move identifier, got "../up"'],
  [moduleNamed("a\n"), "at .name: expected a Move identifier"],
  [moduleNamed("m", "0x1/.."), "at .address: expected an address"],
  [[echo, withFunction({ params: ["u8", 5] })], "at [1].exposed_functions[0].params[1]: expected a Move type, got 5"],
  [withFunction({ is_entry: "yes" }), 'at .exposed_functions[0].is_entry: expected true or false, got "yes"'],
  [{ bytecode: "0x00", abi: null }, "at .abi: expected an object, got null"],
  [{ name: "a package" }, "at .exposed_functions: expected an array, got nothing"],
  [[counter, withFunction({})], `a second, different ABI of ${PROBE}::counter`],
  [[], "0.json has no modules"],
  ['{\n  "name": "a",\n}', "0.json is not JSON: see line 3, column 1"],
  ['{\n  "name": oops\n}', "0.json is not JSON: see line 2, column 11"],
  ['{"name": [', "0.json is not JSON: see line 1, column 11"],
  [`ed25519-priv-0x${"ab".repeat(32)}`, /0\.json is not JSON: see line 1, column 1$/],
])("a bad file names the place and nothing is written (%#)", async (source, message) => {
  const { status, err, out, files } = await generate([source]);
  expect([status, out, files]).toEqual([1, "", undefined]);
  expect(err).toMatch(message);
});

test("a missing file, or an output folder that is a file, is a plain error", async () => {
  const folder = scratchFolder();
  const missing = await cli(["typegen", join(folder, "none.json"), "--out", folder]);
  expect(missing).toMatchObject({ status: 1, err: expect.stringMatching(/^aptos-sdk: Cannot read .*no such file/) });
  const path = join(folder, "echo.json");
  writeFileSync(path, pretty);
  const blocked = await cli(["typegen", path, "--out", path]);
  expect(blocked).toMatchObject({ status: 1, err: expect.stringMatching(/^aptos-sdk: Cannot \w+ .*echo\.json/) });
  expect(readFileSync(path, "utf8")).toBe(pretty);
});

test.each([
  ["a struct with no fields", ({ is_enum, variants, ...rest }) => rest],
  ["an enum with no variants", ({ variants, ...rest }) => rest],
])("an older node's enum, shown as %s, stays loosely typed and spoils nothing else", async (_, older) => {
  const structs = echo.structs.map((struct) => (struct.name === "Shape" ? older(struct) : struct));
  const { status, out, files } = await generate([{ ...echo, structs }, dependencies], ["--json"]);
  expect([status, JSON.parse(out).untyped]).toEqual([0, [`${PROBE}::echo::Shape`]]);
  const { echoAbi } = await load(files["echo-abi.ts"]);
  expect(echoAbi.structs).toHaveLength(echo.structs.length);
});
