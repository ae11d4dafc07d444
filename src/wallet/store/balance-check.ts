// Refuses a transfer of more than the balance before a wallet prompts for it. A wallet that submits by itself would
// fail in a way that cannot be told from a lost reply, or charge a fee for the abort.
import type { Connection } from "../../api/connection.js";
import { type AddressInput, addressCodec } from "../../bcs/address.js";
import { decode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import { type IntegerInput, toInteger, u64 } from "../../bcs/integers.js";
import { withNotes } from "../../internal/error-notes.js";
import { abortable, settlesWithin } from "../../internal/timers.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { APT_ASSET } from "../../move/amounts.js";
import type { EntryFunction } from "../../move/call.js";
import { formatType } from "../../move/format-type.js";
import { normalizeType } from "../../move/parse-type.js";
import { lacksFee, lacksFunds, parseVmStatus } from "../../move/vm-status.js";
import { simulate } from "../../transactions/build.js";
import { TransactionError } from "../../transactions/outcome.js";
import { type Payload, toPayload } from "../../transactions/payload.js";
import type { ConnectedWallet } from "../browser/connect.js";
import { sharedChainId } from "../browser/network.js";
import type { WalletSendOptions } from "../browser/send-options.js";
import type { Wallet } from "../browser/standard.js";
import { assetName, knownBalance, readBalance } from "./known-balances.js";

/** How long a prompt waits for a balance. A slow node must not keep a wallet from paying. */
const MAX_WAIT_MS = 1000;
/** An extension's prompt waits for a new balance if the known one is older than this. */
const FRESH_MS = 15_000;
/** In octas. A transfer that leaves less than this may be unable to pay its fee. */
const FEE_MARGIN = 1_000_000n;

/** The framework's transfers, and where each names its asset. The amount, or a list of them, is the last argument. */
const TRANSFERS: Record<string, "apt" | "typeArgument" | "firstArgument"> = {
  "0x1::aptos_account::transfer": "apt",
  "0x1::aptos_account::batch_transfer": "apt",
  "0x1::aptos_account::transfer_coins": "typeArgument",
  "0x1::aptos_account::batch_transfer_coins": "typeArgument",
  "0x1::coin::transfer": "typeArgument",
  "0x1::aptos_account::transfer_fungible_assets": "firstArgument",
  "0x1::aptos_account::batch_transfer_fungible_assets": "firstArgument",
  "0x1::primary_fungible_store::transfer": "firstArgument",
};

interface TransferCall {
  readonly name?: string | undefined;
  readonly typeArgument: unknown;
  readonly firstArgument: unknown;
  readonly amounts: unknown;
}

/** Reads a call that came encoded, as the official SDK's objects do, on the assumption that it is such a transfer. */
function decodeTransfer({ address, module, name, typeArgs: [coin], args }: EntryFunction): TransferCall {
  return {
    name: `${address}::${module}::${name}`,
    typeArgument: coin && formatType(coin),
    firstArgument: unlessItThrows(() => decode(addressCodec, args[0] as Uint8Array)),
    amounts: decode<unknown>(name.startsWith("batch_") ? vector(u64) : u64, args.at(-1) as Uint8Array),
  };
}

/** What a payload takes from its sender, if it is one of those transfers. It may throw for a bad payload. */
function spendingOf(payload: Payload): { asset: string; amount: bigint } | undefined {
  const { function: id, args = [], typeArgs = [], executable, multisig } = toPayload(payload);
  const { name, amounts, ...assets }: TransferCall =
    executable?.type === "EntryFunction"
      ? decodeTransfer(executable)
      : { name: id, typeArgument: typeArgs[0], firstArgument: args[0], amounts: args.at(-1) };
  const place = name && !multisig && TRANSFERS[normalizeType(name)];
  if (!place) return undefined;
  const asset = { apt: APT_ASSET, ...assets }[place];
  const amount = ([amounts].flat() as IntegerInput[]).reduce((sum: bigint, one) => sum + toInteger(one), 0n);
  return asset && amount ? { asset: assetName(asset as AddressInput), amount } : undefined;
}

/** Whether it is one of Aptos Connect's wallets, which ask in a popup even when they have registered themselves. */
function isKnownToOpenPopup({ name, url }: Wallet): boolean {
  return /^(Continue with |Petra Web|Aptos ?Connect)/i.test(name) || /aptosconnect\.app|web\.petra\.app/.test(`${url}`);
}

/**
 * Throws a `TransactionError` with the outcome `rejected` if the node confirms that the sender cannot cover a transfer.
 *
 * A browser blocks a popup that opens long after the click. So this goes by the balance that the page has read already,
 * and asks the node only if that is too small. An extension needs no click, so it can wait for a newer balance.
 *
 * @param isInstalled - The wallet has announced itself to the page, as extensions do.
 */
export async function checkBalance(
  connection: Connection,
  { address: sender, wallet }: ConnectedWallet,
  payload: Payload,
  { maxGas, feePayer, signal }: WalletSendOptions,
  isInstalled: boolean,
): Promise<void> {
  // As in `send`, a caller who sets the limit has chosen to skip the simulation.
  const spending = maxGas === undefined && unlessItThrows(() => spendingOf(payload));
  if (!spending) return;
  const { asset, amount } = spending;
  const opensPopup = isKnownToOpenPopup(wallet);
  const isExtension = isInstalled && !opensPopup;

  const known = knownBalance(connection, sender, asset);
  const isFresh = performance.now() - (known.readAt ?? -Infinity) < FRESH_MS;
  const startedRead = known.amount === undefined && !opensPopup ? known.reading : undefined;
  const reading = isExtension && !isFresh ? readBalance(connection, sender, asset, signal) : startedRead;
  if (reading) await abortable(settlesWithin(reading, MAX_WAIT_MS), signal);

  const paysFeeInAsset = asset === APT_ASSET && !feePayer;
  const leastFee = isExtension ? FEE_MARGIN : 1n;
  const needed = amount + (paysFeeInAsset ? leastFee : 0n);
  if (known.amount === undefined || known.amount >= needed) return;
  // Money may have arrived since.
  const balance = await readBalance(connection, sender, asset, signal);
  if (balance >= needed) return;
  // The user may have the money on the network that the wallet is on, and must be told of that first.
  await abortable(sharedChainId(connection, wallet), signal);

  try {
    const { vmStatus } = await simulate(connection, sender, payload, { feePayer: feePayer && true, signal });
    const status = parseVmStatus(vmStatus);
    if (lacksFunds(status) || lacksFee(status)) throw new TransactionError("rejected", vmStatus);
  } catch (error) {
    if (error instanceof TransactionError || signal?.aborted) throw error;
    // The node does not simulate. The balance alone shows only whether the amount is covered.
    if (balance >= amount) return;
    const shortfall = new TransactionError("rejected", `${sender} has ${balance}, and would send ${amount}`);
    throw withNotes(shortfall, { reason: "insufficient_balance" });
  }
}
