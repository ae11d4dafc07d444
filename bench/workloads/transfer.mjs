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

/** Confirms transfers of one octa through the official SDK's bulk worker, which never simulates. */
export function sendWithWorker(url, count, options, signer = officialAccount) {
  // A signer that blocks outlasts an idle connection, and the worker does not retry.
  const clientConfig = signer === officialAccount ? {} : { HEADERS: { connection: "close" } };
  const config = new official.AptosConfig({ network: official.Network.LOCAL, fullnode: url, clientConfig });
  const worker = new official.TransactionWorker(config, signer);
  for (let i = 0; i < count; i++) worker.push(officialTransfer(RECIPIENT, 1n), options);
  return new Promise((resolve, reject) => {
    let left = count;
    worker.on("transactionExecuted", () => --left || resolve(worker.stop()));
    worker.on("transactionSendFailed", reject).on("transactionExecutionFailed", reject);
    worker.start();
  });
}
