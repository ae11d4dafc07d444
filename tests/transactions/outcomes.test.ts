import { decodeTransaction, TransactionError, toHex, toReceipt } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { settle, useFakeTime } from "../support/fake-time.js";
import { PROBE, step, steps } from "../support/recordings.js";
import { clientWith, hasWholeBody, ok, plain, RECORDINGS, submissions } from "./recorded.js";

useFakeTime();

const notFound = step("transfer", "hash not seen yet");
const padded = (address) => `0x${address.slice(2).padStart(64, "0")}`;

test.each(RECORDINGS)("every user transaction in %s becomes a receipt", (recording) => {
  const committed = steps(recording)
    .map(({ response }) => response.json)
    .filter((json) => json?.type === "user_transaction");
  expect(committed.length).toBeGreaterThan(0);
  for (const json of committed) {
    const receipt = toReceipt(json);
    const innerCallFailed = json.events.some(({ type }) => type.includes("TransactionExecutionFailed"));
    expect(receipt).toMatchObject({
      hash: json.hash,
      version: BigInt(json.version),
      success: json.success && !innerCallFailed,
      sender: padded(json.sender),
      feePayer: padded(json.signature.fee_payer_address ?? json.sender),
      sequenceNumber: BigInt(json.sequence_number),
      gasUsed: BigInt(json.gas_used),
      timestamp: BigInt(json.timestamp),
      events: json.events.map(({ data }) => ({ data })),
    });
    if (!innerCallFailed) expect(receipt.vmStatus).toBe(json.vm_status);
  }
});

test("the receipts' fees add up to what the account lost", () => {
  const results = steps("failures").filter(({ name }) => name.endsWith(": result"));
  const fees = results.reduce((total, { response }) => total + toReceipt(response.json).fee, 0n);
  const funded = step("failures", "fund: faucet").request.json;
  expect(BigInt(funded.amount) - fees).toBe(BigInt(step("failures", "balance").response.text));
});

test("case: Address form in node replies", () => {
  const { json } = step("values", "unsigned: result").response;
  expect(json.events[0].type).not.toContain(PROBE);
  expect(toReceipt(json).events[0].type).toBe(`${PROBE}::echo::Unsigned`);
});

/** A chain that is past a transaction's expiry, and on which its slot is empty. */
function chainWithout({ expiresAt, sender }) {
  const time = `${expiresAt}000000`;
  const { response } = step("identity", "summaries as BCS");
  const headers = { ...response.headers, "x-aptos-ledger-timestampusec": time };
  return {
    "/transactions/wait_by_hash": notFound,
    ledger: ok({ ...step("transfer", "ledger").response.json, ledger_timestamp: time }),
    "/blocks": ok({ block_timestamp: time }),
    "/accounts": ok({ sequence_number: "0" }),
    // A short page does not end a list, so an empty one follows.
    [`/accounts/${sender}/transaction_summaries`]: [
      { response: { ...response, headers } },
      { response: { ...response, headers, hex: "0x00" } },
    ],
  };
}

describe("refusals", () => {
  const ADVICE = {
    MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS: "omit maxGas",
    MAX_GAS_UNITS_EXCEEDS_MAX_GAS_UNITS_BOUND: "omit maxGas",
    SEQUENCE_NUMBER_TOO_OLD: "sequenceNumber",
    SEQUENCE_NUMBER_TOO_BIG: "sequenceNumber",
    NONCE_ALREADY_USED: "nonce",
    TRANSACTION_EXPIRED: "Check expiresAt",
    TRANSACTION_EXPIRATION_TOO_FAR_IN_FUTURE: "within 60 s",
    BAD_CHAIN_ID: "Check the network",
    GAS_UNIT_PRICE_BELOW_MIN_BOUND: "omit gasPrice",
    GAS_UNIT_PRICE_ABOVE_MAX_BOUND: "omit gasPrice",
    INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE: "Fund the payer",
    SIGNERS_CONTAIN_DUPLICATES: "Check secondarySigners",
    INVALID_SIGNATURE: "every party sign",
    INVALID_AUTH_KEY: "rotated",
    EXCEEDED_MAX_TRANSACTION_SIZE: "Split it",
  };
  const refused = ["transfer", "refusals", "mempool"]
    .flatMap((recording) => steps(recording))
    .filter(({ request, response }) => request.path === "/v1/transactions" && response.json?.error_code === "vm_error");

  test.each(refused)("$name", async (recorded) => {
    const whole = hasWholeBody(recorded.request);
    const { hex } = (whole ? recorded : step("refusals", "a good one: submit")).request;
    const transaction = decodeTransaction(hex);
    const { aptos, requests } = clientWith({ "/transactions": recorded, ...chainWithout(transaction) });
    const error = await settle(aptos.submit(transaction));
    const vmStatus = recorded.response.json.message.split("Code: ")[1];
    expect(error).toBeInstanceOf(TransactionError);
    expect(error).toMatchObject({ outcome: "rejected", code: "transaction_rejected", vmStatus });
    if (whole) expect(error.hash).toBe(recorded.hash);
    expect(error.message).toContain(ADVICE[vmStatus]);
    expect(requests.filter(({ method }) => method === "POST")).toHaveLength(1);
  });

  test("a clash in the mempool", async () => {
    const recorded = step("mempool", "another payload in its place");
    const error = await settle(
      clientWith({ "/transactions": recorded }).aptos.submit(decodeTransaction(recorded.request.hex)),
    );
    expect(error.outcome).toBe("rejected");
    expect(error.message).toMatch(/already in mempool with a different payload.*sequenceNumber/);
  });
});

