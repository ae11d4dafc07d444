import { publishPackage } from "aptos-sdk";
import { compiled, servedAbis } from "../support/packages.js";
import { aptos, fundedAccount } from "./setup.js";

async function publishKit() {
  const owner = await fundedAccount();
  const { metadata, modules } = compiled("kit");
  const [{ address }] = servedAbis("kit");
  const moved = modules.map((code) => code.replaceAll(address.slice(2), owner.address.slice(2)));
  await aptos.send(owner, publishPackage({ metadata, modules: moved }));
  return `${owner.address}::parts`;
}

let publishing: Promise<string> | undefined;

/** The kit's module as `address::name`. It has functions of every shape. Call `needsMoveVm` before this. */
export function publishedKit() {
  publishing ??= publishKit();
  return publishing;
}
