// Watches for payments to an account, stops, and resumes without missing the payment made in between.
// To credit customers, use followDeposits as in deposits.ts: it also tells an account's primary store from its others.
import {
  APT_ASSET,
  balanceChanges,
  createClient,
  followTransactions,
  formatApt,
  generateAccount,
  parseApt,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
const [alice, shop] = [generateAccount(), generateAccount()];
await aptos.fund(alice.address, parseApt("1"));

/** Prints the next payment after `from`, and returns the position to store. */
async function nextPayment(from: string): Promise<string> {
  for await (const transaction of followTransactions(aptos, { from, eventType: "0x1::fungible_asset::Deposit" })) {
    const payment = balanceChanges(transaction).find(
      ({ owner, asset, amount }) => owner === shop.address && asset === APT_ASSET && amount > 0n,
    );
    if (!payment) continue;
    console.log(`Received ${formatApt(payment.amount)} APT at version ${transaction.version}`);
    return transaction.position;
  }
  return from;
}

const watching = nextPayment((await aptos.rest.getLedgerInfo()).ledger_version);
await aptos.send(alice, transfer({ to: shop, amount: parseApt("0.1") }));
const position = await watching;

await aptos.send(alice, transfer({ to: shop, amount: parseApt("0.2") }));
await nextPayment(position);
