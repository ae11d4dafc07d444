// Creates a resource account, pays from it, and finds the object that holds the payment. It needs a real node with a
// faucet: pass a network's name, or run `aptos node run-localnet`.
import {
  createClient,
  createResourceAccount,
  generateAccount,
  getObjectOwner,
  parseApt,
  primaryStoreAddress,
  resourceAccountSigner,
  transfer,
  utf8,
} from "aptos-sdk";

const aptos = createClient(process.argv[2] ?? "local");
const [alice, bob] = [generateAccount(), generateAccount()];
await aptos.fund(alice, parseApt("1"));

const seed = utf8("vault");
await aptos.send(alice, createResourceAccount({ seed, fund: parseApt("0.5") }));
const vault = resourceAccountSigner(alice, seed);
await aptos.send(vault, transfer({ to: bob, amount: parseApt("0.1") }));

const store = primaryStoreAddress(bob);
console.log(`${vault.address} paid into ${store}, which belongs to ${await getObjectOwner(aptos, store)}`);
