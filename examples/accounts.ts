// Opens accounts from a phrase and from a private key, then signs and verifies a text. It needs no node.
import {
  accountFromMnemonic,
  createSigner,
  formatPublicKey,
  generateMnemonic,
  openAccount,
  signText,
  verifyText,
} from "aptos-sdk";

// This phrase is lost when the program ends. Store a phrase before anyone pays into its accounts.
const phrase = generateMnemonic();
const account = accountFromMnemonic(phrase);
console.log("First account of the phrase:", account.address);
console.log("Second account:", accountFromMnemonic(phrase, { index: 1 }).address);
console.log("First secp256k1 account:", accountFromMnemonic(phrase, { curve: "secp256k1" }).address);
console.log(
  "The first key under SingleKey:",
  openAccount(account.exportPrivateKey(), { scheme: "single-key" }).address,
);

// A key service reveals only its public key and signatures. Here the local account plays one.
const publicKey = formatPublicKey(account);
const signer = createSigner({ publicKey, sign: (message) => account.sign(message) });

const signature = await signText(signer, "hello");
console.log("Verifies for the signed text:", verifyText(publicKey, "hello", signature));
console.log("Verifies for another text:", verifyText(publicKey, "goodbye", signature));
