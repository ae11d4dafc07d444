export { type Payment, transfer, transferMany } from "./transfer.js";
