export { type ComposeOptions, compose, type ScriptBuilder } from "./compose.js";
export { type FailedCall, findFailedCall } from "./failed-call.js";
export type { ScriptValue } from "./script-value.js";
export type { ComposedScript } from "./write-script.js";
