export * from "./http2.js";
export * from "./journal/index.js";
export * from "./keys/index.js";
export { loadPackage } from "./packages/load-package.js";
export * from "./stream/index.js";
