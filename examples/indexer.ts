// Lists what an account holds. It needs an indexer: npm run example -- indexer <network> <address>
import { createClient, formatUnits } from "aptos-sdk";
import { balancesQuery, countRows, getRows, iterateRows, ownedTokensQuery, queryIndexer } from "aptos-sdk/indexer";

async function showHoldings(network: string, owner: string): Promise<void> {
  const aptos = createClient(network);

  for await (const { asset_type, amount, metadata } of iterateRows(aptos, balancesQuery({ owner }))) {
    console.log(asset_type, metadata ? formatUnits(amount, metadata.decimals) : `${amount} of its smallest unit`);
  }

  const tokens = ownedTokensQuery({ owner });
  console.log(`${await countRows(aptos, tokens)} tokens, of which the first are:`);
  console.table((await getRows(aptos, tokens, { limit: 10 })).map((row) => row.token_data_id));

  const { objects } = await queryIndexer<{ objects: { object_address: string }[] }>(
    aptos,
    `query ($owner: String!) {
      objects: current_objects(
        where: { owner_address: { _eq: $owner } }, order_by: { last_transaction_version: desc }, limit: 5
      ) { object_address }
    }`,
    { owner },
  );
  console.log("Objects that changed last:", objects);
}

const [network, owner] = process.argv.slice(2);
if (network && owner) await showHoldings(network, owner);
else console.log("Give a network that has an indexer, and an address.");
