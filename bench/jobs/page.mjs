import { race } from "../measure.mjs";
import { format, report, verdict } from "../report.mjs";
import { OURS } from "../sdk.mjs";
import { PLAIN, pageReaders } from "../workloads/page.mjs";

const figures = await race(pageReaders());
report("Read a page of 100 transactions without rounding", "a second", figures);
const time = figures[PLAIN] / figures[OURS];
verdict(`at most 1.5 times the time of ${PLAIN}: ${format(time)}`, time <= 1.5);
