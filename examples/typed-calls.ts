// Calls a module, and reads its resource and its events, with every name, argument and result checked by the compiler.
import {
  createClient,
  decodeEvents,
  generateAccount,
  getContract,
  getResource,
  type MoveValueOf,
  parseApt,
} from "aptos-sdk";
import { createTestNode, type MoveContext } from "aptos-sdk/testing";

// `aptos-sdk typegen` writes such a constant for a published module.
const abi = {
  address: "0xc",
  name: "tally",
  exposed_functions: [
    { name: "add", is_entry: true, is_view: false, generic_type_params: [], params: ["&signer", "u64"], return: [] },
    {
      name: "total",
      is_entry: false,
      is_view: true,
      generic_type_params: [],
      params: ["address"],
      return: ["0x1::option::Option<u64>"],
    },
  ],
  structs: [
    { name: "Tally", abilities: ["key"], fields: [{ name: "total", type: "u64" }] },
    { name: "Added", is_event: true, abilities: ["drop", "store"], fields: [{ name: "by", type: "u64" }] },
  ],
} as const;
type Tally = MoveValueOf<"0xc::tally::Tally", typeof abi>;

// The test node has no Move VM, so handlers stand in for the module.
const node = createTestNode();
node.defineModule(abi, {
  add(move: MoveContext, by: bigint) {
    move.write(move.sender, "Tally", { total: (move.read<Tally>(move.sender, "Tally")?.total ?? 0n) + by });
    move.emit("Added", { by });
  },
  total: (move: MoveContext, owner: string) => [move.read<Tally>(owner, "Tally")?.total],
});

const aptos = createClient({ network: "local", fetch: node.fetch });
const alice = generateAccount();
await aptos.fund(alice.address, parseApt("1"));

// For another deployment of the same module, pass `{ address }` too.
const tally = getContract(abi);

const receipt = await aptos.send(alice, tally.entry.add(5n));
for (const { data } of await decodeEvents(aptos, receipt.events, tally.events.Added)) console.log("Added:", data.by);

const [total] = await aptos.view(tally.view.total(alice)); // bigint | null
console.log("From the view:", total);

const stored = await getResource(aptos, alice, tally.resources.Tally); // { total: bigint } | undefined
console.log("From the resource:", stored?.total);
