// `0x1::confidential_asset` for the test node. It keeps the chain's rules about a store's state, and adds ciphertexts as
// the chain does. It verifies no proof: it is told each decryption key, and checks with that that a spend adds up.
import { createClient, toHex } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { bytesOf } from "../support/recordings.js";
import { Point, scalarOf } from "./recording.js";

const [BYTES, LIST] = ["vector<u8>", "vector<vector<u8>>"];
const BALANCE = "0x1::confidential_asset::Balance";
const SIGMA = [LIST, LIST];
const NEW_BALANCE = [LIST, LIST, LIST];
const POOL = "0x9";

const declare = (name, params, returns) => ({
  name,
  is_entry: !returns,
  is_view: !!returns,
  generic_type_params: [],
  params,
  return: returns ? [returns] : [],
});
const entry = (name, ...params) => declare(name, ["&signer", "address", ...params]);
const ownerView = (name, returns) => declare(name, ["address", "address"], returns);
const struct = (name, fields) => ({ name, fields: Object.entries(fields).map(([name, type]) => ({ name, type })) });

const abi = {
  address: "0x1",
  name: "confidential_asset",
  exposed_functions: [
    entry("register_raw", BYTES, ...SIGMA),
    entry("deposit", "u64"),
    entry("rollover_pending_balance"),
    entry("rollover_pending_balance_and_pause"),
    entry("set_incoming_transfers_paused", "bool"),
    entry("normalize_raw", ...NEW_BALANCE, BYTES, ...SIGMA),
    entry("withdraw_to_raw", "address", "u64", ...NEW_BALANCE, BYTES, ...SIGMA),
    entry(
      "confidential_transfer_raw",
      "address",
      ...Array(8).fill(LIST),
      `vector<${LIST}>`,
      BYTES,
      BYTES,
      ...SIGMA,
      BYTES,
    ),
    entry("rotate_encryption_key_raw", BYTES, "bool", LIST, ...SIGMA),
    ownerView("has_confidential_store", "bool"),
    ownerView("get_encryption_key", BYTES),
    ownerView("get_available_balance", BALANCE),
    ownerView("get_pending_balance", BALANCE),
    ownerView("get_num_transfers_received", "u64"),
    ownerView("is_normalized", "bool"),
    ownerView("incoming_transfers_paused", "bool"),
    declare("is_confidentiality_enabled_for_asset_type", ["address"], "bool"),
    declare("get_effective_auditor_config", ["address"], "0x1::confidential_asset::Auditor"),
  ],
  structs: [
    struct("Balance", { variant: "u8", P: LIST, R: LIST, R_aud: LIST }),
    struct("Auditor", { variant: "u8", global: "bool", inner: "u8", keys: LIST, epoch: "u64" }),
    struct("Store", {
      ek: BYTES,
      available: BALANCE,
      pending: BALANCE,
      credits: "u64",
      normalized: "bool",
      paused: "bool",
    }),
  ],
};

const zeros = (count) => Array(count).fill(new Uint8Array(32));
const balance = (P, R, R_aud = []) => ({ variant: 0, P, R, R_aud });
const empty = (count) => balance(zeros(count), zeros(count));
const timesG = (value) => Point.BASE.multiplyUnsafe(value);
const addPoints = (left, right) =>
  left.map((bytes, i) => (right[i] ? Point.fromBytes(bytes).add(Point.fromBytes(right[i])).toBytes() : bytes));
const add = (left, right) => balance(addPoints(left.P, right.P), addPoints(left.R, right.R));
const joined = (list) =>
  list.reduceRight((sum, bytes) => sum.multiplyUnsafe(65_536n).add(Point.fromBytes(bytes)), Point.ZERO);

