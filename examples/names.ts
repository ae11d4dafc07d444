// Looks up an Aptos name in both directions. Arguments: the name, and mainnet (the default) or testnet.
import { createClient, getPrimaryName, isNameAvailable, resolveName } from "aptos-sdk";

const [name, network = "mainnet"] = process.argv.slice(2);
if (!name) throw new Error("Pass a name, such as alice.apt");
const aptos = createClient(network);

const target = await resolveName(aptos, name);
if (target) {
  console.log(
    `${name} points at ${target}, whose primary name is ${(await getPrimaryName(aptos, target)) ?? "not set"}`,
  );
} else {
  console.log(`${name} points nowhere, and is ${(await isNameAvailable(aptos, name)) ? "available" : "not available"}`);
}
