import { createClient, generateAccount, parseApt, signTransaction, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

/** A new node, a client that never retries, a funded `alice` and an empty `bob`. */
export function setUp(options = {}) {
  const node = createTestNode(options);
  const aptos = createClient({ network: "local", fetch: node.fetch, retries: 0 });
  const [alice, bob] = [generateAccount(), generateAccount()];
  node.fund(alice, parseApt("10"));

  /** One octa to bob, signed without a request. */
  async function signed(fixed = {}, sender = alice) {
    const known = { maxGas: 20_000, gasPrice: 100, expiresAt: node.time + 60, chainId: 4 };
    const order = "nonce" in fixed ? {} : { sequenceNumber: 0 };
    const built = await aptos.build(sender, transfer({ to: bob, amount: 1n }), { ...known, ...order, ...fixed });
    return signTransaction(built, sender);
  }

  /** Submits these sequence numbers in turn, and gives their hashes. */
  async function submit(...numbers) {
    const hashes = [];
    for (const sequenceNumber of numbers) hashes.push((await aptos.submit(await signed({ sequenceNumber }))).hash);
    return hashes;
  }

  const get = (path, headers = {}) => node.fetch(`http://node/v1${path}`, { headers });
  const pendingNumbers = () => node.pending().map(({ sequenceNumber }) => Number(sequenceNumber));
  return { node, aptos, alice, bob, signed, submit, get, pendingNumbers };
}
