// The signers that the recordings of keyless accounts, passkeys and abstraction describe.
import { multiKeyAccount, openAccount, toHex, utf8 } from "aptos-sdk";
import { createEphemeralKey, keylessAccount } from "aptos-sdk/keyless";
import { abstractAccount, ethereumAccount, passkeyAccount, solanaAccount, suiAccount } from "aptos-sdk/wallet";
import { derivedAccount } from "../../src/signers/chains/derived.js";
import { ETHEREUM } from "../../src/signers/chains/rules.js";
import { toSite } from "../../src/signers/origin.js";
import { deputyOf } from "./guard.js";
import { ethereumWallet, solanaWallet, suiWallet } from "./other-chains.js";
import { replayedCredentials } from "./passkeys.js";
import { bytesOf } from "./recordings.js";

/** The time in the recorded Ethereum texts. Set the clock to it. */
export const ISSUED_AT = "2026-12-21T17:00:00.000Z";

function passkey({ publicKey, assertion, address }) {
  return passkeyAccount({
    publicKey,
    credentialId: "0x01",
    credentials: assertion && replayedCredentials(assertion),
    address,
  });
}

export function recordedKeyless(given) {
  const { privateKey, publicKey, expiresAt, blinder } = given.ephemeral;
  const holder = privateKey.startsWith("secp256r1")
    ? { signer: passkey({ publicKey: bytesOf(publicKey).subarray(2), assertion: given.assertion }) }
    : { privateKey };
  const { jwt, pepper, uidKey, jwkAddress, address, extraField, trainingWheelsSignature } = given;
  return keylessAccount({
    ...{ jwt, pepper, uidKey, jwkAddress, address, originalAudience: given.committedAud },
    ephemeralKey: createEphemeralKey({ ...holder, expiresAt, blinder }),
    proof: given.proof
      ? { ...given.proof, expiryHorizon: given.expHorizonSecs, extraField, trainingWheelsSignature }
      : "publish-jwt",
  });
}

function derivable({ function: id, privateKey, identity, domain, uriScheme = "https", issuedAt, abstractPublicKey }) {
  const secret = bytesOf(privateKey.split("-").at(-1));
  const origin = `${uriScheme}://${domain}`;
  if (id.includes("solana")) return solanaAccount(solanaWallet(secret), { origin });
  if (id.includes("sui")) return suiAccount(suiWallet(secret), { origin });
  if (!id.includes("ethereum")) {
    const sign = (digest) => openAccount(privateKey).sign(utf8(toHex(digest)));
    return abstractAccount({ function: id, publicKey: abstractPublicKey, sign });
  }
  const wallet = ethereumWallet(secret);
  if (issuedAt === ISSUED_AT && identity !== identity.toLowerCase()) return ethereumAccount(wallet, { origin });
  // The chain also takes a time that is no time and an identity in lower case, which ethereumAccount never writes.
  const signText = async (text) => bytesOf(await wallet.request({ method: "personal_sign", params: [toHex(text)] }));
  return derivedAccount(ETHEREUM, identity, toSite(origin), signText, () => issuedAt);
}

export async function signerOf(given) {
  const { scheme, address, privateKey, members, signing, threshold } = given;
  if (scheme.endsWith("keyless")) return recordedKeyless(given);
  if (scheme === "passkey") return passkey(given);
  if (scheme === "abstract") return deputyOf(address, openAccount(given.deputyPrivateKey), given.function);
  if (scheme === "derivable") return derivable(given);
  if (!members) return openAccount(privateKey, { scheme, address });
  const signers = await Promise.all(members.map(signerOf));
  return multiKeyAccount({
    members: signers.map((one, i) => (signing.includes(i) ? one : one.publicKey)),
    threshold,
    address,
  });
}
