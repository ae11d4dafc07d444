import * as sdk from "aptos-sdk";
import mainJob from "./main-job.cjs";

console.log(await mainJob(sdk, process.argv[2]));
