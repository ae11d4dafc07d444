import { describe, fail } from "../../errors.js";
import {
  type AddressInput,
  address,
  type Client,
  explainTransaction,
  type Payload,
  resolveRecipient,
  transfer,
} from "../../index.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { readTextFile, showPath } from "../../node/text-file.js";
import { findAsset } from "../asset.js";
import { type Command, clientOf, parseStrictOptions, required, TEXT, UsageError } from "../command.js";
import { GROUP_HELP, GROUP_OPTIONS, groupsOf } from "../group.js";
import { amountReader } from "../pay/amounts.js";
import { reviewOf } from "./review.js";
import { OUTPUT_HELP, OUTPUT_OPTIONS, outputOf, saveTransaction } from "./transaction-file.js";

const MAX_PAYLOAD_BYTES = 6 * 2 ** 20;
const SECONDS: Record<string, number> = { m: 60, h: 3600, d: 86_400 };

const help = `Usage: aptos-sdk build --from <address> --to <recipient> --amount <amount> --network <name | url> --out <file>

Writes an unsigned transaction to a file, for a key that is kept offline. It needs no key, and sends nothing.

Options:
  --from <address>        The account that pays
${GROUP_HELP}
  --to <address | name>   The recipient
  --amount <amount>       In the asset's own unit: 1.5 is 1.5 APT
  --asset <asset>         A fungible asset's address or a coin type. Default: APT
  --payload <file>        Any other call, as the JSON of exportPayload, in place of those three
  --network <name | url>  The API key is read from APTOS_API_KEY
  --expires-in <time>     Such as 30m, 12h or 7d. Default: 1d
  --sequence-number <n>   Default: the account's next one
  --max-gas <units>       Default: the simulated cost and a margin
  --gas-price <octas>     Default: the node's estimate
${OUTPUT_HELP}`;

const OPTIONS = {
  ...GROUP_OPTIONS,
  ...OUTPUT_OPTIONS,
  from: TEXT,
  to: TEXT,
  amount: TEXT,
  asset: TEXT,
  payload: TEXT,
  network: TEXT,
  "expires-in": TEXT,
  "sequence-number": TEXT,
  "max-gas": TEXT,
  "gas-price": TEXT,
};
type Values = ReturnType<typeof parseStrictOptions<typeof OPTIONS>>["values"];

function lifeSecondsOf(text = "1d"): number {
  const [, count, unit = ""] = /^([1-9]\d{0,3})([mhd])$/.exec(text) ?? [];
  if (!count) throw new UsageError(`--expires-in takes a time such as 30m, 12h or 7d, got ${describe(text)}`);
  return Number(count) * (SECONDS[unit] as number);
}

/** A group, unlike its address, lets the simulation count what its signatures will cost. */
function senderOf(values: Values): AddressInput {
  const groups = groupsOf(values);
  if (!groups.length) return address(required("build", "from", values.from));
  const group = groups.find((one) => one.address === address(values.from ?? one));
  return (
    group ?? fail("invalid_key", "These members, in this order and with this threshold, are not the account --from")
  );
}

async function readPayload(path: string): Promise<Payload> {
  const text = await readTextFile(path, MAX_PAYLOAD_BYTES);
  // The parser's own message quotes the file, which may be a key file given by mistake.
  return unlessItThrows(() => JSON.parse(text)) ?? fail("invalid_argument", `${showPath(path)} is not JSON`);
}

async function payloadOf(client: Client, values: Values): Promise<Payload> {
  if (values.payload !== undefined) {
    if (values.to ?? values.amount ?? values.asset)
      throw new UsageError("--payload replaces --to, --amount and --asset");
    return readPayload(values.payload);
  }
  const [typed, text] = [required("build", "to", values.to), required("build", "amount", values.amount)];
  if (text.includes(",")) throw new UsageError("--amount takes a decimal point, and no comma");
  const asset = await findAsset(client, values.asset);
  const amount = amountReader({ texts: [text], delimiter: ",", given: ".", asset }).read(text);
  if (typeof amount !== "bigint") throw new UsageError(`--amount cannot be used: ${amount.fault}`);
  return transfer({ to: await resolveRecipient(client, typed), amount, asset: asset.id });
}

export const build: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseStrictOptions(args, OPTIONS);
    if (positionals.length) throw new UsageError("build takes options only");
    const client = clientOf(required("build", "network", values.network), terminal) as Client;
    const [sender, lifeSeconds, output] = [
      senderOf(values),
      lifeSecondsOf(values["expires-in"]),
      await outputOf("build", values),
    ];
    const payload = await payloadOf(client, values);
    const { time } = await client.connection.readLedger();
    const transaction = await client.build(sender, payload, {
      expiresAt: Math.floor(time) + lifeSeconds,
      sequenceNumber: values["sequence-number"],
      maxGas: values["max-gas"],
      gasPrice: values["gas-price"],
    });
    // With no client, so that this is the very text that the offline machine must show.
    (output.isJson ? terminal.warn : terminal.print)(reviewOf(await explainTransaction(transaction)));
    await saveTransaction(transaction, output, terminal);
    return 0;
  },
};
