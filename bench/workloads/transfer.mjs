// One transfer, with every field fixed so that no library makes a request and all give the same bytes.
import * as official from "@aptos-labs/ts-sdk";
import { AptosAccount, AptosClient, BCS, TxnBuilderTypes as legacy } from "aptos";
import { LEGACY, load, OFFICIAL, OURS } from "../sdk.mjs";

const sdk = await load(".");

export const SEED = new Uint8Array(32).fill(7);
export const RECIPIENT = `0x${"b0".repeat(32)}`;
const FIXED = { sequenceNumber: 5n, maxGas: 2000n, gasPrice: 100n, expiresAt: 4_102_444_800n, chainId: 2 };
const AMOUNT = 25_000_000n;

const noRequest = () => Promise.reject(new Error("This job must make no request"));
export const offlineClient = sdk.createClient({ network: "testnet", fetch: noRequest, retries: 0 });
const account = sdk.accountFromPrivateKey(SEED);

export async function signedByUs(payload = sdk.transfer({ to: RECIPIENT, amount: AMOUNT })) {
  return sdk.encodeTransaction(await sdk.signTransaction(await offlineClient.build(account, payload, FIXED), account));
}

export const officialAccount = official.Account.fromPrivateKey({ privateKey: new official.Ed25519PrivateKey(SEED) });
const TRANSFER_ABI = { typeParameters: [], parameters: [new official.TypeTagAddress(), new official.TypeTagU64()] };

/** With the ABI given, the official SDK fetches none. */
export const officialTransfer = (to, amount) => ({
  function: "0x1::aptos_account::transfer",
  functionArguments: [to, amount],
  abi: TRANSFER_ABI,
});

/** Its synchronous classes, which do less than `transaction.build.simple`. */
function signedByOfficial() {
  const raw = new official.RawTransaction(
    officialAccount.accountAddress,
    FIXED.sequenceNumber,
    official.generateTransactionPayloadWithABI(officialTransfer(RECIPIENT, AMOUNT)),
    FIXED.maxGas,
    FIXED.gasPrice,
    FIXED.expiresAt,
    new official.ChainId(FIXED.chainId),
  );
  const transaction = new official.SimpleTransaction(raw);
  const senderAuthenticator = officialAccount.signTransactionWithAuthenticator(transaction);
  return official.generateSignedTransaction({ transaction, senderAuthenticator });
}

const legacyAccount = new AptosAccount(SEED);
const legacySender = legacy.AccountAddress.fromHex(legacyAccount.address());

function signedByLegacy() {
  const args = [BCS.bcsToBytes(legacy.AccountAddress.fromHex(RECIPIENT)), BCS.bcsSerializeUint64(AMOUNT)];
  const raw = new legacy.RawTransaction(
    legacySender,
    FIXED.sequenceNumber,
    new legacy.TransactionPayloadEntryFunction(
      legacy.EntryFunction.natural("0x1::aptos_account", "transfer", [], args),
    ),
    FIXED.maxGas,
    FIXED.gasPrice,
    FIXED.expiresAt,
    new legacy.ChainId(FIXED.chainId),
  );
  return AptosClient.generateBCSTransaction(legacyAccount, raw);
}

export const signers = { [OURS]: signedByUs, [OFFICIAL]: signedByOfficial, [LEGACY]: signedByLegacy };

const configFor = (url) => new official.AptosConfig({ network: official.Network.LOCAL, fullnode: url });
export const officialClient = (url) => new official.Aptos(configFor(url));

/** Confirms transfers of one octa through the official SDK's bulk worker, which waits for one after another. */
export function sendWithWorker(url, count, options) {
  const worker = new official.TransactionWorker(configFor(url), officialAccount);
  for (let i = 0; i < count; i++) worker.push(officialTransfer(RECIPIENT, 1n), options);
  return new Promise((resolve, reject) => {
    let left = count;
    worker.on("transactionExecuted", () => --left || resolve(worker.stop()));
    worker.on("transactionSendFailed", reject).on("transactionExecutionFailed", reject);
    worker.start();
  });
}

/** A node's mempool holds this many transactions of one account. */
const MAX_IN_FLIGHT = 100;

/**
 * Confirms them as someone who wants speed would use the official SDK: numbered by hand, and with as many under way as
 * a node allows. It neither simulates nor recovers from a failure.
 */
export async function sendByHand(url, count, options, beforeSigning) {
  const aptos = officialClient(url);
  const sender = officialAccount.accountAddress;
  const [account, { gas_estimate }] = await Promise.all([
    aptos.getAccountInfo({ accountAddress: sender }),
    options?.gasUnitPrice ? {} : aptos.getGasPriceEstimation(),
  ]);
  async function send(index) {
    const accountSequenceNumber = BigInt(account.sequence_number) + BigInt(index);
    const transaction = await aptos.transaction.build.simple({
      sender,
      data: officialTransfer(RECIPIENT, 1n),
      options: { gasUnitPrice: gas_estimate, ...options, accountSequenceNumber },
    });
    await beforeSigning?.();
    const { hash } = await aptos.signAndSubmitTransaction({ signer: officialAccount, transaction });
    await aptos.waitForTransaction({ transactionHash: hash });
  }
  await inParallel(count, MAX_IN_FLIGHT, send);
}

/** Calls `work` with each index below `count` in order, with at most `width` calls under way. */
export async function inParallel(count, width, work) {
  let next = 0;
  async function takeTurns() {
    while (next < count) await work(next++);
  }
  await Promise.all(Array.from({ length: width }, takeTurns));
}
