// Other shapes than the struct, so that tuning for one does not cost the rest. All share a process, as in a program.
import { race } from "../measure.mjs";
import { report } from "../report.mjs";
import { OFFICIAL } from "../sdk.mjs";
import { contendersFor, otherShapes, structs } from "../workloads/values.mjs";

for (const shape of [...Object.values(otherShapes), { ...structs, title: `${structs.title}, after the others` }]) {
  const { encoders, decoders, plain } = contendersFor(shape);
  const target = shape === otherShapes.megabyte ? { target: 1, over: OFFICIAL } : undefined;
  report(`Encode ${shape.title}`, "a second", await race(encoders), target);
  report(`Decode ${shape.title}`, "a second", await race(decoders, plain));
}
