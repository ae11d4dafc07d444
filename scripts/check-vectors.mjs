// Usage: npm run check:vectors -- <folder with the .feature files of aptos-sdk-specs>
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const folder = process.argv[2] ?? process.env.APTOS_VECTORS;
if (!folder) throw new Error("Give the folder of the BCS and address vectors, or set APTOS_VECTORS.");

const contents = 'export * as bcs from "./bcs/index.js"; export { address, longAddress } from "./bcs/address.js";';
const resolveDir = fileURLToPath(new URL("../src", import.meta.url));
const [bundle] = buildSync({ stdin: { contents, resolveDir }, bundle: true, format: "esm", write: false }).outputFiles;
const { bcs, address, longAddress } = await import(`data:text/javascript,${encodeURIComponent(bundle.text)}`);
const PAD = { pad: true };

/** Each scenario's steps, once for each row of its examples. */
function scenariosOf(text) {
  return text
    .split(/^\s*Scenario/m)
    .slice(1)
    .flatMap((scenario) => {
      const steps = scenario.match(/^\s*(Given|When|Then) .*/gm).map((line) => line.trim());
      const rows = (scenario.match(/^\s*\|.*/gm) ?? []).map((row) => row.split("|").map((cell) => cell.trim()));
      const [names, ...examples] = rows;
      const fill = (cells) => steps.map((step) => step.replace(/<(\w+)>/g, (_, name) => cells[names.indexOf(name)]));
      return names ? examples.map(fill) : [steps];
    });
}

function parseValue(text) {
  const [, element, list] = /^sequence of (\w+) \[(.*)\]$/.exec(text) ?? [];
  if (element) return list ? list.split(",").map((item) => parseValue(`${element} ${item.trim()}`)) : [];
  const [, type, value] = /^(\w+) (.*)$/.exec(text);
  if (type === "string") return value.slice(1, -1);
  if (type === "bool") return value === "true";
  if (type === "bytes") return new Uint8Array(Buffer.from(value.slice(2), "hex"));
  if (type !== "address") return /^u(64|128|256)$/.test(type) ? BigInt(value) : Number(value);
  const number = BigInt(value);
  return `0x${number.toString(16).padStart(number < 16n ? 1 : 64, "0")}`;
}

function codecOf(name) {
  const [, element, size] = /^(?:sequence of (\w+)|fixed bytes with length (\d+))$/.exec(name) ?? [];
  return element ? bcs.vector(bcs[element]) : size ? bcs.fixedBytes(Number(size)) : bcs[name];
}

function act(action, value) {
  if (action === "parse the account address" || action.endsWith("to a string")) return address(value, PAD);
  if (action.endsWith("to a string long")) return longAddress(value, PAD);
  const [, decoding, name] = /^(de)?serialize as (.*)$/.exec(action);
  return (decoding ? bcs.decode : bcs.encode)(codecOf(name), value);
}

let passed = 0;
for (const file of readdirSync(folder).filter((name) => name.endsWith(".feature"))) {
  for (const steps of scenariosOf(readFileSync(join(folder, file), "utf8"))) {
    const [given, action, outcome] = steps.map((step) => step.replace(/^(Given|When I|Then) /, ""));
    try {
      const value = parseValue(given);
      if (/should fail/.test(outcome)) assert.throws(() => act(action, value), { name: "AptosError" });
      else assert.deepEqual(act(action, value), parseValue(outcome.replace("the result should be ", "")));
      passed++;
    } catch (error) {
      console.error(`${file}: ${steps.join(" ")}\n${error.message}\n`);
      process.exitCode = 1;
    }
  }
}
assert.ok(passed, `No vectors in ${folder}`);
console.log(`${passed} vectors pass`);
