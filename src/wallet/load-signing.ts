import { lazy } from "../internal/lazy.js";

/** It loads while the wallet's connect prompt is open, so that nothing is downloaded between a click and a popup. */
export const signing = lazy("the code for wallets", () => import("./signing.js"));
