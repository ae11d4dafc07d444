import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bundle } from "../../scripts/bundle.mjs";
import { scratchFile } from "../support/folders.js";
import { step } from "../support/recordings.js";
import { INSTALL_TIMEOUT, project, run, usePackedPackage } from "./packed.js";
import { modules, needTool } from "./tools.js";

usePackedPackage();

const submission = step("transfer", "first transfer, to a new account: submit");
const { sender, payload, ...options } = submission.given;
const committed = step("transfer", "long poll");

function replyOf({ request, response: { status, headers, json, text } }) {
  const bytes = [...Buffer.from(text ?? JSON.stringify(json))];
  return [`${request.method} ${request.path}`, { status, headers, bytes }];
}
const replies = ["ledger", "gas price", "unused account", "balance by coin type"].map((name) => step("transfer", name));
const given = {
  privateKey: sender.privateKey,
  payload,
  options,
  phrase: `${"abandon ".repeat(11)}about`,
  replies: Object.fromEntries([...replies, submission, committed].map(replyOf)),
};

let compiled;

/** The app as Metro would make it: through React Native's own Babel preset. */
async function compile() {
  const require = createRequire(join(modules, "any"));
  const source = 'import "./react-native-host.mjs"; import "./react-native.mjs";';
  const text = await bundle(source, project, { format: "iife", nodePaths: [modules], minify: false });
  const presets = [
    [
      require("@react-native/babel-preset"),
      { enableBabelRuntime: false, dev: false, unstable_transformProfile: "hermes-stable" },
    ],
  ];
  const settings = { filename: "app.js", presets, sourceType: "script", babelrc: false, configFile: false };
  return require("@babel/core").transformSync(text, { ...settings, compact: true }).code;
}

async function runOnHermes(context, polyfills) {
  const hermes = needTool(context, "Hermes");
  compiled ??= compile();
  const program = [`globalThis.given = ${JSON.stringify(given)}`, ...polyfills, await compiled].join(";\n");
  return JSON.parse(await run(hermes, ["-w", scratchFile(program, "app.js")], { signal: context.signal }));
}

const { gas_used, gas_unit_price } = committed.response.json;
const ANYWHERE = {
  submitted: [submission.request.hex],
  fee: `${gas_used * gas_unit_price}`,
  balance: "0.00003001",
  missing: "ApiError api_error: HTTP 418: ",
  text: "é€😀",
};

test("on bare Hermes it signs and sends, and says what to install for the rest", {
  timeout: INSTALL_TIMEOUT,
}, async (context) => {
  expect(await runOnHermes(context, [])).toEqual({
    ...ANYWHERE,
    generated: expect.stringMatching(/unsupported: .*Install react-native-get-random-values/),
    fromPhrase: expect.stringMatching(/unsupported: .*Install fast-text-encoding/),
  });
});

test("with the common polyfills it does the rest too", { timeout: INSTALL_TIMEOUT }, async (context) => {
  needTool(context, "Hermes");
  // This one's TextDecoder refuses `fatal`. The other has native code, and gives this one function.
  const text = readFileSync(join(modules, "fast-text-encoding/text.min.js"), "utf8");
  const random = "globalThis.crypto = { getRandomValues: function (bytes) { return bytes.fill(7); } }";
  expect(await runOnHermes(context, [text, random])).toEqual({
    ...ANYWHERE,
    generated: 66,
    fromPhrase: "0xeb663b681209e7087d681c5d3eed12aaa8e1915e7c87794542c3f96e94b3d3bf",
  });
});
