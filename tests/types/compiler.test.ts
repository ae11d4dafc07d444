import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";
import { PROBE } from "../support/recordings.js";

const PRELUDE = `
  import type { Client } from "../../src/client.js";
  import { getContract } from "../../src/move/contract.js";
  import { counterAbi } from "./generated/counter-abi.js";
  import { echoAbi as abi } from "./generated/echo-abi.js";
  declare const aptos: Client, alice: Parameters<Client["send"]>[0];`;

const MISTAKES = [
  ['aptos.send(alice, { abi, function: "@::echo::basic" })', `Did you mean '"@::echo::basics"'?`],
  ['aptos.send(alice, { abi, function: "@::echo::scores" })', "scores is no entry function"],
  ['aptos.view({ abi, function: "@::echo::no_signer", args: [1] })', "no_signer is no view function"],
  ['aptos.view({ abi, function: "@::echo::scores", args: [1] })', "the function takes no arguments"],
  ['aptos.view({ abi, function: "@::echo::scores", typeArgs: ["u8"] })', "the function takes no type arguments"],
  ['aptos.view({ abi, function: "@::echo::type_name", typeArgs: [] })', "has 0 element(s) but target requires 1"],
  [
    'aptos.send(alice, { abi, function: "@::echo::no_signer", args: [true] })',
    "Type 'boolean' is not assignable to type 'IntegerInput'.",
  ],
  [
    'aptos.view({ abi, function: "@::echo::records_of", args: [{ x: 1, y: 1 }, { type: "Nothing" }] })',
    "Property 'label' is missing",
  ],
  ["getContract(abi).entry.no_signer(true)", "'boolean' is not assignable to parameter of type 'IntegerInput'."],
  ["getContract(abi).entry.no_signer()", "Expected 1 arguments, but got 0."],
];

// Each limit is about a tenth above the count that docs/guides/typed-calls.md gives.
const COSTS = [
  ['aptos.send(alice, { abi: counterAbi, function: "@::counter::add", args: [1n] })', 1400],
  ['const [value] = await aptos.view({ abi: counterAbi, function: "@::counter::value", args: [alice] })', 2800],
  [
    `const [pair] = await aptos.view({
      abi, function: "@::echo::records_of", args: [{ x: 1, y: 1, label: "" }, { type: "Circle", radius: 1 }],
    });
    const label: string | undefined = pair.second?.label`,
    5900,
  ],
  ['aptos.send(alice, getContract(counterAbi, { address: "0xc" }).entry.add(1n))', 1300],
  ['const [value] = await aptos.view(getContract(counterAbi, { address: "0xc" }).view.value(alice))', 2000],
];

const pathOf = (name) => fileURLToPath(new URL(`${name}.ts`, import.meta.url)).replaceAll("\\", "/");
const sources = new Map();

const options = { strict: true, target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext, types: [] };
const disk = ts.createCompilerHost(options);
const host = {
  ...disk,
  getSourceFile(path, settings) {
    if (!sources.has(path)) sources.set(path, disk.getSourceFile(path, settings));
    return sources.get(path);
  },
};

/** Checks one snippet with a checker of its own, so that no other has warmed its caches. */
function compile(snippet) {
  const path = pathOf("snippet");
  const settings = { languageVersion: options.target, impliedNodeFormat: ts.ModuleKind.ESNext };
  sources.set(path, ts.createSourceFile(path, `${PRELUDE}\n${snippet.replaceAll("@", PROBE)}`, settings));
  const program = ts.createProgram([path], options, host);
  const errors = program
    .getSemanticDiagnostics(program.getSourceFile(path))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n").replaceAll(PROBE, "@"));
  return { errors, instantiations: program.getInstantiationCount() };
}

test.each(MISTAKES)("%s gives one short error that says why", (snippet, message) => {
  const { errors } = compile(snippet);
  expect(errors).toEqual([expect.stringContaining(message)]);
  expect(errors[0].length).toBeLessThan(250);
});

test.each([
  ["getContract(counterAbi).entry.opn()", "Did you mean 'open'?"],
  ["aptos.send(alice, getContract(counterAbi).view.value(alice))", "value is no entry function"],
])("%s gives one error that says why", (snippet, message) => {
  expect(compile(snippet).errors).toEqual([expect.stringContaining(message)]);
});

test.each(COSTS)("a typical call stays cheap for the compiler (%#)", (snippet, limit) => {
  const { errors, instantiations } = compile(snippet);
  expect(errors).toEqual([]);
  expect(instantiations - compile("").instantiations).toBeLessThan(limit);
});
