// The JSON file that `aptos move build-publish-payload` writes.

import { toBytes } from "../../bcs/bytes.js";
import { locate } from "../../bcs/codec.js";
import { fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { readTextFile, showPath } from "../text-file.js";
import { MAX_MODULES, type ModuleFile } from "./build-folder.js";

/** Several times the hex of the whole framework. */
const MAX_FILE_BYTES = 2 ** 25;
const PUBLISH = /^(0x)?0*1::code::publish_package_txn$/;

function hexIn(value: unknown, source: string): Uint8Array {
  try {
    return toBytes(value as string);
  } catch (error) {
    throw locate(error, source);
  }
}

export async function readPayloadFile(path: string): Promise<{ metadata: Uint8Array; files: ModuleFile[] }> {
  const shown = showPath(path);
  const text = await readTextFile(path, MAX_FILE_BYTES);
  // The parser's message quotes the text, and the wrong file may hold a key.
  const json: unknown = unlessItThrows(() => JSON.parse(text));
  const { function_id, args } = fieldsOf(json);
  const [metadata, modules] = Array.isArray(args) ? args.map((arg) => fieldsOf(arg).value) : [];
  if (typeof function_id !== "string" || !PUBLISH.test(function_id) || !Array.isArray(modules)) {
    const problem = json === undefined ? "is not JSON" : "is not a payload that publishes a package";
    const advice = 'Pass the file that "aptos move build-publish-payload" writes, or the folder of the Move project';
    fail("invalid_argument", `${shown} ${problem}. ${advice}`);
  }
  if (modules.length > MAX_MODULES) fail("limit_exceeded", `${shown} holds over ${MAX_MODULES} modules`);
  const files = modules.map((hex, i) => {
    const source = `${shown}, module ${i + 1}`;
    return { source, code: hexIn(hex, source) };
  });
  return { metadata: hexIn(metadata, `${shown}, metadata`), files };
}
