import { run } from "../../src/cli/run.js";

/** Runs the command in this process. `interrupted` is called with what has been printed so far. */
export async function cli(
  args,
  { env = {}, input = [], interrupted = async () => {}, ask, askSecret, showStatus } = {},
) {
  const out = [];
  const err = [];
  const status = await run(args, {
    env,
    ask,
    askSecret,
    showStatus,
    print: (line) => out.push(line),
    warn: (line) => err.push(line),
    input: async function* () {
      yield* input;
    },
    interrupted: () => Promise.resolve().then(() => interrupted(out.join("\n"))),
  });
  return { status, out: out.join("\n"), err: err.join("\n") };
}
