import type { ReadOptions } from "../api/read-options.js";
import type { Address, AddressInput } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
import type { FunctionCall } from "../move/call.js";
import type { SendOptions } from "../sending/send-options.js";
import type { Receipt } from "../transactions/receipt.js";
import type { DecryptionKey, DecryptionKeyInput } from "./keys.js";

/** Which balance to open, and with which key. */
export interface ConfidentialAccountOptions {
  /** A fungible asset's address, or the type of the coin that is paired with it. Defaults to APT. */
  asset?: AddressInput | undefined;
  /** Defaults to the key that wallets derive from the signer. See `deriveDecryptionKey`. */
  key?: DecryptionKeyInput | undefined;
}

/** Both parts of a confidential balance at one version, in the asset's smallest unit. You can spend their sum. */
export interface ConfidentialBalance {
  /** What a proof can spend now. */
  available: bigint;
  /** Deposits and incoming transfers since the last rollover. */
  pending: bigint;
}

/** What to move from the public balance to the confidential one. */
export interface ConfidentialDeposit {
  /** In the asset's smallest unit, above 0. It is public. */
  amount: IntegerInput;
}

/** What to move from the confidential balance to a public one. */
export interface ConfidentialWithdrawal {
  /** Whose public balance gets it. It need not be registered. Defaults to the account itself. */
  to?: AddressInput | undefined;
  /** In the asset's smallest unit, above 0. It is public. */
  amount: IntegerInput;
}

/** A payment whose amount is hidden. Everything else about it is public. */
export interface ConfidentialTransfer {
  /** The recipient. It must have registered for this asset. */
  to: AddressInput;
  /** In the asset's smallest unit. */
  amount: IntegerInput;
  /** Up to 256 bytes, which everybody can read. Text is written as UTF-8. Defaults to none. */
  memo?: string | Uint8Array | undefined;
  /** The `encryptionKey` of each further party that may read this amount. The chain's own auditor is added for you. */
  auditors?: readonly (string | Uint8Array)[] | undefined;
}

/** What to change a balance's decryption key to. */
export interface ConfidentialKeyRotation {
  /** The new decryption key, and never its `encryptionKey`. Save it first, since the funds are lost with it. */
  key: DecryptionKeyInput;
}

/** How to follow and stop the making of a proof. */
export interface ProvingOptions {
  /** Stops the call, also in the middle of a proof. */
  signal?: AbortSignal | undefined;
  /** Is called with how much of a proof is done, from 0 to 1. A call that needs another proof starts at 0 again. */
  onProgress?: ((fraction: number) => void) | undefined;
}

/** As in `send`. `feePayer`, `gasPrice` and `orderless` also apply to the steps before a call, such as a rollover. */
export interface ConfidentialSendOptions
  extends ProvingOptions,
    Pick<SendOptions, "idempotencyKey" | "feePayer" | "gasPrice" | "maxGas" | "orderless" | "onStage"> {}

/**
 * Each step as a plain payload, for a wallet, a multisig account or a simulation. Nothing is sent.
 *
 * A proof is for the available balance as it is now, so let one payload commit before you make the next. Proofs are
 * random: to repeat a `send` with an idempotency key, pass the same payload, or use the account's own methods.
 *
 * @experimental Not audited.
 */
export interface ConfidentialPayloads {
  /**
   * Creates the payload that registers the account's key.
   *
   * @throws `AptosError` with the code `asset_not_allowed`.
   * @example
   * const { payloads } = await confidentialAccount(aptos, alice);
   * await aptos.send(alice, await payloads.register());
   */
  register(options?: ProvingOptions): Promise<FunctionCall>;
  /**
   * Creates the payload that adds to the pending balance. It does not check that you have the store's key.
   *
   * @example
   * const { payloads } = await confidentialAccount(aptos, alice);
   * await aptos.send(alice, payloads.deposit({ amount: parseApt("1") }));
   */
  deposit(deposit: ConfidentialDeposit): FunctionCall;
  /**
   * Creates the payload that moves the pending balance to the available one. Something must be pending. Between two
   * rollovers there must be a transfer, a withdrawal or a normalization.
   *
   * @example
   * const { payloads } = await confidentialAccount(aptos, alice);
   * await aptos.send(alice, payloads.rollover());
   */
  rollover(): FunctionCall;
  /**
   * Creates the payload that encrypts the available balance anew after a rollover, which allows the next rollover.
   *
   * @throws `AptosError` with the code `not_registered` or `wrong_key`.
   * @example
   * const { payloads } = await confidentialAccount(aptos, alice);
   * await aptos.send(alice, await payloads.normalize());
   */
  normalize(options?: ProvingOptions): Promise<FunctionCall>;
  /**
   * Creates the payload of a transfer from the available balance.
   *
   * @throws `AptosError` as the account's `transfer` does, but the pending balance does not count.
   * @example
   * const { payloads } = await confidentialAccount(aptos, alice);
   * const { fee } = await aptos.simulate(alice, await payloads.transfer({ to: bob, amount: parseApt("0.25") }));
   */
  transfer(transfer: ConfidentialTransfer, options?: ProvingOptions): Promise<FunctionCall>;
  /**
   * Creates the payload of a withdrawal from the available balance.
   *
   * @throws `AptosError` as the account's `withdraw` does, but the pending balance does not count.
   * @example
   * const { payloads } = await confidentialAccount(aptos, alice);
   * await aptos.send(alice, await payloads.withdraw({ amount: parseApt("0.25") }));
   */
  withdraw(withdrawal: ConfidentialWithdrawal, options?: ProvingOptions): Promise<FunctionCall>;
  /**
   * Creates the payload that stops deposits and incoming transfers, or allows them again.
   *
   * @example
   * const { payloads } = await confidentialAccount(aptos, alice);
   * await aptos.send(alice, payloads.setPaused(false));
   */
  setPaused(isPaused: boolean): FunctionCall;
  /**
   * Creates the payload that changes the store's key and ends its pause. The store must be paused, with nothing pending.
   * Afterwards, open the account again with the new key.
   *
   * @throws `AptosError` with the code `not_registered` or `wrong_key`.
   * @example
   * declare const savedKey: string; // From generateDecryptionKey, and already in your secret manager.
   * const { payloads } = await confidentialAccount(aptos, alice);
   * await aptos.send(alice, payloads.setPaused(true));
   * await aptos.send(alice, await payloads.rotateKey({ key: savedKey }));
   */
  rotateKey(rotation: ConfidentialKeyRotation, options?: ProvingOptions): Promise<FunctionCall>;
}

