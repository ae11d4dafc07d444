// The fields that decide what is paid, or where, and what other SDKs call them. None may be ignored, wherever it is.
import { type Alias, plainName, standsFor } from "../internal/option-names.js";
import type { OptionRules } from "../internal/options.js";

export type Aliases = Readonly<Record<string, Alias>>;

/** By the place in which each belongs. */
const PAYMENT_FIELDS: Readonly<Record<string, Aliases>> = {
  transfer: {
    to: "(to|recipient|receiver|destination|payee|beneficiary)(s|addr|address|account)?",
    amount: "amounts|octas",
    asset: "(fa|coin|token|(fungible)?asset|currency|denom|mint|metadata)(metadata)?(type|addr|address)?|assetid",
  },
  "a payload": { typeArgs: "type?(args?|arguments?|params|parameters)", multisig: "multisig(addr|address|account)" },
  "the arguments of send": { signer: "(from|sender)(addr|address|account)?", options: "" },
  "the options of send": {
    idempotencyKey: "(idempot|dedup).*",
    feePayer: "(with)?((fee|gas)?payer|sponsor(ed)?)(address)?",
    secondarySigners: "(secondary|additional|co)?signer.*",
    maxGas: "max(gas(amount|units)|fee)|gas(limit|budget)?",
    gasPrice: "gasunitprice",
    sequenceNumber: "(account)?seq(uence)?num(ber)?",
    expiresAt: "expir(y|e|es|ation)(at|time.*|sec.*)?",
    nonce: "replayprotect.*",
    orderless: "",
    chainId: "",
  },
  "the options of createClient": { network: "", journal: "", maxGasPrice: "" },
};

const NAMES_APT = /^(apt|0x0*a|0x0*1::aptos_coin::aptoscoin)$/;

export interface PaymentRules extends Omit<OptionRules, "findMisplaced"> {
  /** Where a field belongs, if that is not its usual place. */
  readonly homes?: Readonly<Record<string, string>>;
  /** Recognizes more names for the asset. It takes a plain name, and the value as text in lower case. */
  readonly namesAsset?: (plain: string, text: string) => boolean;
}

/** Rules for `checkOptions` under which a payment's field is an error, unless it is among the `own` options. */
export function paymentRules(own: readonly string[], rules: PaymentRules = {}): OptionRules {
  const findMisplaced: OptionRules["findMisplaced"] = (name, text) => {
    const plain = plainName(name);
    // Move calls an asset's address its metadata, but to everybody else that word means notes.
    if (plain === "metadata" && !text.startsWith("0x")) return undefined;
    for (const home in PAYMENT_FIELDS) {
      const aliases = PAYMENT_FIELDS[home];
      for (const option in aliases) {
        const isNamed =
          standsFor(plain, option, aliases[option]) ||
          (!own.includes(option) && standsFor(plain, option, rules.aliases?.[option])) ||
          (option === "asset" && rules.namesAsset?.(plain, text));
        if (!isNamed) continue;
        const restatesDefault = option === "asset" && NAMES_APT.test(text);
        return { option, home: rules.homes?.[option] ?? home, restatesDefault };
      }
    }
  };
  return { ...rules, findMisplaced };
}
