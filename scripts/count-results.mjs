// Usage: node scripts/count-results.mjs <vitest's JSON report> <number of failed steps>
import { readFileSync } from "node:fs";

const [path, failedSteps] = process.argv.slice(2);
const report = JSON.parse(readFileSync(path, "utf8") || "{}");
const { numPassedTests = 0, numFailedTests = 0, numPendingTests = 0, testResults = [] } = report;
// The end of a long log is often all that is kept.
for (const { name, assertionResults } of testResults) {
  for (const { status, fullName, failureMessages } of assertionResults) {
    if (status === "failed") console.log(`FAILED ${name}: ${fullName}\n  ${failureMessages[0]?.split("\n", 1)}`);
  }
}
// Failed tests are already one of the failed steps.
const failed = numFailedTests + Number(failedSteps) - (numFailedTests ? 1 : 0);
if (numPendingTests) console.log(`${numPendingTests} skipped: they need a Move VM, an indexer or another platform`);
console.log(`${numPassedTests} passed, ${failed} failed`);
process.exitCode = failed || !numPassedTests ? 1 : 0;
