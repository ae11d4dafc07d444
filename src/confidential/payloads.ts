// Each step as a plain payload, for a wallet, a multisig account or a simulation.
import { paymentRules } from "../compat/payment-fields.js";
import { fail, refuse } from "../errors.js";
import { ANY, FUNCTION, type Kinds, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { FunctionCall } from "../move/call.js";
import { depositCall, pauseCall, rolloverCall } from "./entry-functions.js";
import { type DecryptionKey, pairOf, refusePublicHalf, toDecryptionKey } from "./keys.js";
import { checkDeposit, checkTransfer, checkWithdrawal, type Payment } from "./payments.js";
import { keyRotation, normalization, type Owner, openStore, registration, type Store, spending } from "./store.js";
import type { ConfidentialKeyRotation, ConfidentialPayloads, ProvingOptions } from "./types.js";

export const PROVING_KINDS: Kinds<ProvingOptions> = { signal: SIGNAL, onProgress: FUNCTION };

/** No key is made up here, since the caller could not have saved it. */
export function checkRotation(rotation: ConfidentialKeyRotation): DecryptionKey {
  refusePublicHalf("rotateKey", rotation);
  checkOptions("rotateKey", rotation, { key: ANY }, { aliases: { key: ".*key" } });
  const key = rotation?.key ?? fail("invalid_argument", "rotateKey needs { key }: the new key, which you have saved");
  return toDecryptionKey(key);
}

async function spendAvailable(store: Store, payment: Payment): Promise<FunctionCall> {
  const payload = await spending(store, payment);
  const advice = "The pending balance covers the rest: send payloads.rollover() first";
  return payload ?? fail("insufficient_balance", `The amount is more than the available balance. ${advice}`);
}

export function payloadsOf(owner: Owner, currentKey: () => DecryptionKey): ConfidentialPayloads {
  const { asset } = owner;

  function open(name: string, options: ProvingOptions | undefined): Promise<Store> {
    checkOptions(`payloads.${name}`, options, PROVING_KINDS, paymentRules(Object.keys(PROVING_KINDS)));
    return openStore(owner, { signal: options?.signal, onProgress: options?.onProgress });
  }

  return {
    register: async (options) => registration(await open("register", options), pairOf(currentKey())),
    deposit: (deposit) => depositCall(asset, checkDeposit(owner, deposit)),
    rollover: () => rolloverCall(asset),
    normalize: async (options) => normalization(await open("normalize", options)),
    setPaused: (isPaused) => pauseCall(asset, typeof isPaused === "boolean" ? isPaused : refuse("a boolean", isPaused)),
    async transfer(transfer, options) {
      const payment = checkTransfer(owner, transfer);
      return spendAvailable(await open("transfer", options), payment);
    },
    async withdraw(withdrawal, options) {
      const payment = checkWithdrawal(owner, withdrawal);
      return spendAvailable(await open("withdraw", options), payment);
    },
    async rotateKey(rotation, options) {
      const newKey = pairOf(checkRotation(rotation));
      return keyRotation(await open("rotateKey", options), newKey);
    },
  };
}
