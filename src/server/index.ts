export type { SignedSignIn, SignInRequest } from "../signers/sign-in-message.js";
export { createGasStation, type GasStationRules } from "./gas-station.js";
export {
  createSignInServer,
  type SignInServer,
  type SignInServerOptions,
  type SignInStore,
} from "./sign-in/server.js";
