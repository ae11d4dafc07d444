import { asBytes, fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";

/** The one method that is needed of a Ledger transport. Every `@ledgerhq/hw-transport-*` package has it. */
export interface LedgerTransport {
  /** Sends one command, and resolves with the reply with its status word at the end. */
  send(cla: number, ins: number, p1: number, p2: number, data: Uint8Array): Promise<Uint8Array>;
}

export type Command = readonly [instruction: number, p1: number, p2: number, data: Uint8Array];

const APTOS_CLASS = 0x5b;
const SUCCESS = 0x9000;
const REFUSED = 0x6985;
const BAD_PARAMETER = 0x6a86;
const TOO_LONG = 0xb004;

const ADVICE: [statuses: number[], advice: string][] = [
  [[0x5515, 0x6982, 0x6b0c], "The Ledger is locked. Unlock it with its PIN"],
  [[0x6e00, 0x6e01, 0x6511], "The Aptos app is not open. Open it on the Ledger"],
  [[0x6d00, BAD_PARAMETER, 0x6a87], "The open app does not know this command. Open the Aptos app, or update it"],
  [[0xb001, 0xb002, 0xb003, 0xb009], "The Ledger cannot show this request. Update the Aptos app"],
  [[TOO_LONG], "The transaction is too long for this Ledger. Split it into parts under 17 kB"],
  [
    [0xb005],
    "The Ledger cannot read the transaction. Send it without orderless, turn on blind signing, or update the Aptos app",
  ],
  [[0xb006], "The Ledger cannot use this derivation path. Check the path"],
  [[0xb000, 0xb007, 0xb008], "The Aptos app failed. Close it, open it again and retry"],
  [[0xb00a], "The transaction is not the swap that was approved. Start the swap again"],
];

function failWithStatus(status: number, [, p1]: Command, cause?: unknown): never {
  if (status === REFUSED) fail("user_refused", "The request was refused on the Ledger", cause);
  // P1 numbers a message's chunks. The app rejects the first number that it has no room for, before it counts bytes.
  const meaning = status === BAD_PARAMETER && p1 > 1 ? TOO_LONG : status;
  const advice =
    ADVICE.find(([statuses]) => statuses.includes(meaning))?.[1] ??
    "The Ledger reported an error. Unlock it and open the Aptos app. Allow blind signing only for a call that you trust";
  fail("device_error", `${advice} (status 0x${status.toString(16).padStart(4, "0")})`, cause);
}

async function sendCommand(transport: LedgerTransport, command: Command): Promise<Uint8Array> {
  let reply: Uint8Array | undefined;
  try {
    reply = asBytes(await transport.send(APTOS_CLASS, ...command));
  } catch (error) {
    const { statusCode, message = "no reason given" } = fieldsOf(error);
    if (typeof statusCode === "number") failWithStatus(statusCode, command, error);
    fail(
      "device_error",
      `Cannot reach the Ledger (${message}). Plug it in, and close other programs that use it`,
      error,
    );
  }
  if (!reply || reply.length < 2) fail("device_error", "The Ledger's reply has no status. Plug it in again");
  const status = ((reply.at(-2) as number) << 8) | (reply.at(-1) as number);
  return status === SUCCESS ? new Uint8Array(reply.subarray(0, -2)) : failWithStatus(status, command);
}

const lastExchanges = new WeakMap<LedgerTransport, Promise<unknown>>();

/** Sends commands with no others between them, since a device would mix their chunks. Resolves with the last reply. */
export function exchange(transport: LedgerTransport, commands: readonly Command[]): Promise<Uint8Array> {
  const run = async () => {
    let reply: Uint8Array = new Uint8Array();
    for (const command of commands) reply = await sendCommand(transport, command);
    return reply;
  };
  const result = Promise.resolve(lastExchanges.get(transport)).then(run, run);
  lastExchanges.set(transport, result);
  return result;
}
