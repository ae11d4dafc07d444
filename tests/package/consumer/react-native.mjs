// Runs on Hermes. The test puts `given` in front, and reads the one line that this prints.
import * as sdk from "aptos-sdk";
import { decode, string } from "aptos-sdk/bcs";

// Metro shakes nothing out, so the engine must take all of the entry.
globalThis.sdk = sdk;

const outcomeOf = (work) =>
  Promise.resolve()
    .then(work)
    .catch((error) => `${error.name} ${error.code}: ${error.message}`);

async function run({ privateKey, payload, options, phrase }) {
  const aptos = sdk.createClient("http://node.invalid");
  const account = sdk.accountFromPrivateKey(privateKey);
  const [to, amount] = payload.args;
  return {
    fee: await outcomeOf(async () => `${(await aptos.send(account, sdk.transfer({ to, amount }), options)).fee}`),
    balance: await outcomeOf(async () => sdk.formatApt(await aptos.getBalance(to))),
    missing: await outcomeOf(() => aptos.rest.info()),
    text: await outcomeOf(() => decode(string, Uint8Array.of(9, ...sdk.utf8("é€😀")))),
    generated: await outcomeOf(() => sdk.generateAccount().address.length),
    fromPhrase: await outcomeOf(() => sdk.accountFromMnemonic(phrase).address),
    submitted: globalThis.submitted.map(sdk.toHex),
  };
}

outcomeOf(() => run(globalThis.given)).then((report) => print(JSON.stringify(report)));
