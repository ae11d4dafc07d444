// Creates a delegation pool, stakes with it and unlocks a part. It needs a faucet that gives 31 APT, such as that of
// `aptos node run-localnet`.
import {
  addStake,
  createClient,
  createDelegationPool,
  delegationPoolAddress,
  formatApt,
  generateAccount,
  getStake,
  parseApt,
  stakeMoved,
  unlockStake,
  utf8,
} from "aptos-sdk";

const aptos = createClient(process.argv[2] ?? "local");
const [operator, delegator] = [generateAccount(), generateAccount()];
await Promise.all([aptos.fund(operator, parseApt("1")), aptos.fund(delegator, parseApt("31"))]);

const seed = utf8("pool");
await aptos.send(operator, createDelegationPool({ commissionBasisPoints: 1000, seed }));
const pool = delegationPoolAddress(operator, seed);

await aptos.send(delegator, addStake({ pool, amount: parseApt("30") }));
const receipt = await aptos.send(delegator, unlockStake({ pool, amount: parseApt("1") }));
console.log(`Asked to unlock 1 APT, and the chain unlocked ${formatApt(stakeMoved(receipt).unlocked)}`);
console.log(await getStake(aptos, { pool, delegator }));
