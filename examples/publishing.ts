// Publishes or upgrades a package under an account, on a real node. Arguments: the publisher's key file, a compiled
// Move project or the file from `aptos move build-publish-payload`, and a network.
import { createClient, deployPackage } from "aptos-sdk";
import { loadAccount, loadPackage } from "aptos-sdk/node";

const [keyFile, packagePath, network = "local"] = process.argv.slice(2);
if (!keyFile || !packagePath) throw new Error("Pass a key file and a compiled package");

const compiled = await loadPackage(packagePath);

const { address, receipts } = await deployPackage(createClient(network), await loadAccount(keyFile), compiled);
console.log(`Published at ${address} by ${receipts.map(({ hash }) => hash).join(", ")}`);
