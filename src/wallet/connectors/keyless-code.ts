// What `keylessConnector` loads with `import()`.
export { finishKeylessSignIn, startKeylessSignIn } from "../../keyless/redirect.js";
export { forgetKeylessAccount, restoreKeylessAccount } from "../../keyless/storage.js";
