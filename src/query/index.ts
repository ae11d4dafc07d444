export { balanceOptions } from "./options.js";
