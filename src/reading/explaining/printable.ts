/**
 * Controls, bidi marks and the like; line and paragraph separators; what prints as nothing; and blanks other than a
 * lone space, since a run of them can push text onto what looks like a new line.
 */
const UNPRINTABLE = /[\p{C}\p{Default_Ignorable_Code_Point}\u2800]|(?! )\p{Z}|(?<= ) /gu;

/** Makes text from the chain safe for one line of a terminal. The escapes are JSON's, so a JSON string stays one. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) =>
    character
      .split("")
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .join(""),
  );
}
