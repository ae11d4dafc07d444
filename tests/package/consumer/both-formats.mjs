// An application that imports the package, beside a library that requires it.
import { createRequire } from "node:module";
import * as imported from "aptos-sdk";
import mainJob from "./main-job.cjs";

const required = createRequire(import.meta.url)("aptos-sdk");
const [origin, clientFrom] = process.argv.slice(2);
const [client, rest] = clientFrom === "import" ? [imported, required] : [required, imported];

console.log(await mainJob({ ...rest, createClient: client.createClient }, origin));
console.log(imported.AptosError === required.AptosError ? "one copy" : "two copies");
