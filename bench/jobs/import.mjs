import { inFreshProcess, interleave, mapValues, now } from "../measure.mjs";
import { report } from "../report.mjs";
import { entryUrl, LEGACY, OFFICIAL, OURS, PACKAGES } from "../sdk.mjs";

const program = (specifier) => `
  const now = ${now};
  const start = now();
  await import(${JSON.stringify(specifier)});
  const elapsed = now() - start;
  console.log(elapsed);`;

const samplerFor = (specifier) => () => inFreshProcess("--input-type=module", "--eval", program(specifier));
const { transactions, ...mainEntries } = await interleave(
  mapValues(
    {
      [OURS]: entryUrl("."),
      [OFFICIAL]: PACKAGES[OFFICIAL],
      [LEGACY]: PACKAGES[LEGACY],
      // A program that knows what it needs can import less of the official SDK.
      transactions: `${PACKAGES[OFFICIAL]}/transaction`,
    },
    samplerFor,
  ),
);
report("Import the main entry in a new process", "ms", mainEntries, { target: 12, over: OFFICIAL });
report("The same, with only the official `/transaction` entry", "ms", {
  [OURS]: mainEntries[OURS],
  [OFFICIAL]: transactions,
});
