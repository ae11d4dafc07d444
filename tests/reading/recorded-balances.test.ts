import { address, balanceChanges, primaryStoreAddress, toReceipt } from "aptos-sdk";
import { expect, test } from "vitest";
import { allRecordings, transactionsOf } from "./recorded.js";

const pad = (text) => address(text, { pad: true });

/**
 * A few transfers of 1 octa committed with no result in the recordings. This is what they and their fees did to each
 * owner, under the version of the next recorded transaction that touches it.
 */
const UNRECORDED = {
  243: { "0x0097b9": 1, "0xef5407": -6301 },
  295: { "0x0097b9": 2 },
  4705: { "0x587337": 1, "0x139d70": -498_401 },
  4759: { "0x58add3": 2 },
};

/** Grants, commits and simulations in the chain's order. A simulation runs on the state after its version. */
function timeline() {
  const entries = [];
  const counted = new Set();
  for (const steps of allRecordings) {
    let grants = [];
    for (const step of steps) {
      if (step.request.to === "faucet" && step.response.status === 200) {
        grants.push(step.request.json);
        for (const hash of step.response.json.txn_hashes) counted.add(`0x${hash}`);
      }
      const isSimulated = step.request.path.includes("/simulate");
      for (const json of transactionsOf(step)) {
        if (!isSimulated && counted.has(json.hash)) continue;
        counted.add(json.hash);
        entries.push({
          name: step.name,
          json,
          isSimulated,
          grants,
          at: Number(json.version) + (isSimulated ? 0.5 : 0),
        });
        grants = [];
      }
    }
  }
  return entries.sort((a, b) => a.at - b.at);
}

function writtenStores({ changes }) {
  const written = (type) => changes.filter(({ data }) => data?.type === type);
  return written("0x1::fungible_asset::FungibleStore").map(({ address, data: { data } }) => ({
    store: pad(address),
    owner: pad(written("0x1::object::ObjectCore").find((core) => core.address === address).data.data.owner),
    asset: pad(data.metadata.inner),
    balance: BigInt(data.balance),
  }));
}

test("every recorded transaction's changes are the difference of the balances before and after it", () => {
  const stores = new Map();
  function grant(owner, amount) {
    const store = primaryStoreAddress(owner);
    stores.set(store, { owner, asset: "0xa", balance: (stores.get(store)?.balance ?? 0n) + BigInt(amount) });
  }

  const entries = timeline();
  for (const { name, json, isSimulated, grants } of entries) {
    for (const { address, amount } of grants) grant(pad(address), amount);
    const after = writtenStores(json);
    for (const [start, amount] of Object.entries(UNRECORDED[json.version] ?? {})) {
      grant(after.find(({ owner }) => owner.startsWith(start)).owner, amount);
    }

    const differences = {};
    const add = (totals, { owner, asset }, amount) => {
      totals[`${owner} ${asset}`] = (totals[`${owner} ${asset}`] ?? 0n) + amount;
      if (!totals[`${owner} ${asset}`]) delete totals[`${owner} ${asset}`];
    };
    for (const now of after) {
      const before = stores.get(now.store);
      if (before) add(differences, before, -before.balance);
      add(differences, now, now.balance);
      if (!isSimulated) stores.set(now.store, now);
    }
    const told = {};
    for (const change of balanceChanges(toReceipt(json))) add(told, change, change.amount);
    expect(told, `${name}, at version ${json.version}`).toEqual(differences);
  }
  expect(entries).toHaveLength(280);
});
