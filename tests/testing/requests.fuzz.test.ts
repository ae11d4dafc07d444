import { createTestNode } from "aptos-sdk/testing";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated, mutatedBytes } from "../support/fuzz.js";
import { bytesOf, steps } from "../support/recordings.js";

const RUNS = { ...FUZZ, numRuns: Number(process.env.FUZZ_RUNS ?? 500) };
const recorded = ["transfer", "assets", "signers", "simulation", "reading"].flatMap(steps);
const requests = recorded.map(({ request }) => request);

function fundedNode() {
  const node = createTestNode({ time: 1_797_835_460, keepVersions: 100 });
  for (const { given } of recorded) if (given?.sender) node.fund(given.sender.address, 10n ** 10n);
  return node;
}

async function expectAnswer(reply) {
  const text = await reply.text();
  if (!reply.ok)
    expect(JSON.parse(text).error_code, text).toMatch(text.includes("pruned") ? /./ : /^(?!internal_error)/);
  expect(reply.headers.get("content-type")).toMatch(/^application\//);
}

test("a mutated body gets an answer or the node's error", { timeout: FUZZ_TIMEOUT_MS }, async () => {
  const node = fundedNode();
  const posts = requests.filter(({ method, hex, json }) => method === "POST" && (hex || json));
  const bodyOf = ({ hex, json }) => (hex ? bytesOf(hex) : Buffer.from(JSON.stringify(json)));
  const post = fc
    .constantFrom(...posts)
    .chain((request) => fc.tuple(fc.constant(request), mutatedBytes([bodyOf(request)])));
  const answers = async ([{ path, headers }, body]) =>
    expectAnswer(await node.fetch(`http://node${path}`, { method: "POST", headers, body }));
  await fc.assert(fc.asyncProperty(post, answers), RUNS);
});

test("a mutated path gets an answer or the node's error", { timeout: FUZZ_TIMEOUT_MS }, async () => {
  const node = fundedNode();
  const paths = requests.filter(({ method }) => method === "GET").map(({ path }) => path.slice(1));
  const path = mutated(paths, fc.constantFrom(..."/?&=%:<>-09xé"));
  await fc.assert(
    fc.asyncProperty(path, async (items) => expectAnswer(await node.fetch(`http://node/${items.join("")}`))),
    RUNS,
  );
});
