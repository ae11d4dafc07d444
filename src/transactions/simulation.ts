import { NO_KEY, type Signer } from "../account/signer.js";
import type { Connection } from "../api/connection.js";
import { jsonOf } from "../api/http.js";
import { ledgerOf } from "../api/ledger.js";
import { ACCEPT_BCS } from "../api/rest.js";
import type { Address } from "../bcs/address.js";
import { type ApiError, fail } from "../errors.js";
import { listField } from "../internal/shape.js";
import { type Receipt, toReceipt } from "./receipt.js";
import { readSimulation } from "./simulation-reply.js";
import { encodeTransaction, type Party, type Transaction } from "./transaction.js";
import { payloadParts } from "./wire-payload.js";

const MAX_REMEMBERED = 1000;

export interface SimulationOptions {
  signal?: AbortSignal | undefined;
  /** Those that are signers bring what their signatures will cost. */
  parties?: readonly unknown[];
  /** The events and the write set are wanted as JSON, where the node can give that. */
  inFull?: boolean;
  /** The node sets the limit to what the sender can afford. */
  withAffordableLimit?: true | undefined;
}

const signersOf = ({ parties = [] }: SimulationOptions): Partial<Signer>[] => parties.map(Object);

export function extraGasOf(options: SimulationOptions): bigint {
  return BigInt(signersOf(options).reduce((total, { extraGas = 0 }) => total + extraGas, 0));
}

/** Whether a request got no answer in time. A simulation that hangs holds one of the node's threads for good. */
export function hasHung(error: unknown): boolean {
  const { code, status } = Object(error) as ApiError;
  return code === "timeout" || status === 504;
}

/** JSON is made from the modules and tables on chain, so it fails for some calls that bring new ones. */
const failsAsJson = (error: unknown): boolean => hasHung(error) || (error as ApiError).status === 500;

/** For each client, the functions whose simulation has hung as JSON. */
const hangingFunctions = new WeakMap<Connection, Set<string>>();

function functionOf({ payload }: Transaction): string {
  const { executable } = payloadParts(payload);
  return executable?.type === "EntryFunction" ? `${executable.address}::${executable.module}::${executable.name}` : "";
}

async function simulateBytes(
  connection: Connection,
  transaction: Transaction,
  { signal, inFull, withAffordableLimit }: SimulationOptions,
): Promise<Receipt> {
  const body = encodeTransaction(transaction);
  const params = { body, estimate_max_gas_amount: withAffordableLimit, signal };
  const hanging = hangingFunctions.get(connection) ?? new Set();
  const name = functionOf(transaction);

  async function ask(asBcs: boolean): Promise<Receipt> {
    const how = asBcs ? { headers: ACCEPT_BCS, isFinal: hasHung } : { isFinal: failsAsJson };
    const reply = await connection.request("simulateTransaction", params, how).catch((error) => {
      if (!asBcs && hasHung(error) && hanging.size < MAX_REMEMBERED)
        hangingFunctions.set(connection, hanging.add(name));
      throw error;
    });
    if (!asBcs || reply.headers.get("content-type")?.includes("json"))
      return toReceipt(listField(jsonOf(reply), "body")[0] as never);
    return readSimulation(reply.bytes, transaction, body.length, ledgerOf(reply.headers)?.timestamp);
  }

  if (hanging.has(name)) return ask(true);
  if (inFull) return ask(false).catch((error) => (failsAsJson(error) ? ask(true) : Promise.reject(error)));
  let result: Receipt;
  try {
    result = await ask(true);
  } catch (error) {
    const { code, error_code } = error as ApiError;
    // An operator can turn BCS off, and a newer node may have a layout that is not known here.
    if (code === "invalid_bcs" || error_code === "api_disabled") return ask(false);
    throw error;
  }
  // Only JSON says why. A call that failed has made nothing, so asking is safe.
  return result.vmStatus.startsWith("Execution failed") ? ask(false).catch(() => result) : result;
}

/** Runs a transaction on the newest state. Its signatures are left out, so none can leak or be needed. */
export async function runSimulation(
  connection: Connection,
  transaction: Transaction,
  options: SimulationOptions,
): Promise<Receipt> {
  const placeholderOf = (party: Address) =>
    signersOf(options)
      .find(({ address }) => address === party)
      ?.placeholder?.();

  function run(proofOf: (party: Address) => Uint8Array | undefined): Promise<Receipt> {
    const unsigned = ({ address }: Party) => ({ address, authenticator: proofOf(address) ?? NO_KEY });
    const { sender, secondarySigners, feePayer } = transaction;
    const { authenticator } = unsigned({ address: sender });
    const parties = { secondarySigners: secondarySigners?.map(unsigned), feePayer: feePayer && unsigned(feePayer) };
    return simulateBytes(connection, { ...transaction, authenticator, ...parties }, options);
  }

  const withKeys = await run(placeholderOf).catch((error: ApiError) => {
    if (!/expected variant index/.test(error.detail) || payloadParts(transaction.payload).nonce !== null) throw error;
    const advice = "Pass each party as an account and not as an address, or give maxGas";
    return fail("unsupported", `This older node simulates only with public keys. ${advice}`, error);
  });
  // Whose key signs is for the submission to check: an earlier call may be about to rotate it.
  const result = withKeys.vmStatus === "INVALID_AUTH_KEY" ? await run(() => NO_KEY).catch(() => withKeys) : withKeys;
  const extra = extraGasOf(options);
  if (!extra || !result.success) return result;
  return { ...result, gasUsed: result.gasUsed + extra, fee: result.fee + extra * result.gasPrice };
}
