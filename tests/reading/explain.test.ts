import * as official from "@aptos-labs/ts-sdk";
import { createClient, decodeTransaction, explainTransaction, signingMessage, toHex, utf8 } from "aptos-sdk";
import { bytes, encode } from "aptos-sdk/bcs";
import { expect, test } from "vitest";
import { bytesOf, jsonReply, replay, step, steps } from "../support/recordings.js";

const first = step("transfer", "first transfer, to a new account: submit");
const transaction = decodeTransaction(first.request.hex);
const SENDER = first.given.sender.address;
const RECIPIENT = first.given.payload.args[0];
const clientWith = (fetch, chainId = 4) => createClient({ network: "local", chainId, fetch, retries: 0 });
const partiesOf = ({ signers }) => signers.map(({ address, role }) => [address, role]);

test("signed bytes become a short text, with no client", async () => {
  const explanation = await explainTransaction(bytesOf(first.request.hex));
  expect(explanation).toMatchObject({
    payer: SENDER,
    maxFee: 2_000_000n,
    expiresAt: 4102444800n,
    hash: first.hash,
    result: null,
  });
  expect(explanation.text.split("\n")).toEqual([
    "Call              0x1::aptos_account::transfer",
    `  Argument 1      ${RECIPIENT} (address)`,
    "  Argument 2      1000 (u64)",
    `Sender            ${SENDER} (signed)`,
    `Greatest fee      0.02 APT, paid by ${SENDER}`,
    "Expires           2100-01-01T00:00:00Z",
    "Chain             4",
    "Sequence number   0",
    `Hash              ${first.hash}`,
  ]);
  expect(structuredClone(explanation)).toEqual(explanation);
});

test.each(["signers", "multisig", "scripts", "values", "mempool"])(
  "it agrees with what each transaction of %s was made from",
  async (recording) => {
    const submissions = steps(recording).filter(
      ({ given, hash, request }) => given?.sender && hash && request.path === "/v1/transactions",
    );
    expect(submissions.length).toBeGreaterThan(3);
    for (const { given, hash, request } of submissions) {
      const explanation = await explainTransaction(request.hex);
      expect(explanation).toMatchObject({
        hash,
        payer: (given.feePayer ?? given.sender).address,
        maxFee: BigInt(given.maxGas * given.gasPrice),
      });
      expect(explanation.signers).toHaveLength(1 + (given.secondarySigners?.length ?? 0) + (given.feePayer ? 1 : 0));
      const unsigned = await explainTransaction(signingMessage(decodeTransaction(request.hex)));
      expect(partiesOf(unsigned)).toEqual(partiesOf(explanation));
      expect(unsigned).toMatchObject({ call: explanation.call, hash: null });
      expect(unsigned.text).not.toContain("(signed)");
    }
  },
);

test("it reads unsigned bytes as the official SDK writes them", async () => {
  const raw = official.RawTransaction.deserialize(new official.Deserializer(bytesOf(first.request.hex)));
  const { ONE, THREE, ZERO } = official.AccountAddress;
  const others = async (subject) => partiesOf(await explainTransaction(subject.bcsToBytes())).slice(1);
  expect(await others(raw)).toEqual([]);
  expect(await others(new official.SimpleTransaction(raw))).toEqual([]);
  expect(await others(new official.SimpleTransaction(raw, ONE))).toEqual([["0x1", "fee payer"]]);
  expect(await others(new official.MultiAgentTransaction(raw, [THREE]))).toEqual([["0x3", "secondary signer"]]);
  expect(await others(new official.MultiAgentTransaction(raw, [THREE], ONE))).toEqual([
    ["0x3", "secondary signer"],
    ["0x1", "fee payer"],
  ]);
  const open = await explainTransaction(
    official.generateSigningMessageForTransaction(new official.SimpleTransaction(raw, ZERO)),
  );
  expect(open.payer).toBeNull();
  expect(open.text).toContain("Fee payer         any sponsor (not signed)");
});

