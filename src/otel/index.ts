export { type OpenTelemetryOptions, openTelemetry } from "./hook.js";
