// The package under test, as it was built. APTOS_SDK_PACKAGE names another checkout's folder, to compare two versions.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

export const packageFolder = resolve(process.env.APTOS_SDK_PACKAGE ?? resolve(import.meta.dirname, ".."));
const manifest = JSON.parse(readFileSync(resolve(packageFolder, "package.json"), "utf8"));
export const { version } = manifest;

/** The file that Node.js loads for an entry point, such as "." or "./bcs". */
export function entryUrl(entry) {
  const files = manifest.exports[entry].import;
  return pathToFileURL(resolve(packageFolder, files.node ?? files.default)).href;
}

export const load = (entry) => import(entryUrl(entry));

// What the tables call each contender.
export const OURS = "aptos-sdk";
export const OFFICIAL = "Official";
export const OFFICIAL_WORKER = "Official, its worker";
export const LEGACY = "Legacy";
export const MYSTEN = "Mysten";

export const PACKAGES = { [OURS]: "aptos-sdk", [OFFICIAL]: "@aptos-labs/ts-sdk", [LEGACY]: "aptos" };
