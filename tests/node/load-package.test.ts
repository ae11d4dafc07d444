import { cpSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { abiFromBytecode, publishPackage, toHex } from "aptos-sdk";
import { encode, string } from "aptos-sdk/bcs";
import { loadPackage } from "aptos-sdk/node";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { SAVINGS, scratchFile, scratchFolder } from "../support/folders.js";
import { compiled, compiledProject, moduleWith, payloadText } from "../support/packages.js";

const probe = compiled("probe");
const asHex = ({ metadata, modules }) => ({ metadata: toHex(metadata), modules: modules.map((code) => toHex(code)) });

test.each(["guard", "kit", "probe", "shop", "zoo"])("%s is loaded as the compiler made it", async (name) => {
  const { metadata, modules } = compiled(name);
  const loaded = await loadPackage(compiledProject({ metadata, modules }).project);
  expect(asHex(loaded)).toEqual({ metadata, modules });
  expect(publishPackage(loaded).args).toEqual([metadata, modules]);
});

test("takes the build folder, the package's folder and a URL, and leaves dependencies out", async () => {
  const { project, folder } = compiledProject(probe, { "Kit/parts.mv": compiled("kit").modules[0] });
  for (const path of [join(project, "build"), folder, pathToFileURL(project)]) {
    expect(asHex(await loadPackage(path)).modules).toEqual(probe.modules);
  }
});

test.each(Object.entries(SAVINGS))("reads a payload file that was saved %s", async (_, save) => {
  const loaded = await loadPackage(scratchFile(save(payloadText(probe))));
  expect(asHex(loaded)).toEqual({ metadata: probe.metadata, modules: probe.modules });
});

/** A package whose modules have one-letter names, and use the modules that `uses` lists for each. */
function packageOf(uses) {
  const text = (name) => [...encode(string, name)];
  const modules = Object.entries(uses).map(([name, used]) => {
    const names = [name, ...used];
    return toHex(
      moduleWith(
        [],
        names.flatMap(text),
        names.flatMap((_, i) => [0, i]),
      ),
    );
  });
  const listed = Object.keys(uses).flatMap((name) => [...text(name), 0, 0, 0]);
  const metadata = [...text("P"), 1, ...Array(8).fill(0), 0, 0, modules.length, ...listed, 0, 0];
  return { metadata: toHex(Uint8Array.from(metadata)), modules };
}

test("a module comes after those that it uses, whatever the order of the files", async () => {
  const made = packageOf({ a: "cb", b: "c", c: "d", d: "" });
  for (const path of [compiledProject(made).project, scratchFile(payloadText(made))]) {
    const { modules } = await loadPackage(path);
    expect(modules.map((code) => abiFromBytecode(code).name)).toEqual(["d", "c", "b", "a"]);
  }
});

const ECHO = "bytecode_modules/echo.mv";

test.each([
  ["no metadata", (at) => rmSync(at("package-metadata.bcs")), "not_found", /--save-metadata/],
  ["damaged metadata", (at) => truncateSync(at("package-metadata.bcs"), 99), "invalid_bcs", /metadata .* is damaged/],
  ["a missing module", (at) => rmSync(at(ECHO)), "invalid_argument", /metadata lists .*echo.*Compile the package/],
  ["a module twice", (at) => cpSync(at(ECHO), at("bytecode_modules/copy.mv")), "invalid_argument", /echo,echo/],
  ["a damaged module", (at) => truncateSync(at(ECHO), 500), "invalid_module", /echo\.mv: Not a compiled Move module/],
  ["a huge module", (at) => truncateSync(at(ECHO), 2 ** 30), "limit_exceeded", /echo\.mv/],
  ["two packages", (at) => cpSync(at("."), at("../Old"), { recursive: true }), "invalid_argument", /Old and .*Package/],
  ["nothing compiled", (at) => rmSync(at(".."), { recursive: true }), "not_found", /aptos move compile/],
])("a project with %s is an error that says so", async (_, spoil, code, message) => {
  const { project, folder } = compiledProject(probe);
  spoil((path) => join(folder, path));
  expect(await errorOf(loadPackage(project))).toMatchObject({ code, message: expect.stringMatching(message) });
});

test.each([
  ["another call", payloadText(probe, "0x1::object_code_deployment::upgrade"), /not a payload that publishes/],
  ["other JSON", "null", /not a payload that publishes/],
  ["a file that was cut short", payloadText(probe).slice(0, 900), /is not JSON/],
  ["bad hex", payloadText({ ...probe, modules: [probe.modules[0], "0xzz"] }), /module 2: expected bytes/],
  ["modules that use each other", payloadText(packageOf({ a: "b", b: "a" })), /uses itself/],
  ["no modules", payloadText(packageOf({})), /at least one module/],
])("a payload file with %s is an error that says so", async (_, text, message) => {
  await expect(loadPackage(scratchFile(text))).rejects.toThrow(message);
});

test("a wrong path is not_found, and a wrong file is never quoted", async () => {
  const path = join(scratchFolder(), "key");
  expect((await errorOf(loadPackage(path))).code).toBe("not_found");
  writeFileSync(path, "ed25519-priv-0xabcdef");
  expect((await errorOf(loadPackage(path))).message).not.toMatch(/ed25519|abcdef/);
});
