import { inFreshProcess, interleave, mapValues } from "../measure.mjs";
import { report } from "../report.mjs";
import { entryUrl, LEGACY, OFFICIAL, OURS } from "../sdk.mjs";

const program = (specifier) => `
  const start = performance.now();
  await import(${JSON.stringify(specifier)});
  const elapsed = performance.now() - start;
  console.log(elapsed);`;

const samplers = mapValues(
  { [OURS]: entryUrl("."), [OFFICIAL]: OFFICIAL, [LEGACY]: LEGACY },
  (specifier) => () => inFreshProcess("--input-type=module", "--eval", program(specifier)),
);
report("Import the main entry in a new process", "ms", await interleave(samplers), { target: 12, over: OFFICIAL });
