import { createClient } from "aptos-sdk";
import { createEphemeralKey, openKeylessAccount } from "aptos-sdk/keyless";
import { createTestNode } from "aptos-sdk/testing";

/** A test node that trusts a stand-in provider, a client, and ways to get a token and an account. */
export async function keylessWorld(providerOptions = {}, clientOptions = {}) {
  const node = createTestNode();
  const provider = await node.createIdentityProvider(providerOptions);
  const aptos = createClient({ network: "local", fetch: node.fetch, retries: 0, ...clientOptions });
  async function token(claims = {}, keyOptions = {}) {
    const ephemeralKey = createEphemeralKey(keyOptions);
    return { ephemeralKey, jwt: await provider.issueToken({ nonce: ephemeralKey.nonce, ...claims }) };
  }
  const signIn = async (claims = {}, options = {}, keyOptions = {}) =>
    openKeylessAccount(aptos, { ...provider.services, ...(await token(claims, keyOptions)), ...options });
  return { node, provider, aptos, token, signIn };
}

/** A stand-in for `localStorage`, whose items are in `items`. */
export function memoryStorage() {
  const items = new Map();
  return {
    items,
    getItem: (name) => items.get(name) ?? null,
    setItem: (name, text) => items.set(name, text),
    removeItem: (name) => items.delete(name),
  };
}

/** An unsigned token with these claims. */
export function tokenWith(claims) {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  return `${part({ alg: "RS256", kid: "k" })}.${part(claims)}.AAAA`;
}
