import type { Signer } from "../../account/signer.js";
import { fieldsOf } from "../../guards.js";
import { SEND_KINDS, type SendOptions } from "../../sending/send-options.js";

/** The options of `sendWithWallet`. The wallet may let the user change `maxGas` and `gasPrice`. */
export interface WalletSendOptions extends Pick<SendOptions, "maxGas" | "gasPrice" | "signal" | "onStage"> {
  /** A `gasStation` that pays the fee. For a sponsor whose key you hold, use `client.send`. */
  feePayer?: Signer | undefined;
}

const WALLET_OPTIONS = ["maxGas", "gasPrice", "feePayer", "signal", "onStage"];

/** Names an option that `client.send` takes and a wallet does not, if one is set. */
export function findClientOnlyOption(options: SendOptions): string | undefined {
  if (options.feePayer && !fieldsOf(options.feePayer).relay) return "feePayer other than a gas station";
  const isSet = (name: string) => fieldsOf(options)[name] !== undefined;
  return Object.keys(SEND_KINDS).find((name) => !WALLET_OPTIONS.includes(name) && isSet(name));
}
