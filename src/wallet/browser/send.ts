import type { Connected, Connection } from "../../api/connection.js";
import { toInteger } from "../../bcs/integers.js";
import type { Client } from "../../client.js";
import { isOfficialTransaction } from "../../compat/official-transaction.js";
import { fail, refuse } from "../../errors.js";
import { abortable, abortedError } from "../../internal/timers.js";
import { parseType } from "../../move/parse-type.js";
import { checkMaySign } from "../../sending/running.js";
import { checkSendOptions } from "../../sending/send-options.js";
import { tell } from "../../sending/stages.js";
import { encodePayload } from "../../transactions/encode-payload.js";
import { checkBuiltFor } from "../../transactions/from-official.js";
import { type Payload, toPayload } from "../../transactions/payload.js";
import type { Receipt } from "../../transactions/receipt.js";
import { snapshot } from "../../transactions/snapshot.js";
import { wirePayload } from "../../transactions/wire-payload.js";
import { type ConnectedWallet, selectedAccount } from "./connect.js";
import { checkAccountIs, isConnectedWallet } from "./is-connected.js";
import { sharedChainId } from "./network.js";
import { toPlainPayload } from "./plain-payload.js";
import { readAccount } from "./replies.js";
import { findClientOnlyOption, type WalletSendOptions } from "./send-options.js";
import { checkCanSign, signOutline, takesOutlines } from "./sign-transaction.js";
import { transactionStandIn } from "./stand-ins.js";
import { callWallet, featureOf, isDerived, offers, SUBMIT } from "./standard.js";
import { type Progress, signThenSubmit, submitInWallet } from "./submit.js";

/** The standard carries gas figures as numbers, which are exact up to this many bits. */
const SAFE_BITS = 53;

/** Checks the wallet's network and account just before its prompt, and resolves with the chain's id. */
async function checkReady(connection: Connection, signer: ConnectedWallet, sender: string): Promise<number> {
  const { wallet } = signer;
  const chainId = await sharedChainId(connection, wallet);
  // A wallet pays from whichever account it is on, and not every one reports a change.
  const reported = readAccount(await callWallet(wallet, "account").catch(() => {}));
  selectedAccount(signer);
  checkAccountIs(signer, sender, reported?.address);
  return chainId;
}

/** Does the work of `sendWithWallet`. */
export async function sendThroughWallet(
  client: Connected,
  signer: ConnectedWallet,
  payload: Payload,
  options: WalletSendOptions,
  onNothingSent?: Progress["onNothingSent"],
): Promise<Receipt> {
  if (!isConnectedWallet(signer)) refuse("a wallet from connectWallet", signer);
  checkSendOptions("sendWithWallet", options, signer, payload);
  const clientOnly = findClientOnlyOption(options);
  if (clientOnly) {
    fail("invalid_argument", `sendWithWallet takes no ${clientOnly}. Use client.send(wallet, payload, options)`);
  }
  const { connection, build, send } = client as Connected & Partial<Client>;
  const { feePayer, signal, onStage } = options;
  const { wallet } = signer;
  const account = selectedAccount(signer);
  // The wallet chooses the sequence number, the gas and the expiry, so only the call of a built transaction is kept.
  const call = snapshot(toPayload(payload) as Payload);
  const own = toPayload(call);
  const [maxGas, gasPrice] = [options.maxGas, options.gasPrice].map((value) =>
    value === undefined ? value : toInteger(value, SAFE_BITS),
  );
  const progress: Progress = { signal, announce: (...stage) => tell(onStage, ...stage), onNothingSent };
  async function ready(): Promise<number> {
    const chainId = await abortable(checkReady(connection, signer, account.address), signal);
    if (signal?.aborted) throw abortedError(signal);
    checkMaySign(connection);
    return chainId;
  }
  if (isOfficialTransaction(payload)) {
    await checkBuiltFor(connection, payload, account, { feePayer, chainId: await ready() });
  }

  // First choice: the wallet builds the call from plain values, and submits it.
  const submits = offers(wallet, SUBMIT) && !feePayer;
  const takesPlainData = featureOf(wallet, SUBMIT).version === "1.1.0";
  const plain = submits && takesPlainData && (await abortable(toPlainPayload(connection, own), signal));
  if (plain) {
    await ready();
    const gas = {
      ...(maxGas !== undefined && { maxGasAmount: Number(maxGas) }),
      ...(gasPrice !== undefined && { gasUnitPrice: Number(gasPrice) }),
    };
    return submitInWallet(connection, wallet, { payload: plain, ...gas }, progress);
  }

  // Second: the wallet signs a payload that is encoded here, and this submits it.
  if (takesOutlines(wallet) && !isDerived(wallet)) {
    const encoding = connection.abis.use(own.abi, (scope) => encodePayload(call, scope));
    const parts = { ...(await abortable(encoding, signal)), nonce: null };
    const parties = { sender: account.address, ...(feePayer && { feePayer: { address: feePayer.address } }) };
    const outline = { ...parties, payload: wirePayload(parts), chainId: await ready(), maxGas, gasPrice };
    return signThenSubmit(connection, wallet, () => signOutline(wallet, account, outline), feePayer, progress);
  }

  // Last: an older wallet needs a whole transaction, which the client must build first.
  await ready();
  if (submits && !takesPlainData && build) {
    progress.announce("simulating");
    const transaction = await build(signer, call, { maxGas, gasPrice, signal });
    await ready();
    return submitInWallet(connection, wallet, transactionStandIn(transaction), progress);
  }
  if (!offers(wallet, "signTransaction") && takesPlainData) {
    const what = "a sponsor, a script, a struct, a nested option or bcsArgs";
    fail("unsupported", `${wallet.name} cannot take ${what}. Try another wallet`);
  }
  if (!send) fail("unsupported", `${wallet.name} cannot build this call itself. Use createClient, which can`);
  checkCanSign(wallet);
  return send(signer, call, { maxGas, gasPrice, feePayer, signal, onStage });
}

/** Fetches the ABIs of these functions, for `preloadForWallet`. */
export function loadTypes({ abis }: Connection, functions: readonly string[]): Promise<unknown> {
  const loads = functions.map((text) => {
    const id = parseType(text);
    if (id.type !== "struct") refuse("a function as 0xaddress::module::name", text);
    return abis.use(undefined, (scope) => scope.find(`${id.address}::${id.module}`, "exposed_functions", id.name));
  });
  return Promise.all(loads);
}
