import { createHash, generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { createPasskey, passkeyAccount } from "aptos-sdk/wallet";
import { bytesOf } from "./recordings.js";

const sha256 = (data) => createHash("sha256").update(data).digest();
const buffer = (bytes) => Uint8Array.from(bytes).buffer;

/** `navigator.credentials`, answering with one recorded assertion. */
export function replayedCredentials({ authenticatorData, clientDataJSON, derSignature }) {
  const response = {
    authenticatorData: buffer(bytesOf(authenticatorData)),
    clientDataJSON: buffer(Buffer.from(clientDataJSON)),
    signature: buffer(bytesOf(derSignature)),
  };
  return { get: async () => ({ rawId: buffer([1]), response }) };
}

/** `navigator.credentials` on OpenSSL. Changes to `settings` take effect at the next prompt. */
export function softwareCredentials(given = {}) {
  const settings = { origin: "https://app.example", rpId: "app.example", flags: 0x05, clientData: {}, ...given };
  const keys = new Map();
  const prompts = [];
  return {
    settings,
    prompts,
    keys,
    async create({ publicKey: request }) {
      prompts.push(request);
      const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
      const id = randomBytes(16);
      keys.set(id.toString("hex"), privateKey);
      return {
        rawId: buffer(id),
        response: { getPublicKey: () => buffer(publicKey.export({ type: "spki", format: "der" })) },
      };
    },
    async get({ publicKey: request }) {
      prompts.push(request);
      const asked = request.allowCredentials[0] && Buffer.from(request.allowCredentials[0].id).toString("hex");
      const id = settings.picks?.() ?? asked ?? [...keys.keys()].at(-1);
      if (!keys.has(id)) throw new DOMException("The operation was not allowed.", "NotAllowedError");
      const challenge = Buffer.from(request.challenge).toString("base64url");
      const clientData = JSON.stringify({
        type: "webauthn.get",
        challenge,
        origin: settings.origin,
        ...settings.clientData,
      });
      const data = Buffer.concat([sha256(settings.rpId), Buffer.of(settings.flags, 0, 0, 0, 1)]);
      const signature = sign("sha256", Buffer.concat([data, sha256(clientData)]), keys.get(id));
      const response = {
        authenticatorData: buffer(data),
        clientDataJSON: buffer(Buffer.from(clientData)),
        signature: buffer(signature),
      };
      return { rawId: buffer(Buffer.from(id, "hex")), response };
    },
  };
}

export async function newPasskeyAccount(settings = {}) {
  const credentials = softwareCredentials(settings);
  return passkeyAccount({ ...(await createPasskey({ name: "Test", credentials })), credentials });
}
