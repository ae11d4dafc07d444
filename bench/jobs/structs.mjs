import { race } from "../measure.mjs";
import { report } from "../report.mjs";
import { contendersFor, structs } from "../workloads/values.mjs";

const { encoders, decoders, plain } = contendersFor(structs);
report(`Encode ${structs.title}`, "a second", await race(encoders), { target: 10 });
report(`Decode ${structs.title}`, "a second", await race(decoders, plain), { target: 4 });