/**
 * An account's confidential balance of one asset, from `confidentialAccount`. On one client, the calls that send take
 * turns, in the order in which they were made. After an `unknown` outcome, the next call first waits for that
 * transaction, for two minutes at most. Each call also throws what `send` throws.
 *
 * @experimental Not audited.
 */
export interface ConfidentialAccount {
  /** The owner. */
  readonly address: Address;
  /** The fungible asset's address: `0xa` for APT. */
  readonly asset: Address;
  /** The decryption key. Once `rotateKey` has resolved, it is the new one. */
  readonly key: DecryptionKey;
  /** Each step as a plain payload. */
  readonly payloads: ConfidentialPayloads;
  /**
   * Returns whether the owner has registered for this asset, with any key.
   *
   * @example
   * const account = await confidentialAccount(aptos, alice);
   * if (!(await account.isRegistered())) console.log("Register to receive confidential transfers");
   */
  isRegistered(options?: ReadOptions): Promise<boolean>;
  /**
   * Reads both parts of the balance at one version, and decrypts them on this machine.
   *
   * @throws `AptosError` with the code `not_registered` or `wrong_key`.
   * @example
   * const { available, pending } = await (await confidentialAccount(aptos, alice)).getBalance();
   * console.log(formatApt(available + pending), "APT");
   */
  getBalance(options?: ReadOptions): Promise<ConfidentialBalance>;
  /**
   * Publishes the encryption key, so that the account can deposit and receive. It is safe to repeat: if this key is
   * registered already, it sends nothing and resolves with `undefined`.
   *
   * @throws `AptosError` with the code `asset_not_allowed`, or `wrong_key` if another key is registered.
   * @example
   * const account = await confidentialAccount(aptos, alice);
   * await account.register();
   */
  register(options?: Omit<ConfidentialSendOptions, "idempotencyKey">): Promise<Receipt | undefined>;
  /**
   * Moves funds from the account's public balance to its pending balance. The amount is public.
   *
   * @throws `AptosError` with the code `asset_not_allowed`, `not_registered`, `wrong_key` or `paused`. It cost nothing.
   * @example
   * const account = await confidentialAccount(aptos, alice);
   * await account.deposit({ amount: parseApt("1") });
   */
  deposit(deposit: ConfidentialDeposit, options?: ConfidentialSendOptions): Promise<Receipt>;
  /**
   * Pays a hidden amount to another registered account. If the available balance is too small, it first rolls the
   * pending balance over, in one or two transactions of their own.
   *
   * An `idempotencyKey` is bound to the asset and to the fields of `transfer`, and pays once although each proof differs.
   *
   * @throws `AptosError` with the code `insufficient_balance`, `not_registered`, `wrong_key`, `asset_not_allowed` or
   * `paused`. It cost nothing.
   * @example
   * const account = await confidentialAccount(aptos, alice);
   * await account.transfer({ to: bob, amount: parseApt("0.25"), memo: "Invoice 1042" });
   */
  transfer(transfer: ConfidentialTransfer, options?: ConfidentialSendOptions): Promise<Receipt>;
  /**
   * Moves funds to a public balance. The amount is public. It rolls over and takes an `idempotencyKey` as `transfer` does.
   *
   * @throws `AptosError` with the code `insufficient_balance`, `not_registered` or `wrong_key`. It cost nothing.
   * @example
   * const account = await confidentialAccount(aptos, alice);
   * await account.withdraw({ amount: parseApt("0.25") });
   */
  withdraw(withdrawal: ConfidentialWithdrawal, options?: ConfidentialSendOptions): Promise<Receipt>;
  /**
   * Changes the decryption key. Save the new key first, and keep the old one, which still reads the earlier transfers.
   * Finish your open idempotency keys first too: afterwards, repeating an earlier transfer or withdrawal is a conflict.
   *
   * It pauses incoming funds, rolls over, rotates and ends the pause. After any error, the store may be paused and may
   * have either key, so keep both and repeat the call. If the store has the new key already, the call only ends a pause,
   * and resolves with `undefined`.
   *
   * @throws `AptosError` with the code `not_registered` or `wrong_key`. It cost nothing.
   * @example
   * declare const savedKey: string; // From generateDecryptionKey, and already in your secret manager.
   * const account = await confidentialAccount(aptos, alice);
   * await account.rotateKey({ key: savedKey });
   */
  rotateKey(
    rotation: ConfidentialKeyRotation,
    options?: Omit<ConfidentialSendOptions, "idempotencyKey">,
  ): Promise<Receipt | undefined>;
}
