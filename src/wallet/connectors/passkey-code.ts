// What `passkeyConnector` loads with `import()`.
export { passkeyAccount } from "../../signers/passkey/account.js";
export { createPasskey, recoverPasskey } from "../../signers/passkey/create.js";
