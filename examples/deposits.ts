// Keeps a shop's books: each customer has an address, and each payment to it is credited once, across a restart.
import {
  type Address,
  APT_ASSET,
  accountFromMnemonic,
  type Client,
  createClient,
  followDeposits,
  formatApt,
  generateAccount,
  generateMnemonic,
  parseApt,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

/** In a real shop this is a database, and a batch's credits and position are written in one transaction. */
interface Books {
  position: string;
  /** The customer's number, by deposit address. */
  customers: Map<Address, number>;
  balances: Map<number, bigint>;
}

const newestVersion = async (aptos: Client) => (await aptos.rest.getLedgerInfo()).ledger_version;

/** The address comes from the shop's phrase, so the shop can open the account again and spend what it receives. */
function depositAddressFor(customer: number, phrase: string, books: Books): Address {
  const { address } = accountFromMnemonic(phrase, { index: customer });
  books.customers.set(address, customer);
  return address;
}

/** With no `to` this would run for good. */
async function catchUp(aptos: Client, books: Books): Promise<void> {
  const batches = followDeposits(aptos, {
    owners: (owner) => books.customers.has(owner),
    assets: [APT_ASSET],
    from: books.position,
    to: await newestVersion(aptos),
  });
  for await (const { deposits, position } of batches) {
    for (const { owner, amount, isPrimaryStore } of deposits) {
      const customer = books.customers.get(owner);
      if (customer === undefined || !isPrimaryStore) continue;
      books.balances.set(customer, (books.balances.get(customer) ?? 0n) + amount);
    }
    books.position = position;
  }
}

// A demonstration on the test node. A real shop makes its phrase once, backs it up, and does not start without it.
const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
const throwawayPhrase = generateMnemonic();
const books: Books = { position: await newestVersion(aptos), customers: new Map(), balances: new Map() };
const payer = generateAccount();
await aptos.fund(payer.address, parseApt("10"));

const first = depositAddressFor(1, throwawayPhrase, books);
await aptos.send(payer, transfer({ to: first, amount: parseApt("1") }));
await catchUp(aptos, books);

await aptos.send(payer, transfer({ to: first, amount: parseApt("0.5") }));
await aptos.send(payer, transfer({ to: depositAddressFor(2, throwawayPhrase, books), amount: parseApt("2") }));
await catchUp(aptos, books);

for (const [customer, balance] of books.balances) console.log(`Customer ${customer}: ${formatApt(balance)} APT`);
