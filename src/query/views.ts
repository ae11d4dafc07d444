import type { Connected } from "../api/connection.js";
import { view } from "../api/reads.js";
import { toInteger } from "../bcs/integers.js";
import type { OfficialCall } from "../compat/calls.js";
import { refuse } from "../errors.js";
import type { ModuleAbi } from "../move/abi.js";
import type { FunctionCall } from "../move/call.js";
import type { TypeList, ViewResult } from "../move/typed-call.js";
import { max } from "../transactions/gas.js";
import { optionsFor, type QueryOptions } from "./keys.js";
import type { AtVersion } from "./options.js";

export type ViewCalls = readonly (FunctionCall | OfficialCall)[];

/** The type of a call's field if it has one, and otherwise what `view` assumes for it. */
type FieldOf<Call, Name extends string, Widest> = Name extends keyof Call
  ? NonNullable<Call[Name]> extends infer Given extends Widest
    ? Given
    : Widest
  : Widest;

type ResultOf<Call> = ViewResult<
  FieldOf<Call, "abi", ModuleAbi>,
  FieldOf<Call, "function", string>,
  FieldOf<Call, "typeArgs", TypeList>,
  FieldOf<Call, "returns", TypeList>
>;

/** The results of several views, all from one state of the chain. */
export interface Views<Calls extends ViewCalls = ViewCalls> {
  /** The ledger version at which every call ran. */
  readonly version: bigint;
  /** Each call's results, in the order of the calls. */
  readonly results: { -readonly [Index in keyof Calls]: ResultOf<Calls[Index]> };
}

/**
 * Returns TanStack Query's options for several views at one ledger version, so that their results agree with each other.
 * That is the newest version, unless `ledgerVersion` is given. If one call fails, that is the query's error.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const countOf = (owner: Address) => ({ abi, function: "0xcafe::counter::get", args: [owner] }) as const;
 * const options = viewsOptions(aptos, [countOf(alice.address), countOf(bob.address)]);
 * const [[alices], [bobs]] = (await new QueryClient().fetchQuery(options)).results;
 */
export function viewsOptions<const Calls extends ViewCalls>(
  client: Connected,
  calls: Calls,
  parameters: AtVersion = {},
): QueryOptions<Views<Calls>> {
  const { connection } = client;
  const { ledgerVersion } = parameters;
  const keyed = Array.isArray(calls) ? calls.map((call) => ({ ...call, abi: undefined })) : undefined;

  async function newestVersion(signal: AbortSignal): Promise<bigint> {
    const { version } = await connection.readLedger(signal);
    // A node that lags must not hide what this client has sent.
    const floor = connection.chain.floor();
    return max(version, floor);
  }

  return optionsFor(client, "views", parameters, { calls: keyed, ledgerVersion }, async ({ signal }) => {
    if (!keyed) refuse("an array of view calls", calls);
    const version = ledgerVersion === undefined ? await newestVersion(signal) : toInteger(ledgerVersion);
    const results = await Promise.all(calls.map((call) => view(connection, call, { ledgerVersion: version, signal })));
    return { version, results } as Views<Calls>;
  });
}
