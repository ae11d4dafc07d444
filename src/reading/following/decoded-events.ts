// What `followEvents` does when it has an ABI.
import type { Connected } from "../../api/connection.js";
import { fail } from "../../errors.js";
import { isTransient, retry } from "../../internal/retry.js";
import type { ModuleAbi } from "../../move/abi.js";
import { moduleIdOf } from "../../move/abi-cache.js";
import { checkDeployment } from "../../move/check-deployment.js";
import type { EventsOf, IsLoose } from "../../move/typed-contract.js";
import type { NamedTag, TagOf } from "../../move/typed-tag.js";
import type { CheckedStruct, MoveValueOf } from "../../move/typed-value.js";
import type { ChainEvent } from "../../transactions/receipt.js";
import { parseStruct } from "../state/state.js";
import { type DecodedEvent, decodeEvent } from "../state/state-json.js";
import type { FollowFilter } from "./follow-filter.js";
import { DEFAULT_RETRY_FOR_MS, type FollowOptions } from "./follow-options.js";
import { followReporter } from "./progress.js";

/** Which events to follow and decode. With neither `type` nor `eventType`, it is all those of the ABI's module. */
export interface AbiEventFilter<Type extends string = string, Abi extends ModuleAbi = ModuleAbi>
  extends Omit<FollowFilter, "eventType"> {
  /** The module's ABI. Given `as const`, it also types the events. */
  abi: Abi;
  /** One event's struct, as a contract's `events` and `decodeEvents` name it. */
  type?: CheckedStruct<Type, Abi> | undefined;
  /** In place of `type`: an event's type, its module or its address, or a list of those. */
  eventType?: CheckedStruct<Type, Abi> | readonly CheckedStruct<Type, Abi>[] | undefined;
}

type Named<Event, Type, Abi extends ModuleAbi> = Type extends string
  ? DecodedEvent<Event, MoveValueOf<Type, Abi>> & {
      /** The name of the event's struct, with no module and no type arguments. It tells which `data` this is. */
      name: TagOf<Type> extends NamedTag<unknown, unknown, infer Name, unknown> ? Name : string;
    }
  : never;

type AllTypes<Abi extends ModuleAbi> =
  IsLoose<Abi> extends true ? string : `${Abi["address"]}::${Abi["name"]}::${EventsOf<Abi>["name"]}`;

/** A decoded event of one of the types `Type`, or of any type of the module if there is none. */
export type NamedEvent<Event, Type extends string, Abi extends ModuleAbi> = Named<
  Event,
  [Type] extends [never] ? AllTypes<Abi> : Type,
  Abi
>;

export function eventTypeOf({ abi, type, eventType }: AbiEventFilter): FollowFilter["eventType"] {
  const moduleId = moduleIdOf(abi);
  if (type !== undefined && eventType !== undefined) {
    fail("invalid_argument", "followEvents has both type and eventType. Keep one");
  }
  for (const name of [type ?? eventType].flat()) checkDeployment(abi, name);
  return type ?? eventType ?? moduleId;
}

/** An event may need an ABI from the node, which is retried for as long as the follower's other requests are. */
export async function* decodeEach<Event extends ChainEvent>(
  client: Connected,
  events: AsyncIterable<Event>,
  { abi, signal, retryForMs = DEFAULT_RETRY_FOR_MS }: AbiEventFilter & FollowOptions,
): AsyncGenerator<NamedEvent<Event, string, ModuleAbi>, void> {
  const reporter = followReporter(client.connection, "followEvents");
  // Unlike those, it does not retry `invalid_reply`: an event that does not fit its ABI never will.
  const policy = { shouldRetry: isTransient, forMs: retryForMs, signal, onRetry: reporter?.error };
  for await (const event of events) {
    const decoded = await retry(() => decodeEvent(client, event, { abi, signal }), policy).catch((error) => {
      reporter?.error(error);
      throw error;
    });
    yield { ...decoded, name: parseStruct(decoded.type).name };
  }
}
