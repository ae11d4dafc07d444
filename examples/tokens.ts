// Creates a collection, then mints, changes and transfers a token. It needs a real node with a faucet:
// pass a network's name, or run `aptos node run-localnet`.
import {
  collectionAddress,
  createClient,
  createCollection,
  generateAccount,
  getCollection,
  getToken,
  mintedTokens,
  mintToken,
  parseApt,
  transferToken,
  updateTokenProperty,
} from "aptos-sdk";

const aptos = createClient(process.argv[2] ?? "local");
const [alice, bob] = [generateAccount(), generateAccount()];
await aptos.fund(alice, parseApt("1"));

await aptos.send(alice, createCollection({ name: "Cats", maxSupply: 100 }));
const tom = mintToken({ collection: "Cats", name: "Tom", properties: { age: { type: "u8", value: 3 } } });

for (const token of mintedTokens(await aptos.send(alice, tom))) {
  await aptos.send(alice, updateTokenProperty({ token, key: "age", type: "u8", value: 4 }));
  await aptos.send(alice, transferToken({ token, to: bob }));
  console.log(await getToken(aptos, token));
}
console.log(await getCollection(aptos, collectionAddress(alice, "Cats")));
