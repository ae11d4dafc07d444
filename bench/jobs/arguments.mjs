import { race } from "../measure.mjs";
import { report } from "../report.mjs";
import { argumentBytes, callEncoders } from "../workloads/call.mjs";

report("Encode seven arguments from an ABI", "a second", await race(callEncoders(), argumentBytes), { target: 1 });
