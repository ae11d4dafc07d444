import { readFileSync } from "node:fs";
import { steps } from "../support/recordings.js";

const RECORDINGS = `assets failures identity mempool multisig objects publish reading refusals rotation scripts signers
  simulation staking transfer values`.split(/\s+/);

const more = JSON.parse(readFileSync(new URL("../fixtures/deposits/more-transactions.json", import.meta.url), "utf8"));

/** The steps of every recording. All come from one chain. */
export const allRecordings = [...RECORDINGS.map(steps), more.steps];

/** The users' transactions in a reply, committed or simulated. */
export const transactionsOf = ({ response }) =>
  [response.json]
    .flat()
    .flatMap((json) => json?.transactions ?? [json])
    .filter((json) => json?.sender && json.changes);

export const estimatesResult = (name) =>
  transactionsOf(more.steps.find((step) => step.name === `estimates: ${name}: result`))[0];
