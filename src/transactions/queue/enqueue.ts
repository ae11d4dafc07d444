import type { Connection } from "../../api/connection.js";
import { abortable } from "../../api/timing.js";
import type { Address } from "../../bcs/address.js";
import type { Intent } from "../build.js";
import { successOf } from "../outcome.js";
import type { Receipt } from "../receipt.js";
import { abandon, type Call, type Lane } from "./lane.js";
import { run } from "./run.js";

/** Beyond this many accounts, an idle one's sequence number is forgotten and read again when needed. */
const MAX_IDLE_LANES = 10_000;

type Enqueue = (
  sender: Address,
  orderless: boolean,
  intent: Promise<Intent>,
  details: Pick<Call, "signers" | "signal" | "hooks">,
) => Promise<Receipt>;

/** Makes a client's lanes, and the function that gives a call its place in one. */
export function createQueue(connection: Connection): Enqueue {
  const lanes = new Map<string, Lane>();
  let calls = 0;

  return (sender, orderless, intent, details) => {
    const name = sender + orderless;
    const lane: Lane = lanes.get(name) ?? {
      connection,
      sender,
      orderless,
      waiting: [],
      flights: [],
      open: 0,
      chainTime: Infinity,
      lastCommittedId: 0,
      progressAt: 0,
      checkAt: 0,
      fillAt: 0,
    };
    lanes.set(name, lane);
    const call = { ...details, id: ++calls, tries: 0 } as Call;
    const result = new Promise<Receipt>((resolve, reject) => {
      call.settle = (error, receipt) => {
        if (call.done) return;
        call.done = true;
        if (!--lane.open && !lane.flights.length && lanes.size > MAX_IDLE_LANES) lanes.delete(name);
        if (receipt) resolve(receipt);
        else reject(error);
      };
    });
    lane.open++;
    lane.waiting.push(call);

    async function prepare(): Promise<void> {
      await call.hooks?.ready;
      call.intent = await intent;
      abortable(result, call.signal).catch((error) => {
        if (call.done) return;
        abandon(lane, call, error);
        run(lane);
      });
    }
    prepare()
      .catch(call.settle)
      .then(() => {
        // A call behind others changes nothing for the loop, which will come to it.
        if (call.done || !lane.waker || lane.waiting[0] === call) run(lane);
      });
    return result.then(successOf);
  };
}
