import { findAccounts, generateAccount, getAuthenticationKey, rotateKey, toAuthenticationKey } from "aptos-sdk";
import { expect, test } from "vitest";
import { NEW_SIGNERS } from "../support/signers.js";
import { aptos, expectToPay, fundedAccount } from "./setup.js";

const expectToSend = (signer) => expectToPay((payment) => aptos.send(signer, payment));

test("after a rotation the old key is refused, and the new one finds the account and spends", async () => {
  const [account, next] = [await fundedAccount(), generateAccount()];
  await rotateKey(aptos, account, next);
  expect(await findAccounts(aptos, next.publicKey)).toEqual([account.address]);
  expect(await findAccounts(aptos, account.publicKey)).toEqual([]);
  await expect(expectToSend(account)).rejects.toMatchObject({
    outcome: "rejected",
    message: expect.stringContaining("INVALID_AUTH_KEY"),
  });
  await expectToSend({ ...next, address: account.address });
});

test.each(Object.entries(NEW_SIGNERS))("an account that has sent before rotates to %s and back", async (_, create) => {
  let account = await fundedAccount();
  const { address } = account;
  await expectToSend(account);
  for (const next of [create(), generateAccount()]) {
    await rotateKey(aptos, account, next);
    expect(await getAuthenticationKey(aptos, address)).toBe(toAuthenticationKey(next.publicKey));
    expect(await findAccounts(aptos, next, { candidates: [address] })).toEqual([address]);
    account = { ...next, address };
    await expectToSend(account);
  }
});

test("an account that was never used rotates to SingleKey, with a sponsor", async () => {
  const [account, next] = [generateAccount(), NEW_SIGNERS["SingleKey Ed25519"]()];
  await rotateKey(aptos, account, next, { feePayer: await fundedAccount() });
  expect(await getAuthenticationKey(aptos, account)).toBe(toAuthenticationKey(next.publicKey));
});
