import { sha3_256 } from "@noble/hashes/sha3.js";
import type { Connected } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import type { Address } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { isBytes } from "../../errors.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { multisigExecutable } from "../../transactions/wire-payload.js";
import { boundedDecoder } from "./bounded-decode.js";
import { decodeCall } from "./decode-call.js";
import type { DecodedCall } from "./decoded-call.js";
import type { Explanation } from "./explanation.js";

const PROPOSE = "0x1::multisig_account::create_transaction";

/** Returns what a call proposes to a multisig account, or `null` if it is another kind of call. */
export async function decodeProposal(
  client: Connected | undefined,
  call: DecodedCall | null,
  options: CallOptions,
): Promise<Explanation["proposal"]> {
  const isByHash = call?.function === `${PROPOSE}_with_hash`;
  if (!call || (call.function !== PROPOSE && !isByHash)) return null;
  const [account, bytes] = call.args.map(({ value }) => value);
  if (typeof account !== "string" || !isBytes(bytes)) return null;
  const multisig = account as Address;
  if (isByHash) return { multisig, hash: toHex(bytes), call: null };
  // The chain stores any bytes as a proposal.
  const executable = unlessItThrows(() => boundedDecoder()((reader) => multisigExecutable.read(reader), bytes));
  const proposed = executable ? await decodeCall(client, executable, options) : null;
  return { multisig, hash: toHex(sha3_256(bytes)), call: proposed };
}
