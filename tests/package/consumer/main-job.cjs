/** Funds an account, sends 0.25 APT from it, and reports the hash and both balances as JSON. */
module.exports = async function mainJob({ createClient, generateAccount, parseApt, transfer }, origin, options) {
  const aptos = createClient({ url: `${origin}/v1`, faucetUrl: origin, ...options });
  const alice = generateAccount();
  const bob = generateAccount();
  await aptos.fund(alice.address, parseApt("1"));
  const { hash } = await aptos.send(alice, transfer({ to: bob, amount: parseApt("0.25") }));
  return JSON.stringify({ hash, alice: `${await aptos.getBalance(alice)}`, bob: `${await aptos.getBalance(bob)}` });
};
