import type { Connected } from "../api/connection.js";
import { concat } from "../bcs/bytes.js";
import { decodeText } from "../bcs/text.js";
import { paymentRules } from "../compat/payment-fields.js";
import { ApiError, AptosError, fail, refuse } from "../errors.js";
import { ANY, FUNCTION, type Kinds } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { formatType } from "../move/format-type.js";
import { parseType } from "../move/parse-type.js";
import { type Answer, post } from "../sending/answer.js";
import { fromStationRequest } from "../signers/gas-station/protocol.js";
import { feeCeiling, type SponsorOptions, sponsorTransaction } from "../transactions/parties/sponsor.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import { encodeTransaction, hashOfBytes, type Transaction } from "../transactions/transaction.js";
import { payloadParts } from "../transactions/wire-payload.js";

/** The chain's 64 KiB, written as numbers of up to three digits and a comma. */
const MAX_BODY_BYTES = 300_000;
const MAX_REMEMBERED = 10_000;

/** What a gas station pays for. */
export interface GasStationRules extends SponsorOptions {
  /** The entry functions, each as `address::module::name`. Scripts and multisig executions are never paid for. */
  functions: readonly string[];
  /**
   * A further condition, such as a signed-in user or a quota. Defaults to none. The signatures have not been checked
   * when it is called, so do not trust the transaction's `sender` to identify the caller.
   */
  allow?: ((transaction: Transaction, request: Request) => boolean | Promise<boolean>) | undefined;
}

const KINDS: Kinds<GasStationRules> = { functions: ANY, maxFee: ANY, allow: FUNCTION };
/** To ignore a condition under another name would pay for everybody. */
const ALIASES = {
  functions: "allowedfunctions|(allow|white)list",
  allow: "(is)?allowed|(can|should)(sponsor|pay)|authori[sz]e|approve|validate|verify|check|filter|policy|predicate",
};

const reply = (status: number, body: object): Response =>
  new Response(JSON.stringify(body), { status, headers: { "content-type": "application/json" } });

async function readJson(request: Request): Promise<unknown> {
  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  for (let size = 0, chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    size += chunk.value.length;
    if (size > MAX_BODY_BYTES) fail("limit_exceeded", `The request is over ${MAX_BODY_BYTES} bytes`);
    chunks.push(chunk.value);
  }
  try {
    return JSON.parse(decodeText(concat(chunks)));
  } catch {
    fail("invalid_argument", "The request is not JSON");
  }
}

function functionOf({ payload }: Transaction): string | undefined {
  const { executable, multisig } = payloadParts(payload);
  if (payload.type === "Opaque" || multisig || executable?.type !== "EntryFunction") return undefined;
  return `${executable.address}::${executable.module}::${executable.name}`;
}

function toFunctionId(text: string): string {
  const id = parseType(text);
  return id.type === "struct" && !id.typeArgs.length
    ? formatType(id)
    : refuse("a function as 0xaddress::module::name", text);
}

/** The client must be able to tell a rejection from an unknown outcome. It learns nothing else about the node. */
function replyToFailure({ type, error }: Answer): Response {
  const isVerdictOfNode = type !== "doubtful" && error instanceof ApiError && !!error.error_code;
  if (!isVerdictOfNode) return reply(502, { message: "The station's node gave no clear answer" });
  const { detail, error_code, vm_error_code } = error;
  return reply(400, { message: detail, error_code, vm_error_code });
}

function isCausedByRequest(error: unknown): error is AptosError {
  if (!(error instanceof AptosError) || error.code === "invalid_reply") return false;
  return error.code.startsWith("invalid_") || error.code === "limit_exceeded";
}

/**
 * Creates a gas station: a request handler that pays the fee of the calls which its rules allow, and submits them. Its
 * client is `gasStation({ url })`. Run it on a server, since it needs the sponsor's key.
 *
 * Whoever can reach it can spend up to `maxFee` on each call, also on one that aborts. Limit that with `allow`, and
 * keep little in the sponsor's account. The handler rejects if `allow` or the sponsor's signer throws an error of its
 * own.
 *
 * @throws `AptosError` with the code `invalid_argument` if `functions` or `maxFee` is missing.
 * @example
 * declare function takeFromQuota(request: Request): Promise<boolean>; // Your check of the user's session.
 * const handler = createGasStation(aptos, sponsor, {
 *   functions: ["0xcafe::counter::add"],
 *   maxFee: parseApt("0.01"),
 *   allow: (_transaction, request) => takeFromQuota(request),
 * });
 * // Serve it for POST requests to /sponsor/api/transaction/signAndSubmit.
 */
export function createGasStation(
  client: Connected,
  sponsor: SignerInput,
  rules: GasStationRules,
): (request: Request) => Promise<Response> {
  checkOptions("createGasStation", rules, KINDS, paymentRules(Object.keys(KINDS), { aliases: ALIASES }));
  if (!Array.isArray(rules?.functions)) refuse("a list of the functions that the station pays for", rules?.functions);
  const { connection } = client;
  const allowed = new Set(rules.functions.map(toFunctionId));
  const maxFee = feeCeiling(rules);
  const signer = toSigner(sponsor);

  const decisions = new Map<string, Promise<boolean>>();

  /** A client retries the same transaction, which can commit only once. A retry must not use up a quota again. */
  async function isAllowed(transaction: Transaction, request: Request): Promise<boolean> {
    if (!rules.allow) return true;
    const name = hashOfBytes(encodeTransaction({ ...transaction, feePayer: undefined }));
    // Copies that arrive together are judged one after another.
    const earlier = Promise.resolve(decisions.get(name)).catch(() => false);
    const decision = earlier.then((wasAllowed) => wasAllowed || (rules.allow?.(transaction, request) ?? false));
    if (decisions.set(name, decision).size > MAX_REMEMBERED) decisions.delete(decisions.keys().next().value as string);
    return decision;
  }

  async function serve(request: Request): Promise<Response> {
    const transaction = fromStationRequest(await readJson(request));
    const name = functionOf(transaction);
    if (!name || !allowed.has(name))
      return reply(403, { message: `This station does not pay for ${name ?? "this kind of payload"}` });
    if (transaction.chainId !== (await connection.chainId()))
      return reply(400, { message: "This station is on another chain" });
    if (!(await isAllowed(transaction, request))) return reply(403, { message: "This station declines" });

    const bytes = encodeTransaction(await sponsorTransaction(transaction, signer, { maxFee }));
    const [answer] = (await post(connection, [bytes], request.signal)) as [Answer];
    return answer.type === "accepted" ? reply(200, { transactionHash: hashOfBytes(bytes) }) : replyToFailure(answer);
  }

  return async (request) => {
    if (request.method !== "POST") return reply(405, { message: "Use POST" });
    try {
      return await serve(request);
    } catch (error) {
      if (!isCausedByRequest(error)) throw error;
      return reply(400, { message: error.message });
    }
  };
}
