import { truncateSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { readTextFile } from "../../src/node/text-file.js";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { SAVINGS, scratchFile, scratchFolder } from "../support/folders.js";

test.each(Object.entries(SAVINGS))("reads a text saved %s", async (_, save) => {
  const text = await readTextFile(scratchFile(save("名前,é\n🌍,2")), 100);
  expect(text.trim()).toBe("名前,é\n🌍,2");
  expect(text).not.toMatch(/[\r\uFEFF]/);
});

test("takes a file URL, and a file just at the limit", async () => {
  expect(await readTextFile(pathToFileURL(scratchFile("12345")), 5)).toBe("12345");
});

test("names what is wrong with a path", async () => {
  const huge = scratchFile("");
  truncateSync(huge, 2 ** 26);
  const cases = [
    [join(scratchFolder(), "missing"), "not_found", /missing: there is no such file/],
    [scratchFolder(), "file_error", /a folder, not a file/],
    [huge, "limit_exceeded", /67108864 bytes, and the limit is 100/],
    [scratchFile(Buffer.from("caf\xe9", "latin1")), "file_error", /Save it as UTF-8/],
    [scratchFile(Buffer.alloc(8)), "file_error", /not UTF-8 or UTF-16/],
    [undefined, "invalid_argument", /a file's path/],
    ["", "invalid_argument", /a file's path/],
    ...(process.platform === "win32" ? [] : [["/dev/zero", "file_error", /a device/]]),
  ];
  for (const [path, code, reason] of cases) {
    await expect(readTextFile(path, 100)).rejects.toMatchObject({ code, message: expect.stringMatching(reason) });
  }
});

test.each([
  `0x${"5ec7".repeat(16)}`,
  `${"5EC7".repeat(16)}\n`,
  `ed25519-priv-0x${"5ec7".repeat(16)}`,
  `${"5ec7".repeat(10)}a/c=`,
  `${"abandon ".repeat(11)}about`,
  "5ec7 ".repeat(500),
])("does not show a secret that was given as the path (%#)", async (secret) => {
  for (const path of [secret, join(scratchFolder(), secret)]) {
    expect(everythingShownOf(await errorOf(() => readTextFile(path, 100)))).not.toMatch(/5ec7|abandon/i);
  }
});

test.each([65_533, 65_534, 65_535, 65_536])("reads line ends after %i characters as one each", async (length) => {
  const line = "a".repeat(length);
  for (const end of ["\r\r\n", "\r\n", "\r"]) {
    expect(await readTextFile(scratchFile(`${line}${end}🌍${end}`), 100_000)).toBe(`${line}\n🌍\n`);
  }
});