export async function createConfidentialNode() {
  const node = createTestNode();
  const governance = { isAllowed: true, hasHooks: false, auditor: undefined };
  const secrets = new Map();
  /** The hidden value times G. */
  const opened = ({ P, R }, ek) => joined(P).subtract(joined(R).multiplyUnsafe(secrets.get(toHex(ek))));

  // A bad proof aborts in another module, and only that module's context can do so.
  let abortInSigma;
  node.defineModule(
    { address: "0x1", name: "sigma_protocol_transfer", exposed_functions: [declare("lend", [], "bool")], structs: [] },
    {
      lend({ abort }) {
        abortInSigma = abort;
        return [true];
      },
    },
  );
  await createClient({ network: "local", fetch: node.fetch }).view({ function: "0x1::sigma_protocol_transfer::lend" });

  const storeOf = (chain, owner = chain.sender) => chain.read(owner, "Store") ?? chain.abort(0x60003);
  const update = (chain, changes, owner = chain.sender) =>
    chain.write(owner, "Store", { ...storeOf(chain, owner), ...changes });
  const viewOf = (field) => (chain, owner) => [storeOf(chain, owner)[field]];

  function credit(chain, owner, amount) {
    const { paused, pending, credits } = storeOf(chain, owner);
    if (paused) chain.abort(0x30004);
    update(chain, { pending: add(pending, amount), credits: credits + 1n }, owner);
  }

  function spend(chain, spent, next) {
    const { available, ek } = storeOf(chain);
    if (next.R_aud.length !== (governance.auditor ? 8 : 0)) abortInSigma(0x10006);
    if (!opened(available, ek).equals(opened(next, ek).add(spent))) abortInSigma(0x10005);
    update(chain, { available: next, normalized: true });
  }

  function rollOver(chain) {
    const { normalized, credits, available, pending } = storeOf(chain);
    if (!normalized) chain.abort(0x30007);
    if (!credits) chain.abort(0x3000d);
    update(chain, { available: add(available, pending), pending: empty(4), credits: 0n, normalized: false });
  }

  node.defineModule(abi, {
    register_raw(chain, _, ek) {
      if (governance.hasHooks) chain.abort(0x10010);
      if (chain.read(chain.sender, "Store")) chain.abort(0x80002);
      const store = { ek, available: empty(8), pending: empty(4), credits: 0n, normalized: true, paused: false };
      chain.write(chain.sender, "Store", store);
    },
    deposit(chain, _, amount) {
      chain.transfer(chain.sender, POOL, amount);
      const chunks = [0n, 16n, 32n, 48n].map((shift) => timesG((amount >> shift) & 0xffffn).toBytes());
      credit(chain, chain.sender, balance(chunks, zeros(4)));
    },
    rollover_pending_balance: rollOver,
    rollover_pending_balance_and_pause(chain) {
      rollOver(chain);
      update(chain, { paused: true });
    },
    set_incoming_transfers_paused: (chain, _, paused) => update(chain, { paused }),
    normalize_raw(chain, _, P, R, R_aud) {
      if (storeOf(chain).normalized) chain.abort(0x30008);
      spend(chain, Point.ZERO, balance(P, R, R_aud));
    },
    withdraw_to_raw(chain, _, to, amount, P, R, R_aud) {
      spend(chain, timesG(amount), balance(P, R, R_aud));
      chain.transfer(POOL, to, amount);
    },
    confidential_transfer_raw(chain, _, to, P, R, R_aud, Q, senderHandles, recipientHandles) {
      spend(chain, opened(balance(Q, senderHandles), storeOf(chain).ek), balance(P, R, R_aud));
      credit(chain, to, balance(Q, recipientHandles));
    },
    rotate_encryption_key_raw(chain, _, ek, resumes, R) {
      const { paused, credits, available } = storeOf(chain);
      if (!paused) chain.abort(0x3000a);
      if (credits) chain.abort(0x30005);
      update(chain, { ek, available: { ...available, R }, paused: !resumes });
    },
    has_confidential_store: ({ read }, owner) => [!!read(owner, "Store")],
    get_encryption_key: viewOf("ek"),
    get_available_balance: viewOf("available"),
    get_pending_balance: viewOf("pending"),
    get_num_transfers_received: viewOf("credits"),
    is_normalized: viewOf("normalized"),
    incoming_transfers_paused: viewOf("paused"),
    is_confidentiality_enabled_for_asset_type: () => [governance.isAllowed],
    get_effective_auditor_config() {
      const keys = governance.auditor ? [bytesOf(governance.auditor)] : [];
      return [{ variant: 0, global: true, inner: 0, keys, epoch: 0n }];
    },
  });

  const tell = (key) => secrets.set(key.encryptionKey, scalarOf(key.exportDecryptionKey()));
  return { node, governance, tell };
}
