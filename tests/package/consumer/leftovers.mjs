// Runs the main job over a socket, then tells which timers and sockets would keep the process alive.
import { setImmediate as nextTurn } from "node:timers/promises";
import * as sdk from "aptos-sdk";
import mainJob from "./main-job.cjs";

await mainJob(sdk, process.argv[2]);
await nextTurn();
await nextTurn();
console.log(JSON.stringify(process.getActiveResourcesInfo().filter((kind) => /Timeout|TCP/.test(kind))));
