import { accountFromPrivateKey, decodeTransaction, toHex, toReceipt, transfer } from "aptos-sdk";
import { expect, test } from "vitest";
import { step } from "../support/recordings.js";
import { spoilt } from "../support/spoilt.js";
import { inVirtualTime } from "../support/virtual-time.js";
import { clientWith, ok } from "../transactions/recorded.js";

// The recorded payment that committed under another hash, on a node that has no summaries.
const original = step("identity", "rewrapped: the original follows");
const { sender, payload, maxGas, expiresAt } = original.given;
const holder = step("identity", "rewrapped: copy 2 by hash").response.json;
const REPLIES = {
  ledger: { ...step("transfer", "ledger").response.json, ledger_version: "4664" },
  price: step("transfer", "gas price").response.json,
  account: step("transfer", "unused account").response.json,
  submission: original.response.json,
  holder: { ...holder, changes: holder.changes.slice(0, 1).map(({ type }) => ({ type })) },
};

/** Sends it on a node whose reply `name` is `json`, always or only the first time. */
async function sendWith(name, json, always) {
  let isSubmitted = false;
  let isSpoilt = true;
  function reply(kind, changes) {
    if (kind !== name || !isSpoilt) return ok({ ...REPLIES[kind], ...changes });
    isSpoilt = always;
    const isIntact = ([field]) => json[field] === REPLIES[kind][field];
    return ok({ ...json, ...Object.fromEntries(Object.entries(changes ?? {}).filter(isIntact)) });
  }
  const { aptos, requests } = clientWith({
    ledger: () => reply("ledger", isSubmitted ? { ledger_version: "4666" } : {}),
    "/estimate_gas_price": () => reply("price"),
    "/accounts": (path) => reply("account", Number(path.split("version=")[1]) >= 4665 ? { sequence_number: "1" } : {}),
    [`/accounts/${sender.address}/transaction`]: step("reading", "unknown route"),
    "/transactions": () => {
      isSubmitted = true;
      return reply("submission");
    },
    "/transactions/wait_by_hash": () => ({
      response: { ...step("identity", "rewrapped: copy 1 by hash").response, headers: {} },
    }),
    "/transactions/by_version": (_, { headers }) =>
      headers.accept ? step("identity", "rewrapped: the holder as BCS") : reply("holder"),
  });
  const payment = transfer({ to: payload.args[0], amount: payload.args[1] });
  const signal = new AbortController();
  setTimeout(() => signal.abort(), 12_000);
  const end = await aptos
    .send(accountFromPrivateKey(sender.privateKey), payment, { maxGas, expiresAt, signal: signal.signal })
    .catch((error) => error);
  return { end, bodies: new Set(requests.filter(({ method }) => method === "POST").map(({ body }) => toHex(body))) };
}

const essenceOf = ({ hash, success, version, fee, sender }) => ({ hash, success, version, fee, sender });

test.each(Object.keys(REPLIES))("a spoilt field in the %s never brings a second signature or a false outcome", (name) =>
  inVirtualTime(async () => {
    expect(decodeTransaction(original.request.hex).sequenceNumber).toBe(0n);
    const paid = essenceOf(toReceipt(holder));
    expect(essenceOf((await sendWith(name, REPLIES[name], true)).end)).toEqual(paid);
    const cases = [...spoilt(REPLIES[name])].filter(
      ([, , other]) => other === undefined || other === 1.5 || other === "?",
    );
    for (const [json, path, other] of cases) {
      const label = `${path.join(".")} as ${other}`;
      expect(essenceOf((await sendWith(name, json, false)).end), `${label}, once`).toEqual(paid);
      const { end, bodies } = await sendWith(name, json, true);
      expect([...bodies], label).toEqual(bodies.size ? [original.request.hex] : []);
      if (end instanceof Error)
        expect(end.outcome, `${label}: ${end.message}`).toBe(bodies.size ? "unknown" : "rejected");
      else expect(essenceOf(end), label).toEqual(paid);
    }
  }),
);
