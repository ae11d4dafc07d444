// Asks the chain about each recipient that is about to be paid.

import { hasCode } from "../../errors.js";
import { resolveRecipient } from "../../index.js";
import type { Terminal } from "../command.js";
import { collectProblems } from "./problems.js";
import type { Row, Terms } from "./terms.js";

const CONCURRENT_CHECKS = 16;

/**
 * Throws if a payment would probably be lost, as to an address that is cut off. It changes no row. Rows that the
 * journal has are not passed in, so an old list still reports what it paid.
 */
export async function checkRecipients(due: Row[], { client }: Terms, { showStatus }: Terminal): Promise<void> {
  const problems = collectProblems();
  const textOf = ({ shortTo, to }: Row) => shortTo ?? to;
  const texts = [...new Set(due.map(textOf))];
  const refusals = new Map<string, string>();

  async function check(text: string): Promise<void> {
    await resolveRecipient(client, text).catch((error) => {
      if (!hasCode(error, "invalid_address")) throw error;
      refusals.set(text, error.message.replace(/^The/, "the"));
    });
  }
  try {
    for (let done = 0; done < texts.length; done += CONCURRENT_CHECKS) {
      if (done) showStatus?.(`Checking recipients: ${done}/${texts.length}`);
      await Promise.all(texts.slice(done, done + CONCURRENT_CHECKS).map(check));
    }
  } finally {
    if (texts.length > CONCURRENT_CHECKS) showStatus?.("");
  }
  for (const row of due) {
    const refusal = refusals.get(textOf(row));
    if (refusal) problems.add(row.line, refusal);
  }
  problems.check();
}