describe("failures", () => {
  const counter = `${PROBE}::counter`;
  const EXPECTED = {
    "more than the balance": [
      "send less",
      { module: "0x1::fungible_asset", code: 0x10004n, reason: "EINSUFFICIENT_BALANCE" },
    ],
    "abort with a reason": [
      "Move code",
      { module: counter, code: 0x60001n, reason: "ENOT_OPEN", description: "No counter here: call open first." },
    ],
    "abort with no reason": ["Move code", { module: counter, code: 2n ** 64n - 1n, reason: undefined }],
    "division by zero": ["Move code"],
    "out of gas": ["a higher maxGas"],
    "no such function": ["function's name"],
    "no such module": ["function's name"],
    "too few arguments": ["against the ABI"],
    "argument of the wrong width": ["against the ABI"],
    "object that does not exist": ["Check the arguments", { module: "0x1::object", code: 0x60002n }],
    "missing secondary signers": ["secondarySigners"],
    "abort in a script": ["Move code", { module: undefined, code: 77n }],
    "33 options in one argument's vector": ["at most 32"],
    "send more than is held": ["send less", { code: 0x10004n }],
    "the whole balance, for real": ["Fund the payer", { module: "0x1::transaction_validation", code: 0x203edn }],
  };
  const failed = ["failures", "scripts", "values", "assets", "simulation"].flatMap((recording) =>
    steps(recording)
      .filter(({ response }) => response.json?.success === false)
      .map((result) => [result.name.replace(": result", ""), recording, result]),
  );

  test.each(failed)("%s", async (name, recording, result) => {
    const submission = step(recording, `${name}: submit`);
    const { aptos } = clientWith({ "/transactions": submission, "/transactions/wait_by_hash": result });
    const error = await settle(aptos.submit(decodeTransaction(submission.request.hex)).then(aptos.wait));
    const [advice, abort] = EXPECTED[name];
    expect(error).toMatchObject({
      outcome: "failed",
      hash: submission.hash,
      vmStatus: result.response.json.vm_status,
      receipt: { success: false, gasUsed: BigInt(result.response.json.gas_used) },
      abort,
    });
    expect(error.message).toContain(advice);
  });
});

describe("submit", () => {
  const accepted = submissions("transfer").find(({ response }) => response.status === 202);
  const committed = step("transfer", "first transfer, to a new account: result");
  const tooOld = step("transfer", "the same bytes after commitment");
  const transaction = decodeTransaction(accepted.request.hex);
  const lost = () => Promise.reject(new TypeError("fetch failed"));

  test("posts the recorded request and gives the hash", async () => {
    const { aptos, requests } = clientWith({ "/transactions": accepted });
    expect(await aptos.submit(transaction)).toMatchObject({ hash: accepted.hash, sequenceNumber: 0n });
    expect(toHex(requests[0].body)).toBe(accepted.request.hex);
    expect(requests[0].headers).toMatchObject(accepted.request.headers);
  });

  test("sends the same bytes again after a doubtful reply", async () => {
    const { aptos, requests } = clientWith({ "/transactions": [lost, plain(502, "<html>"), accepted] });
    expect(await settle(aptos.submit(transaction))).toMatchObject({ hash: accepted.hash });
    expect(requests.map(({ body }) => toHex(body))).toEqual(Array(3).fill(accepted.request.hex));
  });

  test("takes a refusal of bytes that have committed for a success", async () => {
    const { aptos } = clientWith({ "/transactions": [lost, tooOld], "/transactions/wait_by_hash": committed });
    expect(await settle(aptos.submit(transaction))).toMatchObject({ hash: accepted.hash });
  });

  test("never says rejected when a used number's holder is not known", async () => {
    const { aptos } = clientWith({ "/transactions": tooOld, "/transactions/wait_by_hash": notFound });
    expect(await settle(aptos.submit(transaction))).toMatchObject({
      outcome: "unknown",
      pending: { hash: accepted.hash },
    });
  });

  test("never says rejected once a reply was lost", async () => {
    const { aptos } = clientWith({ "/transactions": [lost, tooOld], "/transactions/wait_by_hash": notFound });
    expect(await settle(aptos.submit(transaction))).toMatchObject({ outcome: "unknown", hash: accepted.hash });
  });

  test("never says rejected when a used number cannot be looked up", async () => {
    const { aptos } = clientWith({ "/transactions": tooOld, "/transactions/wait_by_hash": plain(503, "") });
    expect(await settle(aptos.submit(transaction))).toMatchObject({ outcome: "unknown" });
  });

  test("waits for room in the mempool", async () => {
    const { aptos } = clientWith({ "/transactions": [step("mempool", "the 101st entry"), accepted] });
    expect(await settle(aptos.submit(transaction))).toMatchObject({ hash: accepted.hash });
  });

  test("case: Rate limit: on submit", async () => {
    const body = "Per anonymous IP rate limit exceeded.";
    const { aptos, requests } = clientWith({ "/transactions": plain(429, body, { "retry-after": "7" }) });
    const error = await settle(aptos.submit(transaction));
    expect(error).toMatchObject({ outcome: "unknown", cause: { code: "rate_limited", status: 429, body } });
    expect(error.message).toContain("apiKey");
    const submitted = requests.filter(({ method }) => method === "POST");
    expect(submitted.map(({ at }) => at - requests[0].at)).toEqual([0, 7000, 14_000, 21_000, 28_000]);
  });

  test("sends nothing once aborted", async () => {
    const { aptos, requests } = clientWith({ "/transactions": ok({}) });
    expect(await settle(aptos.submit(transaction, { signal: AbortSignal.abort() }))).toMatchObject({ code: "aborted" });
    expect(requests).toEqual([]);
  });
});
