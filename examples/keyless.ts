// A keyless sign-in from start to end, on the test node and its stand-in provider: npm run example -- keyless
import { createClient, formatApt, generateAccount, parseApt, transfer } from "aptos-sdk";
import { finishKeylessSignIn, restoreKeylessAccount, startKeylessSignIn } from "aptos-sdk/keyless";
import { createSignInServer } from "aptos-sdk/server";
import { createTestNode } from "aptos-sdk/testing";
import { signInWithAptos } from "aptos-sdk/wallet";

const node = createTestNode();
const provider = await node.createIdentityProvider();
const aptos = createClient({ network: "local", fetch: node.fetch });
const origin = "https://app.example";

// A page leaves out storage, url and the services: it has localStorage, its own URL and the hosted ones.
const items = new Map<string, string>();
const storage = {
  getItem: (name: string) => items.get(name),
  setItem: (name: string, text: string) => items.set(name, text),
  removeItem: (name: string) => items.delete(name),
};
const away = await startKeylessSignIn({ clientId: "shop", redirectUri: origin, storage });
await finishKeylessSignIn(aptos, { url: await provider.authorize(away), storage, ...provider.services });

const account = await restoreKeylessAccount(aptos, { storage });
if (!account) throw new Error("Nobody is signed in");

const [sponsor, shop] = [generateAccount(), generateAccount()];
node.fund(sponsor, parseApt("1"));
node.fund(account, parseApt("0.25"));
await aptos.send(account, transfer({ to: shop, amount: parseApt("0.25") }), { feePayer: sponsor });
console.log(`The shop got ${formatApt(await aptos.getBalance(shop))} APT, and the sponsor paid the fee`);

// A real server keeps each nonce in that browser's session, and never takes it from the reply.
const server = createSignInServer(aptos, { origin });
const request = await server.request();
const { address } = await server.verify(await signInWithAptos(aptos, account, request, { origin }), request.nonce);
console.log(`The server knows the user as ${address}`);
