import { race } from "../measure.mjs";
import { report } from "../report.mjs";
import { OFFICIAL } from "../sdk.mjs";
import { signers } from "../workloads/transfer.mjs";

report("Build, sign and encode a transfer", "a second", await race(signers), { target: 8, over: OFFICIAL });
