// Publishes or upgrades a package under an account, on a real node. Arguments: the publisher's key file, the file from
// `aptos move build-publish-payload`, and a network.
import { readFile } from "node:fs/promises";
import { createClient, deployPackage } from "aptos-sdk";
import { loadAccount } from "aptos-sdk/node";

const [keyFile, payloadFile, network = "local"] = process.argv.slice(2);
if (!keyFile || !payloadFile) throw new Error("Pass a key file and a payload file");

const [metadata, modules] = JSON.parse(await readFile(payloadFile, "utf8")).args;
const compiled = { metadata: metadata.value, modules: modules.value };

const { address, receipts } = await deployPackage(createClient(network), await loadAccount(keyFile), compiled);
console.log(`Published at ${address} by ${receipts.map(({ hash }) => hash).join(", ")}`);
