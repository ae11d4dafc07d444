import { join } from "node:path";
import { createClient } from "aptos-sdk";
import { build, type InlineConfig, preview } from "vite";
import type { Network } from "../src/network.js";

export interface DappServer {
  url: string;
  nodeUrl: string;
  close(): Promise<void>;
}

/** No inline script or style, no eval, no text turned into HTML, and no request but to these endpoints. */
function contentSecurityPolicy(endpoints: (string | undefined)[]): string {
  const origins = new Set(endpoints.flatMap((url) => (url ? [new URL(url).origin] : [])));
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    // A wallet's icon is a data: URL.
    "img-src 'self' data:",
    `connect-src ${[...origins].join(" ")}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join("; ");
}

/** Builds the page for one network and serves it on loopback. */
export async function serveDapp(network: Network, { port = 0, outDir = "dist" } = {}): Promise<DappServer> {
  const { url: nodeUrl, faucetUrl } = createClient(network.options).connection;
  const config: InlineConfig = {
    root: join(import.meta.dirname, ".."),
    configFile: false,
    logLevel: "warn",
    resolve: { tsconfigPaths: true },
    define: { NETWORK: JSON.stringify(network) },
    build: { outDir, emptyOutDir: true, modulePreload: false },
    preview: {
      host: "127.0.0.1",
      port,
      // A stored key belongs to one origin, and would seem lost on any other port.
      strictPort: true,
      headers: { "content-security-policy": contentSecurityPolicy([nodeUrl, faucetUrl]) },
    },
  };
  await build(config);
  const server = await preview(config);
  return { url: server.resolvedUrls?.local[0] as string, nodeUrl, close: () => server.close() };
}
