import { fail } from "../errors.js";
import { type Address, address, type Client, formatUnits, resolveRecipient } from "../index.js";
import { printable } from "../reading/explaining/printable.js";
import { findAsset, showAmount } from "./asset.js";
import { type Command, clientOf, FLAG, jsonLine, parseStrictOptions, required, TEXT, UsageError } from "./command.js";
import { openSigner, SIGNER_HELP, SIGNER_OPTIONS } from "./open-signer.js";

const help = `Usage: aptos-sdk balance [<address | name>] --network <name | url> [options]

Shows how much of an asset an account holds. Name the account, or give its key.

Options:
  --network <name | url>  The API key is read from APTOS_API_KEY
  --asset <asset>         A fungible asset's address or a coin type. Default: APT
${SIGNER_HELP}
  --json                  Print the balance as JSON`;

const OPTIONS = { ...SIGNER_OPTIONS, network: TEXT, asset: TEXT, json: FLAG } as const;

export async function ownerOf(client: Client, text: string): Promise<Address> {
  if (/-priv-/i.test(text)) fail("invalid_address", "That is a private key. Pass its address");
  return /\.apt\s*$/i.test(text) ? resolveRecipient(client, text) : address(text.trim());
}

export const balance: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseStrictOptions(args, OPTIONS);
    const [given, ...more] = positionals;
    const hasKey = Object.keys(SIGNER_OPTIONS).some((name) => name in values);
    if (more.length || hasKey === (given !== undefined)) throw new UsageError("balance takes one address, or one key");
    const client = clientOf(required("balance", "network", values.network), terminal) as Client;
    const owner = given === undefined ? (await openSigner(values, terminal)).address : await ownerOf(client, given);
    const asset = await findAsset(client, values.asset);
    const units = await client.getBalance(owner, asset.id);
    const { id = "APT", symbol, decimals } = asset;
    const data = { address: owner, asset: id, symbol, decimals, balance: formatUnits(units, decimals), units };
    terminal.print(values.json ? jsonLine(data) : printable(showAmount(units, asset)));
    return 0;
  },
};
