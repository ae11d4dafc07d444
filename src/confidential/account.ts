import type { KeySigner } from "../account/signer.js";
import { checkReadOptions } from "../api/read-options.js";
import { type AddressInput, address } from "../bcs/address.js";
import type { Client } from "../client.js";
import { paymentRules } from "../compat/payment-fields.js";
import { fail, refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { ANY, type Kinds } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { APT_ASSET } from "../move/amounts.js";
import type { ReadClient } from "../read-client.js";
import { ASSET_ALIAS, assetAddress } from "../reading/balances/asset-address.js";
import { SEND_KINDS } from "../sending/send-options.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import { readChainState } from "./chain-state.js";
import { deriveDecryptionKey, networkOf } from "./derivation.js";
import { pairOf, refusePublicHalf, toDecryptionKey } from "./keys.js";
import { deposit, type Operation, pay, register, rotateKey } from "./operations.js";
import { checkRotation, PROVING_KINDS, payloadsOf } from "./payloads.js";
import { checkDeposit, checkTransfer, checkWithdrawal } from "./payments.js";
import { balanceOf, openStore } from "./store.js";
import { inTurn } from "./turns.js";
import type { ConfidentialAccount, ConfidentialAccountOptions, ConfidentialSendOptions } from "./types.js";

const ACCOUNT_KINDS: Kinds<ConfidentialAccountOptions> = { asset: ANY, key: ANY };
const ACCOUNT_ALIASES = { asset: ASSET_ALIAS, key: ".*key|dk|secret" };

const { idempotencyKey, feePayer, gasPrice, maxGas, orderless, onStage } = SEND_KINDS;
const STEP_KINDS = { ...PROVING_KINDS, feePayer, gasPrice, maxGas, orderless, onStage };
const PAYMENT_KINDS: Kinds<ConfidentialSendOptions> = { ...STEP_KINDS, idempotencyKey };
const NOT_HERE = "the options of send, with a payload from payloads";
const HOMES = { sequenceNumber: NOT_HERE, expiresAt: NOT_HERE, nonce: NOT_HERE, idempotencyKey: "a payment's options" };

/**
 * Opens an account's confidential balance of one asset. It sends nothing, and asks the node only for the chain's id.
 *
 * The proofs are this SDK's own code, and nobody has audited it. A node accepts them, but that does not show that they
 * hide anything.
 *
 * @experimental Not audited.
 * @param signer - The owner. To only read or make payloads, an address will do, with `options.key`.
 * @throws `AptosError` with the code `unsupported` if there is no `options.key`, and none can be derived from the
 * signer. See `deriveDecryptionKey`.
 * @example
 * const account = await confidentialAccount(aptos, alice);
 * await account.register();
 * await account.deposit({ amount: parseApt("1") });
 * await account.transfer({ to: bob, amount: parseApt("0.25") }); // Bob has registered too.
 */
export async function confidentialAccount(
  client: Client | ReadClient,
  signer: SignerInput | AddressInput,
  options: ConfidentialAccountOptions = {},
): Promise<ConfidentialAccount> {
  refusePublicHalf("confidentialAccount", options);
  checkOptions("confidentialAccount", options, ACCOUNT_KINDS, { aliases: ACCOUNT_ALIASES });
  const connection = client?.connection ?? refuse("a client", client);
  const asset = options?.asset === undefined ? APT_ASSET : assetAddress(options.asset);
  let key =
    options?.key === undefined
      ? await deriveDecryptionKey(signer as KeySigner, networkOf(connection, await connection.chainId()))
      : toDecryptionKey(options.key);
  const keys = [pairOf(key)];
  const owner = { client, owner: address(signer), asset, keys };

  function run<Result>(
    name: string,
    kinds: typeof STEP_KINDS,
    given: ConfidentialSendOptions | undefined,
    work: (operation: Operation) => Promise<Result>,
  ): Promise<Result> {
    checkOptions(name, given, kinds, paymentRules(Object.keys(kinds), { homes: HOMES }));
    if (!fieldsOf(client).send) fail("unsupported", `${name} needs a client from createClient, which can send`);
    const sending = { client: client as Client, signer: toSigner(signer as SignerInput), options: { ...given } };
    return inTurn(connection, owner, given?.signal, () => work({ ...owner, ...sending }));
  }

  return {
    address: owner.owner,
    asset,
    get key() {
      return key;
    },
    payloads: payloadsOf(owner, () => key),
    async isRegistered(reading) {
      checkReadOptions("isRegistered", reading);
      return (await readChainState(client, asset, { ...reading })).isRegistered(owner.owner);
    },
    async getBalance(reading) {
      checkReadOptions("getBalance", reading);
      return balanceOf(await openStore(owner, { signal: reading?.signal, ledgerVersion: reading?.ledgerVersion }));
    },
    register: async (sending) => run("register", STEP_KINDS, sending, (operation) => register(operation, pairOf(key))),
    async deposit(given, sending) {
      const amount = checkDeposit(owner, given);
      return run("deposit", PAYMENT_KINDS, sending, (operation) => deposit(operation, amount));
    },
    async transfer(given, sending) {
      const payment = checkTransfer(owner, given);
      return run("transfer", PAYMENT_KINDS, sending, (operation) => pay(operation, payment, pairOf(key)));
    },
    async withdraw(given, sending) {
      const payment = checkWithdrawal(owner, given);
      return run("withdraw", PAYMENT_KINDS, sending, (operation) => pay(operation, payment, pairOf(key)));
    },
    async rotateKey(rotation, sending) {
      const newKey = checkRotation(rotation);
      return run("rotateKey", STEP_KINDS, sending, async (operation) => {
        keys.push(pairOf(newKey));
        const receipt = await rotateKey(operation, pairOf(newKey));
        key = newKey;
        return receipt;
      });
    },
  };
}
