// The two ways in which a call leaves once the user has approved it. Neither signs anything a second time.
import type { Signer } from "../../account/signer.js";
import type { Connection } from "../../api/connection.js";
import type { Hex } from "../../bcs/bytes.js";
import { fail, hasCode } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { abortable } from "../../internal/timers.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { attemptOf, toHash } from "../../sending/pending.js";
import type { OnStage } from "../../sending/stages.js";
import { submitAndWait } from "../../sending/submit.js";
import { wait } from "../../sending/wait.js";
import { POPUP_BLOCKED, UNAUTHORIZED } from "../../signers/wallets/calls.js";
import { outcomeOf } from "../../transactions/outcome.js";
import type { Receipt } from "../../transactions/receipt.js";
import { signTransaction } from "../../transactions/sign.js";
import { withClaim } from "./claims.js";
import type { Signed } from "./sign-transaction.js";
import { askUser, SUBMIT, type Wallet } from "./standard.js";

export interface Progress {
  readonly signal: AbortSignal | undefined;
  readonly announce: OnStage;
  /** Is called if the user declines a prompt that was still open when the call was aborted. */
  readonly onNothingSent?: ((error: unknown) => void) | undefined;
}

/** Whether a wallet's error shows that it submitted nothing. After any other error, the outcome is `unknown`. */
function provesNothingSent(error: unknown): boolean {
  const fromWallet = fieldsOf(fieldsOf(error).cause);
  const neverPrompted = fromWallet.code === UNAUTHORIZED || fromWallet.message === POPUP_BLOCKED;
  return neverPrompted || hasCode(error, "user_refused", "unsupported");
}

/** Has the wallet sign and submit a request, and waits for the hash that it returns. */
export function submitInWallet(
  connection: Connection,
  wallet: Wallet,
  request: object,
  { signal, announce, onNothingSent }: Progress,
): Promise<Receipt> {
  async function ask(claim: (what: string) => void): Promise<Hex> {
    const reply = fieldsOf(await askUser(wallet, SUBMIT, request));
    // The wallet has probably submitted it, so this error must not advise trying another wallet.
    const hash =
      unlessItThrows(() => toHash(reply.hash)) ?? fail("wallet_error", `${wallet.name} gave no readable hash`);
    claim(`the hash ${hash}`);
    // This also tells of an approval that comes after an abort.
    announce("submitted", hash);
    return hash;
  }

  announce("signing");
  return withClaim(wallet, async (claim) => {
    const asking = ask(claim);
    asking.catch((error) => signal?.aborted && provesNothingSent(error) && onNothingSent?.(error));
    const hash = await abortable(asking, signal).catch((error) => {
      throw provesNothingSent(error) ? error : outcomeOf("unknown", error);
    });
    return wait(connection, hash, { signal });
  });
}

/** Has the wallet sign, submits that through a gas station or the node, and waits for that very transaction. */
export function signThenSubmit(
  connection: Connection,
  wallet: Wallet,
  sign: () => Promise<Signed>,
  station: Signer | undefined,
  progress: Progress,
): Promise<Receipt> {
  const { signal, announce } = progress;
  // A wallet whose node lags can sign an earlier call's very transaction, whose receipt is not this call's.
  const before = connection.chain.newest();
  announce("signing");
  return withClaim(wallet, async (claim) => {
    const { transaction, authenticator } = await abortable(sign(), signal);
    const signed = await signTransaction({ ...transaction, authenticator }, ...(station ? [station] : []));
    const sent = attemptOf(signed, before);
    claim(`the sequence number ${sent.sequenceNumber} of ${sent.sender}`);
    return submitAndWait(connection, sent, { feePayer: station, signal, onStage: announce });
  });
}
