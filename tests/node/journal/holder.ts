// Opens a journal and never closes it. With `stay`, it then lives until it is killed.
import { fileJournal } from "aptos-sdk/node";

const [path, stay] = process.argv.slice(2);
await fileJournal(path);
console.log("open");
if (stay) process.stdin.resume();
