import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";
import { steps } from "../support/recordings.js";
import { RECORDINGS } from "../transactions/recorded.js";

const TYPES = [
  [/^\/v1$/, "IndexResponse"],
  [/healthy$/, "HealthCheckSuccess"],
  [/gas_price$/, "GasEstimation"],
  [/accounts\/\w+$/, "AccountData"],
  [/\/resources?\b/, "MoveResource"],
  [/\/modules?\b/, "MoveModuleBytecode"],
  [/\/events\//, "VersionedEvent"],
  [/summaries$/, "TransactionSummary"],
  [/blocks/, "Block"],
  [/batch$/, "TransactionsBatchSubmissionResult"],
  [/simulate$/, "UserTransaction"],
  [/transactions/, "Transaction"],
];

function typeOf({ request: { method, path }, response: { status } }) {
  if (status >= 400) return "AptosError";
  if (method === "POST" && path === "/v1/transactions") return "PendingTransaction";
  return TYPES.find(([pattern]) => pattern.test(path.split("?")[0]))?.[1];
}

function compile(source) {
  const path = fileURLToPath(new URL("replies.ts", import.meta.url)).replaceAll("\\", "/");
  const options = { strict: true, types: [], lib: ["lib.es5.d.ts"] };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name === path ? source : readFile(name));
  const program = ts.createProgram([path], options, host);
  const describe = ({ messageText, start }) =>
    `${ts.flattenDiagnosticMessageText(messageText, "\n").slice(-400)} at ${source.slice(start, start + 80)}`;
  return program.getSemanticDiagnostics(program.getSourceFile(path)).map(describe);
}

test("every recorded reply has the generated type, with no field missing and none to spare", () => {
  const replies = RECORDINGS.flatMap(steps).filter(
    (step) => step.request.to === "node" && step.response.json && typeOf(step),
  );
  const declarations = replies.flatMap((step) =>
    [step.response.json].flat().map((json) => `check<"${typeOf(step)}">(${JSON.stringify(json)});`),
  );
  const errors = compile(`
    import type { components } from "../../src/api/generated/schema";
    declare function check<Name extends keyof components["schemas"]>(reply: components["schemas"][Name]): void;
    ${declarations.join("\n")}
    check<"AccountData">({ sequence_number: 1, authentication_key: "" });`);
  expect(replies.length).toBeGreaterThan(400);
  expect(errors).toEqual([expect.stringContaining("at sequence_number: 1")]);
});
