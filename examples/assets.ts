// Describes an asset on a real node. Arguments: a network, and a coin type or a fungible asset's address.
import { APT_COIN, createClient, formatUnits, getAssetMetadata, getAssetSupply } from "aptos-sdk";

const [network = "local", asset = APT_COIN] = process.argv.slice(2);
const aptos = createClient(network);

const [metadata, supply] = await Promise.all([getAssetMetadata(aptos, asset), getAssetSupply(aptos, asset)]);
console.log(metadata);
console.log("Supply:", supply === null ? "not counted" : formatUnits(supply, metadata.decimals));
