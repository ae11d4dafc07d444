import { AptosWalletError } from "@aptos-labs/wallet-standard";
import { createClient, toHex, transfer } from "aptos-sdk";
import { connectWallet, sendWithWallet } from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { echo, serveAbis } from "../support/probe-abis.js";
import { bytesOf, PROBE, responseOf, step } from "../support/recordings.js";
import { ed25519, keyOf } from "../support/signers.js";
import { createMockWallet, officialAccount } from "../support/wallet.js";
import { approving, connectedWallet, replaceMethod } from "./setup.js";

const payment = transfer({ to: ed25519(9), amount: 5n });
const methodsOf = (user) => user.prompts.map(({ method }) => method);

test.each([
  [{ without: ["signTransaction"] }, "signAndSubmitTransaction"],
  [{ without: ["signTransaction"], submitVersion: "1.0.0" }, "signAndSubmitTransaction"],
  [{ without: ["signAndSubmitTransaction"] }, "signTransaction"],
])("pays through a wallet %j", async (options, method) => {
  const { node, aptos, user, signer } = await connectedWallet(options);
  const receipt = await sendWithWallet(aptos, signer, payment, { maxGas: 30_000n, gasPrice: "150" });
  expect(receipt).toMatchObject({ success: true, sender: signer.address, maxGas: 30_000n, gasPrice: 150n });
  expect([node.getBalance(ed25519(9)), methodsOf(user)]).toEqual([5n, [method]]);
});

test.each(["unsigned", "basics", "vectors", "objects", "generic u8", "generic nested", "no signer"])(
  "the official SDK encodes our plain arguments to the bytes that a real node took: %s",
  async (name) => {
    const recorded = step("values", `${name}: submit`);
    const { sender, payload, sequenceNumber, maxGas, gasPrice, expiresAt } = recorded.given;
    const submitted = [];
    const fetch = serveAbis([echo], async (url, { method, body }) => {
      if (method === "POST") submitted.push(toHex(body));
      if (method === "POST") return responseOf(recorded);
      return /by_hash/.test(url) ? responseOf(step("values", `${name}: result`)) : Response.json({ chain_id: 4 });
    });
    const account = officialAccount(bytesOf(sender.privateKey.slice(-64)));
    const build = { accountSequenceNumber: BigInt(sequenceNumber), expireTimestamp: expiresAt };
    const signer = await connectWallet(
      createMockWallet({ account, fetch, build, without: ["signTransaction"] }).wallet,
    );
    await sendWithWallet(createClient({ network: "local", chainId: 4, fetch }), signer, payload, { maxGas, gasPrice });
    expect(submitted).toEqual([toHex(bytesOf(recorded.request.hex))]);
  },
);

test("gives options, bytes and a multisig account in their plain forms", async () => {
  const { aptos, user, signer } = await connectedWallet();
  user.approves = false;
  const params = ["0x1::option::Option<u64>", "0x1::option::Option<u8>", "vector<u8>", "i64"];
  const call = { function: "0x0a::m::f", params, args: [0, undefined, "0xcafe", -1], multisig: "0xB" };
  await expect(sendWithWallet(aptos, signer, call)).rejects.toMatchObject({ code: "user_refused" });
  const functionArguments = ["0", null, [0xca, 0xfe], "-1"];
  expect(user.prompts[0].args).toEqual([
    { payload: { function: "0xa::m::f", typeArguments: [], functionArguments, multisigAddress: "0xb" } },
  ]);
});

test.each([
  step("values", "options, all empty values: submit").given.payload,
  step("values", "structs and enums: submit").given.payload,
  { function: `${PROBE}::echo::no_signer`, bcsArgs: [new Uint8Array(8)] },
])("a call with no plain form is built here and only signed there (%#)", async (payload) => {
  const call = { ...payload, abi: echo };
  const full = await connectedWallet();
  full.user.approves = false;
  await errorOf(() => sendWithWallet(full.aptos, full.signer, call, { maxGas: 1000 }));
  expect(methodsOf(full.user)).toEqual(["signTransaction"]);

  const { aptos, signer } = await connectedWallet({ without: ["signTransaction"] });
  await expect(sendWithWallet(aptos, signer, call)).rejects.toMatchObject({ code: "unsupported" });
});

test("asks the user nothing when the call cannot be right", async () => {
  const { aptos, user, signer } = await connectedWallet();
  const codeOf = async (...args) => (await errorOf(() => sendWithWallet(...args))).code;
  expect(await codeOf(createClient("mainnet"), signer, payment)).toBe("wrong_network");
  expect(await codeOf(aptos, signer, transfer({ to: `0x${"ab".repeat(20)}`, amount: 1n }))).toBe("invalid_address");
  expect(await codeOf(aptos, signer, payment, { feePayer: ed25519(2) })).toBe("invalid_argument");
  expect(await codeOf(aptos, signer, payment, { maxGas: 2n ** 53n })).toBe("invalid_argument");
  expect(await codeOf(aptos, signer, payment, { signal: AbortSignal.abort() })).toBe("aborted");
  expect(await codeOf(aptos, ed25519(1), payment)).toBe("invalid_argument");
  const begun = codeOf(aptos, signer, payment);
  user.selectAccount(officialAccount(keyOf(2)));
  expect(await begun).toBe("wallet_error");
  expect(user.prompts).toEqual([]);
});

test.each([
  [() => Promise.reject(new Error("timeout")), "transaction_unknown"],
  [approving({ hash: "done" }), "transaction_unknown"],
  [() => Promise.reject(new AptosWalletError(4100)), "wallet_error"],
  [() => Promise.reject(new AptosWalletError(4200)), "unsupported"],
])("a failure that may have come after submission is unknown (%#)", async (submit, code) => {
  const { aptos, wallet, signer } = await connectedWallet();
  replaceMethod(wallet, "signAndSubmitTransaction", submit);
  await expect(sendWithWallet(aptos, signer, payment)).rejects.toMatchObject({ code });
});

test("an abort while the prompt is open is unknown, since the user can still approve", async () => {
  const { aptos, wallet, signer } = await connectedWallet();
  const controller = new AbortController();
  replaceMethod(wallet, "signAndSubmitTransaction", () => new Promise(() => controller.abort()));
  await expect(sendWithWallet(aptos, signer, payment, controller)).rejects.toMatchObject({ outcome: "unknown" });
});
