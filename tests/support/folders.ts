import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** A new folder that is deleted when the test ends. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "aptos-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The path of a new file with this content. */
export function scratchFile(content, name = "file") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

const utf16 = (text) => Buffer.from(text, "utf16le");
const crlf = (text) => text.replaceAll("\n", "\r\n");

/** The ways in which editors and shells save a text. */
export const SAVINGS = {
  "as it is": (text) => text,
  "with a BOM": (text) => `\uFEFF${text}`,
  "with CRLF": (text) => crlf(`${text}\n`),
  "with CR": (text) => `${text}\n`.replaceAll("\n", "\r"),
  "among blank lines": (text) => `\n  \n${text}  \n\n`,
  "by PowerShell": (text) => utf16(crlf(`\uFEFF${text}\n`)),
  "as UTF-16 BE": (text) => utf16(`\uFEFF${text}`).swap16(),
  "as UTF-16 LE without a BOM": utf16,
  "as UTF-16 BE without a BOM": (text) => utf16(text).swap16(),
};
