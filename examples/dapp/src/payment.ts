// A transfer from its simulation to its receipt. Nothing here touches the page.
import {
  type Address,
  AptosError,
  type BalanceChange,
  balanceChanges,
  type Hex,
  type Receipt,
  signTransaction,
  type Transaction,
  TransactionError,
  transfer,
} from "aptos-sdk";
import { sendWithWallet } from "aptos-sdk/wallet";
import { aptos } from "./network.js";
import type { Session } from "./session.js";

export interface Payment {
  session: Session;
  to: Address;
  amount: bigint;
  /** What was simulated, and what gets signed. Its sequence number lets it commit once at most. */
  transaction: Transaction;
  changes: BalanceChange[];
  signed?: Transaction;
  /** Set while its outcome is unknown. */
  openHash?: Hex | undefined;
}

export async function preparePayment(session: Session, to: Address, amount: bigint): Promise<Payment> {
  const transaction = await aptos.build(session.address, transfer({ to, amount }));
  // This run has the real gas limit, so it also finds a balance that cannot cover both that and the amount.
  const simulation = await aptos.simulate(transaction);
  if (!simulation.success) throw new TransactionError("rejected", simulation.vmStatus);
  return { session, to, amount, transaction, changes: balanceChanges(simulation) };
}

export async function sendPayment(payment: Payment, onSigned: () => void): Promise<Receipt> {
  const { session, to, amount, transaction } = payment;
  try {
    payment.signed = await signTransaction(transaction, session.signer);
  } catch (error) {
    const submitsOnly = error instanceof AptosError && error.code === "unsupported";
    if (!submitsOnly || !session.wallet || session.signal.aborted) throw error;
    // This wallet signs only what it builds and submits itself.
    const { maxGas, gasPrice } = transaction;
    return sendWithWallet(aptos, session.wallet, transfer({ to, amount }), { maxGas, gasPrice });
  }
  onSigned();
  return aptos.wait(await aptos.submit(payment.signed));
}

/** Looks again for an outcome that was unknown. Nothing new is signed, so this cannot pay twice. */
export async function recheckPayment({ signed }: Payment, hash: Hex): Promise<Receipt> {
  // The node may never have got it. A refusal now says nothing about the first attempt, so only `wait` decides.
  if (signed) await aptos.submit(signed).catch(() => {});
  return aptos.wait(signed ?? hash);
}
