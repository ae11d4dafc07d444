// The guard package lets a second Ed25519 key, the deputy, sign for an account.
import { readFileSync } from "node:fs";
import { toHex, utf8, verifyMessage } from "aptos-sdk";
import { abstractAccount } from "aptos-sdk/wallet";
import { step } from "./recordings.js";

const { abi } = step("abstraction", "module").response.json;
export const GUARD = "0x007ad03a306aa31a889cdd663e64af0bbf73010c559b8d21d982bfc707d97cfe";
export const AUTHENTICATE = `${GUARD}::deputy::authenticate`;
const DERIVABLE = "0x7::test_derivable_account_abstraction_ed25519_hex::authenticate";

/** The compiled package, moved to another address. */
export function guardFor(address) {
  const { metadata, modules } = JSON.parse(
    readFileSync(new URL("../fixtures/guard/compiled.json", import.meta.url), "utf8"),
  );
  return { metadata, modules: modules.map((code) => code.replaceAll(GUARD.slice(2), address.slice(2))) };
}

/** Gives a test node the package, and the derivable function that a local network has at 0x7. */
export function defineGuard(node) {
  node.defineModule(abi, {
    appoint: ({ write, sender }, public_key) => write(sender, "Deputy", { public_key }),
    nothing() {},
    together() {},
  });
  const authenticate = ({ read }, { account, digest, signature }) =>
    verifyMessage(read(account, "Deputy").public_key, digest, signature);
  node.defineAuthenticationFunction(AUTHENTICATE, authenticate);
  node.defineAuthenticationFunction(`${GUARD}::deputy::slowly`, (context, data) => {
    context.useGas(1_000_000);
    return authenticate(context, data);
  });
  const overHex = (_, { publicKey, digest, signature }) => verifyMessage(publicKey, utf8(toHex(digest)), signature);
  node.defineAuthenticationFunction(DERIVABLE, overHex, { derivable: true });
}

export const deputyOf = (account, deputy, id = AUTHENTICATE) =>
  abstractAccount({ function: id, address: account, sign: (digest) => deputy.sign(digest) });
