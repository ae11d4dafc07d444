import { toAuthenticator } from "../../account/schemes.js";
import { concat, toBytes } from "../../bcs/bytes.js";
import { attempt } from "../../internal/attempt.js";

/** JSON writes bytes as an object with a member for each index. */
const bytesOf = (json: Record<number, number>) => toBytes(Object.values(json));
const keyOf = (json: unknown) => bytesOf(Object(json).key.data);
const signatureOf = (json: unknown) => bytesOf(Object(json).data.data);

/** The BCS of an official Ed25519 or MultiEd25519 authenticator that came as JSON, as all of MSafe's replies do. */
export function authenticatorFromJson(json: unknown): Uint8Array | undefined {
  const { public_key: key, signature } = Object(json);
  return attempt(() =>
    toAuthenticator(
      key.publicKeys
        ? {
            publicKey: { scheme: "multi-ed25519", bytes: concat([...key.publicKeys.map(keyOf), [key.threshold]]) },
            signature: concat([...signature.signatures.map(signatureOf), bytesOf(signature.bitmap)]),
          }
        : { publicKey: { scheme: "ed25519", bytes: keyOf(key) }, signature: signatureOf(signature) },
    ),
  );
}
