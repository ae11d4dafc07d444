import { describe } from "../../errors.js";
import { type Command, UsageError } from "../command.js";
import { JOURNAL_HELP } from "../open-journal.js";
import { SIGNER_HELP } from "../open-signer.js";
import { cancel, settle, speedUp } from "./actions.js";
import { list } from "./list.js";

const help = `Usage: aptos-sdk journal list [<key>] --journal <file | url> [--state <state>]
       aptos-sdk journal settle <key> --journal <file | url> --network <name | url>
       aptos-sdk journal speed-up <key> --journal <file | url> --network <name | url> --key-file <file>
       aptos-sdk journal cancel <key> --journal <file | url> --network <name | url> --key-file <file>

Inspects and ends payments by their idempotency keys. It is safe beside running workers, and safe to repeat.

  list      Show the journal's keys. It does not ask the chain
  settle    Find out what became of a key, and record that. It never pays
  speed-up  Replace a key's transaction with a copy at a higher gas price. Exits with 0 only if the key has paid
  cancel    Make sure that a key never pays, unless it already has. Exits with 0 only if it is cancelled

Options:
${JOURNAL_HELP}
  --network <name | url>  The API key is read from APTOS_API_KEY
${SIGNER_HELP}
  --state <state>         list: only open, succeeded, failed or cancelled keys
  --gas-price <octas>     speed-up: the new price. Default: twice the old one, or the node's estimate if higher
  --unused                cancel: allow a key that the journal does not have
  --timeout <seconds>     How long to wait for the chain. Default: 120
  --yes                   Speed up or cancel without asking
  --json                  Print a line of JSON for each key`;

const ACTIONS = new Map<string, Command["run"]>([
  ["list", list],
  ["settle", settle],
  ["speed-up", speedUp],
  ["cancel", cancel],
]);

export const journal: Command = {
  help,
  async run([name, ...args], terminal) {
    const action = ACTIONS.get(name ?? "");
    if (action) return action(args, terminal);
    const given = name === undefined ? "" : `, and not ${describe(name)}`;
    throw new UsageError(`journal must be followed by list, settle, speed-up or cancel${given}`);
  },
};
