import { refuse } from "../../errors.js";

const PREFIX = "APTOS\n";
const ADDED_LINE = /^(?:address: (?<address>\w+)|application: (?<application>.*)|chain(?:Id|_id): (?<chainId>\d+))$/;

/** What a wallet says in a signed text, beside the message and the nonce. */
export type AddedLines = Partial<Record<"address" | "application" | "chainId", string>>;

interface Request {
  readonly message: string;
  readonly nonce: string;
}

export function checkRequest(request: Request): void {
  if (typeof request?.message !== "string") refuse("{ message, nonce }, where message is text", request?.message);
  if (typeof request.nonce !== "string" || !/^.+$/.test(request.nonce))
    refuse("a nonce of one line of text", request.nonce);
}

/** The text that a wallet signs for a request. */
export function layOut(added: Record<keyof AddedLines, string | undefined>, { message, nonce }: Request): string {
  const fields = Object.entries({ ...added, message, nonce }).filter(([, value]) => value !== undefined);
  return PREFIX + fields.map((field) => field.join(": ")).join("\n");
}

/** Takes the lines in any order, and each at most once. */
function readLines(text: string): AddedLines | undefined {
  const lines = text.split("\n");
  if (lines.pop() !== "") return undefined;
  const added: AddedLines = {};
  for (const line of lines) {
    const [name, value] = Object.entries(ADDED_LINE.exec(line)?.groups ?? {}).find(([, v]) => v !== undefined) ?? [];
    if (!name || name in added) return undefined;
    added[name as keyof AddedLines] = value as string;
  }
  return added;
}

/**
 * The lines that a wallet put around the message and the nonce, or `undefined` if it signed another text. A message is
 * not escaped and may imitate those lines, so it is matched whole, and no line counts that comes straight after it.
 */
export function addedLines(text: string, request: Request): AddedLines | undefined {
  if (!text.startsWith(PREFIX)) return undefined;
  const body = `${text.slice(PREFIX.length)}\n`;
  const [message, nonce] = [`message: ${request.message}\n`, `nonce: ${request.nonce}\n`];
  const { length } = message + nonce;
  if (body.startsWith(message + nonce)) return readLines(body.slice(length));
  const endsInBoth = body.endsWith(message + nonce) || body.endsWith(nonce + message);
  return endsInBoth ? readLines(body.slice(0, -length)) : undefined;
}
