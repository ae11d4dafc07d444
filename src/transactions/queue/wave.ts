import type { Intent } from "../build.js";
import { encodePayload } from "../payload.js";
import { BATCH, type Call, type Flight, type Lane, WINDOW } from "./lane.js";

const FILL_RETRY_MS = 2000;

/** The calls that may take the numbers from `number` on, and the live flights in front of them. */
export interface Wave {
  number: bigint;
  earlier: Flight[];
  calls: Call[];
}

/** A transfer of nothing to oneself, which closes the gap in front of `blocked` and is paid for as that call is. */
function fillerFor({ id, signers, intent }: Call, { sender, connection }: Lane): Call {
  const { parties, fixed } = intent as Intent;
  const payload = { function: "0x1::aptos_account::transfer", params: ["address", "u64"], args: [sender, 0] };
  const filler: Call = {
    id: id - 0.5,
    signers: signers.filter((_, i) => !i || (parties.feePayer && i === signers.length - 1)),
    tries: Infinity,
    intent: {
      parties: { sender, feePayer: parties.feePayer },
      call: encodePayload(payload, connection.abis.scope()),
      fixed: { gasPrice: fixed.gasPrice, chainId: fixed.chainId },
    },
    settle() {
      filler.done = true;
    },
  };
  return filler;
}

/** Picks what goes next, so that calls keep their order and no number is out of the mempool's reach. */
export function nextWave(lane: Lane): Wave {
  const { orderless, waiting, flights, onChain = 0n } = lane;
  const [head] = waiting;
  const live = flights.filter(({ state }) => state !== "sidelined");
  let number = onChain;
  for (const { sequenceNumber } of live) if (sequenceNumber === number) number++;
  const isBehind = ({ sequenceNumber }: Flight) => (sequenceNumber ?? 0) > number;
  const earlier = live.filter((flight) => !isBehind(flight));
  const calls: Call[] = [];
  const wave = { number, earlier, calls };

  // Behind a doubtful transaction a call could be stranded, and behind a later call it would be out of order.
  const barsTheWay = ({ state, call }: Flight) =>
    orderless ? state === "due" : state !== "accepted" || (head && call.id > head.id);
  if (earlier.some(barsTheWay)) return wave;

  const blocked = flights.find((flight) => isBehind(flight) && !flight.call.done)?.call;
  if (blocked && !(head && head.id < blocked.id)) {
    if (!earlier.length && performance.now() >= lane.fillAt) {
      lane.fillAt = performance.now() + FILL_RETRY_MS;
      calls.push(fillerFor(blocked, lane));
    }
    return wave;
  }

  const free = WINDOW - (orderless ? live.length : Number(number - onChain));
  // A gap takes one call. Under a backlog only full batches go, which keeps the requests few.
  const room = flights.some(isBehind) ? 1 : free < Math.min(BATCH, waiting.length) ? 0 : free;
  for (const call of waiting) {
    if (calls.length >= room) break;
    if (call.done) continue;
    // A person approves one transaction at a time, and so is never asked to fill a gap.
    const alone = call.signers.some(({ secondsToSign }) => secondsToSign);
    if (!call.intent || (alone && calls.length + earlier.length)) break;
    calls.push(call);
    if (alone) break;
  }
  return wave;
}