test("hex reads the same however it was saved", async () => {
  const saved = `\uFEFF ${first.request.hex.slice(2).toUpperCase().replace(/.{60}/g, "$&\r\n")}\n`;
  expect(await explainTransaction(saved)).toEqual(await explainTransaction(transaction));
});

test("it names a multisig account, a stored proposal, a nonce, a script and a network", async () => {
  const textOf = async (recording, name) =>
    (await explainTransaction(step(recording, `${name}: submit`).request.hex)).text;
  expect(await textOf("multisig", "an inner failure, with the payload left out")).toMatch(
    /^Call +the account's next stored proposal\nAs multisig +0xb58ee0/,
  );
  expect(await textOf("scripts", "orderless")).toMatch(
    /^Call +a script whose SHA3-256 is 0x[\da-f]{64}\n.*\nOrderless nonce +\d+\n/s,
  );
  expect(await textOf("scripts", "rich arguments")).toContain("[[1], []] (vector<vector<u64>>)");
  const { text } = await explainTransaction({ ...transaction, chainId: 1, expiresAt: 2n ** 64n - 1n });
  expect(text).toContain("Expires           never\nChain             1 (mainnet)");
});

test("with a client it decodes any call, and simulates without the signature", async () => {
  const records = step("values", "structs and enums: submit").request.hex;
  const simulation = step("simulation", "no key");
  const fetch = replay(step("publish", "module echo"), simulation);
  const { result, text } = await explainTransaction(records, { client: clientWith(fetch) });
  expect(text).toMatch(/Argument 1 +\{ .*label: "p"/);
  expect(result).toMatchObject({ simulated: true, success: true });
  expect(result.balanceChanges.at(-1).amount).toBe(-100n * BigInt(simulation.response.json[0].gas_used));
  expect(toHex(fetch.requests[1].body)).not.toContain(records.slice(-128));
});

test("a hash gives what the transaction did", async () => {
  const client = clientWith(replay(step("transfer", "by hash as BCS"), step("transfer", "by version")));
  const { text } = await explainTransaction(first.hash, { client });
  expect(text.split("\n").slice(-5)).toEqual([
    `Hash              ${first.hash}`,
    "Result            success",
    `  Balance         ${SENDER} -0.00001 APT`,
    `  Balance         ${RECIPIENT} +0.00001 APT`,
    `  Balance         ${SENDER} -0.010336 APT (gas fee)`,
  ]);
});

test("an old transaction is explained without its balance changes", async () => {
  const old = structuredClone(step("transfer", "by version"));
  old.response.json.events = [{ type: "0x1::coin::DepositEvent", data: { amount: "1000" } }];
  const client = clientWith(replay(step("transfer", "by hash as BCS"), old));
  const { result, text } = await explainTransaction(first.hash, { client });
  expect(result).toMatchObject({ success: true, balanceChanges: null });
  expect(text).toMatch(/Balance +not known/);
});

test("a store whose owner is not known is shown as such, beside the other changes", async () => {
  const old = structuredClone(step("transfer", "by version"));
  old.response.json.events[0].data.store = "0x5";
  const client = clientWith(replay(step("transfer", "by hash as BCS"), old));
  const { text } = await explainTransaction(first.hash, { client });
  expect(text).toContain("the unknown owner of the store 0x5 -1000 units of an unknown asset");
  expect(text).toContain(`${RECIPIENT} +0.00001 APT`);
});

test("a hash that the second node has only pending is simulated, and another's result is refused", async () => {
  const lookUp = (...replies) =>
    explainTransaction(first.hash, { client: clientWith(replay(step("transfer", "by hash as BCS"), ...replies)) });
  const pending = jsonReply({ ...first.response.json, type: "pending_transaction" });
  expect((await lookUp(pending, step("simulation", "no key"))).result.simulated).toBe(true);
  await expect(lookUp(step("signers", "fee payer: result"))).rejects.toMatchObject({ code: "invalid_reply" });
});

test("a pending hash is simulated, and the chain's own transaction is refused", async () => {
  const bcs = (hex) => ({ response: { status: 200, hex } });
  const pending = clientWith(replay(bcs(`01${first.request.hex.slice(2)}`), step("simulation", "number ahead")));
  expect((await explainTransaction(first.hash, { client: pending })).text).toContain(
    "Simulation        failure: SEQUENCE_NUMBER_TOO_NEW",
  );
  const block = clientWith(replay(bcs(`00${"00".repeat(8)}05`)));
  await expect(explainTransaction(first.hash, { client: block })).rejects.toThrow("no user sent it");
});

test("a client of another chain is refused", async () => {
  await expect(explainTransaction(transaction, { client: clientWith(replay(), 1) })).rejects.toMatchObject({
    code: "wrong_network",
  });
});

test.each([
  "\n",
  "\r",
  "\x1b[2J",
  "\x9b2J",
  "\x7f",
  "\x85",
  "\u2028",
  "\u202e",
  "\u2066",
  "\u061c",
  "\u200b",
  "\u3164",
  "\u{e0041}",
  " ".repeat(99),
  "\u3000",
])("%j from the chain cannot forge a line or an escape", async (trick) => {
  const forged = `a${trick}Sender`;
  const script = decodeTransaction(step("scripts", "rich arguments: submit").request.hex).payload;
  const struct = { type: "struct", address: "0x1", module: forged, name: forged, typeArgs: [] };
  const simulation = structuredClone(step("simulation", "no such function"));
  simulation.response.json[0].vm_status = forged;
  for (const payload of [
    { ...transaction.payload, module: forged, name: forged, typeArgs: [struct] },
    { ...script, args: script.args.with(0, { type: "serialized", value: encode(bytes, utf8(forged)) }) },
  ]) {
    const { text } = await explainTransaction({ ...transaction, payload }, { client: clientWith(replay(simulation)) });
    expect(text).toMatch(/^[ -~\n]+$/);
    expect(text.match(/(^| {2})Sender/gm)).toHaveLength(1);
  }
});

test("a long value is shortened in the text, which says so, and whole in the data", async () => {
  const payload = { ...transaction.payload, name: "other", args: [new Uint8Array(5000)] };
  const { text, call } = await explainTransaction({ ...transaction, payload });
  expect(text).toMatch(/\.\.\. \(\d+ more characters\)\n/);
  expect(call.args[0].bytes).toHaveLength(5000);
});

test.each([
  ["cut bytes", first.request.hex.slice(0, 200), /at \.payload.* at byte \d+/],
  ["an unknown payload", `${first.request.hex.slice(0, 82)}09`, /at \.payload: unknown variant 9 at byte 41/],
  ["bytes left over", `${first.request.hex}00`, /bytes left over/],
  [
    "an unknown message",
    Uint8Array.of(...signingMessage({ ...transaction, secondarySigners: [] }).slice(0, 32), 7),
    /message variant 7/,
  ],
  ["a hash with no client", first.hash, /needs a client/],
  ["words", "hello", /as hex/],
  ["nothing", "", /as hex/],
  ["too many bytes", new Uint8Array(2 ** 20 + 1), /1 MiB/],
  ["too much text", "0".repeat(2 ** 22), /1 MiB/],
  ["a broken transaction", { ...transaction, maxGas: -1n }, /maxGas/],
])("it refuses %s", async (_, input, message) => {
  await expect(explainTransaction(input)).rejects.toThrow(message);
});

test("a signature of zeros is none, and gives no hash", async () => {
  const signed = decodeTransaction(step("transfer", "first transfer, to a new account: submit").request.hex);
  const authenticator = signed.authenticator.slice().fill(0, -64);
  const { signers, hash } = await explainTransaction({ ...signed, authenticator });
  expect([signers[0].signed, hash]).toEqual([false, null]);
});
