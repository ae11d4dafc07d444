// Node.js 20 cannot run TypeScript, so Vite does. tsconfig.json points "aptos-sdk" at the source.
import { join } from "node:path";
import { runnerImport } from "vite";

// Vite would otherwise choose development here, and build the page for that too.
process.env.NODE_ENV ??= "production";
await runnerImport(join(import.meta.dirname, "server", "main.ts"), { resolve: { tsconfigPaths: true } });
