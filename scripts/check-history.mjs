// Usage: node scripts/check-history.mjs <file with { transactions: [{ transaction }] } in the node's JSON>
// Runs balanceChanges and followDeposits over real transactions, and checks them against the write sets. A write set
// holds only the balances after a transaction, so each check uses whatever else is known of the balance before it.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const path = process.argv[2] ?? process.env.APTOS_HISTORY;
if (!path) throw new Error("Give the file of transactions, or set APTOS_HISTORY.");

const entry = fileURLToPath(new URL("../src/index.ts", import.meta.url));
const [{ text }] = buildSync({ entryPoints: [entry], bundle: true, format: "esm", write: false }).outputFiles;
const sdk = await import(`data:text/javascript;base64,${Buffer.from(text).toString("base64")}`);

const pad = (address) => sdk.address(address, { pad: true });
const add = (totals, key, amount) => totals.set(key, (totals.get(key) ?? 0n) + amount);

/** The balances that a transaction wrote, by owner and asset. */
function writtenBalances({ changes, events }) {
  const resources = changes.filter(({ type }) => type === "write_resource");
  const at = (address, type) => resources.find((one) => one.address === address && one.data.type === type)?.data.data;
  const after = new Map();
  const isNew = new Map();
  for (const { address, data } of resources) {
    const coinType = /^0x1::coin::CoinStore<(.+)>$/.exec(data.type)?.[1];
    const owner = coinType ? address : at(address, "0x1::object::ObjectCore")?.owner;
    if (!owner || (!coinType && data.type !== "0x1::fungible_asset::FungibleStore")) continue;
    const key = `${pad(owner)} ${coinType ? sdk.pairedAssetAddress(coinType) : pad(data.data.metadata.inner)}`;
    const concurrent = at(address, "0x1::fungible_asset::ConcurrentFungibleBalance")?.balance.value ?? 0;
    add(after, key, coinType ? BigInt(data.data.coin.value) : BigInt(data.data.balance) + BigInt(concurrent));

    // A CoinStore was empty before if this transaction holds every deposit that it has ever had.
    const { counter, guid } = data.data.deposit_events ?? {};
    const isDeposit = (event) =>
      event.guid.creation_number === guid.id.creation_num && pad(event.guid.account_address) === pad(address);
    isNew.set(
      key,
      !isNew.has(key) && !!coinType && counter !== "0" && counter === `${events.filter(isDeposit).length}`,
    );
  }
  return { after, isNew };
}

async function depositsOf(json) {
  const ledger = { chain_id: 1, ledger_version: json.version, oldest_ledger_version: "0" };
  const fetch = async (url) => Response.json(url.includes("/transactions") ? [json] : ledger);
  const options = { owners: () => true, from: json.version, to: json.version, retryForMs: 0 };
  const deposits = [];
  for await (const batch of sdk.followDeposits(sdk.createReadClient({ network: "mainnet", fetch }), options)) {
    deposits.push(...batch.deposits);
  }
  return deposits;
}

const counts = new Map();
function check(name, holds, json, detail) {
  const [passed, total] = counts.get(name) ?? [0, 0];
  counts.set(name, [passed + Number(holds), total + 1]);
  if (holds) return;
  console.log(`Version ${json.version}: not so that ${name}: ${detail}`);
  process.exitCode = 1;
}

const transactions = JSON.parse(readFileSync(path, "utf8")).transactions.map(({ transaction }) => transaction);
const trimmed = transactions.filter(({ changes }) => !changes?.length);
const lastSent = new Map();

for (const json of transactions.filter((one) => !trimmed.includes(one)).sort((a, b) => a.version - b.version)) {
  const receipt = sdk.toReceipt(json);
  const all = sdk.balanceChanges(receipt);
  const changes = all.filter(({ isOwnerUnknown, isAssetUnknown }) => !isOwnerUnknown && !isAssetUnknown);
  const { after, isNew } = writtenBalances(json);
  const [totals, moved, credited] = [new Map(), new Map(), new Map()];
  for (const { owner, asset, amount, isGasFee } of changes) {
    add(totals, `${owner} ${asset}`, amount);
    if (!isGasFee) add(moved, `${owner} ${asset}`, amount);
  }
  for (const { owner, asset, amount } of await depositsOf(json)) add(credited, `${owner} ${asset}`, amount);

  for (const [key, amount] of totals) {
    if (amount > 0n) check("a gain is within the balance written", (after.get(key) ?? 0n) >= amount, json, key);
    if (isNew.get(key)) check("a new CoinStore's balance is its change", after.get(key) === amount, json, key);
  }
  for (const key of new Set([...moved.keys(), ...credited.keys()])) {
    const gain = moved.get(key) > 0n ? moved.get(key) : undefined;
    if (gain || credited.has(key))
      check("a deposit is the gain without the fee", credited.get(key) === gain, json, key);
  }

  // A fungible asset can leave a store only for another store, a burn or a coin. Coins can rest in any resource.
  const isTransfer = /^0x1::(aptos_account|coin|primary_fungible_store)::\w*transfer/.test(json.payload?.function);
  const sum = all.reduce((total, { amount }) => total + amount, 0n);
  if (isTransfer) check("a plain transfer's changes add up to its fee", sum === -receipt.fee, json, sum);

  const key = `${receipt.sender} 0xa`;
  const before = lastSent.get(key);
  if (before?.sequenceNumber === receipt.sequenceNumber - 1n && after.has(key) && before.balance !== undefined) {
    const difference = after.get(key) - before.balance;
    // Others may have paid the account in between, which can only raise the difference.
    check("a sender's next balance is at least its last plus the change", difference >= totals.get(key), json, key);
    if (difference === totals.get(key)) check("  of these, exactly so", true, json);
  }
  lastSent.set(key, { sequenceNumber: receipt.sequenceNumber, balance: after.get(key) });
  if (changes.length < all.length) console.log(`Version ${json.version}: a change is marked as unknown`);
}

console.log(`${transactions.length} transactions, of which ${trimmed.length} have no write set`);
for (const [name, [passed, total]] of counts) console.log(`${passed} of ${total}: ${name}`);
