// Keeps a shop's books: each customer has an address, and each payment to it is credited once, across a restart.
import {
  type Address,
  APT_ASSET,
  createClient,
  followDeposits,
  formatApt,
  generateAccount,
  parseApt,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
const payer = generateAccount();
await aptos.fund(payer.address, parseApt("10"));

const newestVersion = async () => (await aptos.rest.getLedgerInfo()).ledger_version;
const customers = new Map<Address, string>();
/** In a real shop this is a database, and a batch's credits and position are written in one transaction. */
const books = { position: await newestVersion(), balances: new Map<string, bigint>() };

function depositAddressFor(customer: string): Address {
  const { address } = generateAccount();
  customers.set(address, customer);
  return address;
}

/** With no `to` this would run for good. */
async function catchUp(): Promise<void> {
  const batches = followDeposits(aptos, {
    owners: (owner) => customers.has(owner),
    assets: [APT_ASSET],
    from: books.position,
    to: await newestVersion(),
  });
  for await (const { deposits, position } of batches) {
    for (const { owner, amount, isPrimaryStore } of deposits) {
      const customer = customers.get(owner);
      if (customer && isPrimaryStore) books.balances.set(customer, (books.balances.get(customer) ?? 0n) + amount);
    }
    books.position = position;
  }
}

const first = depositAddressFor("first customer");
await aptos.send(payer, transfer({ to: first, amount: parseApt("1") }));
await catchUp();

await aptos.send(payer, transfer({ to: first, amount: parseApt("0.5") }));
await aptos.send(payer, transfer({ to: depositAddressFor("second customer"), amount: parseApt("2") }));
await catchUp();

for (const [customer, balance] of books.balances) console.log(`${customer}: ${formatApt(balance)} APT`);
