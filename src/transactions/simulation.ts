import { NO_KEY, type Signer } from "../account/signer.js";
import type { Connection } from "../api/connection.js";
import type { HttpReply } from "../api/http.js";
import { ledgerOf } from "../api/ledger.js";
import { checkedJson, isText } from "../api/reply-shapes.js";
import { ACCEPT_BCS } from "../api/rest.js";
import type { NodeJson } from "../api/rest-types.js";
import type { Address } from "../bcs/address.js";
import { ApiError, fail, hasCode } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { listField } from "../internal/shape.js";
import { hasName, parseVmStatus } from "../move/vm-status.js";
import { type Receipt, toReceipt } from "./receipt.js";
import { readSimulation } from "./simulation-reply.js";
import { encodeTransaction, type Party, type Transaction } from "./transaction.js";
import { payloadParts } from "./wire-payload.js";

const MAX_REMEMBERED = 1000;

export interface SimulationOptions {
  signal?: AbortSignal | undefined;
  /** Those that are signers bring what their signatures will cost. */
  parties?: readonly unknown[];
  /** The events and the write set are wanted as JSON, where the node can send that. */
  inFull?: boolean;
  /** The node sets the limit to what the sender can afford. */
  withAffordableLimit?: true | undefined;
}

const signersOf = ({ parties = [] }: SimulationOptions): Partial<Signer>[] => parties.map(fieldsOf);

export function extraGasOf(options: SimulationOptions): bigint {
  return BigInt(signersOf(options).reduce((total, { extraGas = 0 }) => total + extraGas, 0));
}

/** Whether a request got no answer in time. A simulation that hangs holds one of the node's threads for good. */
export function hasHung(error: unknown): boolean {
  return hasCode(error, "timeout") || (error instanceof ApiError && error.status === 504);
}

/** JSON is made from the modules and tables on chain, so it fails for some calls that bring new ones. */
const failsAsJson = (error: unknown): boolean => hasHung(error) || (error instanceof ApiError && error.status === 500);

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

  function parse(reply: HttpReply, asBcs: boolean): Receipt {
    const isJson = !asBcs || isText(reply) || reply.headers.get("content-type")?.includes("json");
    if (!isJson) return readSimulation(reply.bytes, transaction, body.length, ledgerOf(reply.headers)?.timestamp);
    const [simulated] = listField(checkedJson("simulateTransaction", reply), "body");
    return toReceipt(simulated as NodeJson["UserTransaction"]);
  }

  async function simulateAs(format: "bcs" | "json"): Promise<Receipt> {
    const asBcs = format === "bcs";
    const how = asBcs ? { headers: ACCEPT_BCS, isFinal: hasHung } : { isFinal: failsAsJson };
    try {
      const options = { ...how, parse: (reply: HttpReply) => parse(reply, asBcs) };
      return (await connection.request("simulateTransaction", params, options)).value;
    } catch (error) {
      const hangsAsJson = !asBcs && hasHung(error);
      if (hangsAsJson && hanging.size < MAX_REMEMBERED) hangingFunctions.set(connection, hanging.add(name));
      throw error;
    }
  }

  /** An operator can turn either format off, and a newer node may have a layout of BCS that is not known here. */
  const needsOtherFormat = (error: unknown) =>
    hasCode(error, "invalid_bcs") || (error instanceof ApiError && error.error_code === "api_disabled");

  if (hanging.has(name)) return simulateAs("bcs");
  if (inFull) {
    return simulateAs("json").catch((error) =>
      failsAsJson(error) || needsOtherFormat(error) ? simulateAs("bcs") : Promise.reject(error),
    );
  }
  let result: Receipt;
  try {
    result = await simulateAs("bcs");
  } catch (error) {
    if (needsOtherFormat(error)) return simulateAs("json");
    throw error;
  }
  // Only JSON says why. A call that failed has made nothing, so JSON cannot hang on it.
  const lacksReason = parseVmStatus(result.vmStatus).type === "executionFailure";
  return lacksReason ? simulateAs("json").catch(() => result) : result;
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
    const advice = "Pass each party as an account and not as an address, or set maxGas";
    return fail("unsupported", `This older node simulates only with public keys. ${advice}`, error);
  });
  // Whose key signs is for the submission to check: an earlier call may be about to rotate it.
  const hasOtherKey = hasName(parseVmStatus(withKeys.vmStatus), "INVALID_AUTH_KEY");
  const result = hasOtherKey ? await run(() => NO_KEY).catch(() => withKeys) : withKeys;
  const extra = extraGasOf(options);
  if (!extra || !result.success) return result;
  return { ...result, gasUsed: result.gasUsed + extra, fee: result.fee + extra * result.gasPrice };
}
