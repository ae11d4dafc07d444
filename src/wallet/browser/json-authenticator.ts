import { type Proof, toAuthenticator } from "../../account/schemes.js";
import { concat, toBytes } from "../../bcs/bytes.js";
import { fieldsOf } from "../../guards.js";
import { listField } from "../../internal/shape.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";

/** JSON writes bytes as an object with a member for each index. */
function bytesOf(json: unknown): Uint8Array {
  return toBytes(Object.values(json as Record<number, number>));
}

const keyOf = (json: unknown) => bytesOf(fieldsOf(fieldsOf(json).key).data);
const signatureOf = (json: unknown) => bytesOf(fieldsOf(fieldsOf(json).data).data);

function proofOf(json: unknown): Proof {
  const { public_key: key, signature } = fieldsOf(json);
  const { publicKeys, threshold } = fieldsOf(key);
  if (!publicKeys) return { publicKey: { scheme: "ed25519", bytes: keyOf(key) }, signature: signatureOf(signature) };
  const { signatures, bitmap } = fieldsOf(signature);
  const keys = listField(publicKeys, "publicKeys").map(keyOf);
  return {
    publicKey: { scheme: "multi-ed25519", bytes: concat([...keys, [Number(threshold)]]) },
    signature: concat([...listField(signatures, "signatures").map(signatureOf), bytesOf(bitmap)]),
  };
}

/** The BCS of an official Ed25519 or MultiEd25519 authenticator that came as JSON, as all of MSafe's replies do. */
export function authenticatorFromJson(json: unknown): Uint8Array | undefined {
  return unlessItThrows(() => toAuthenticator(proofOf(json)));
}
