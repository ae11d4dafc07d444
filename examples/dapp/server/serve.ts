import { join } from "node:path";
import { createClient, generateAccount } from "aptos-sdk";
import { build, type InlineConfig, preview } from "vite";
import type { Network } from "../src/aptos.js";
import { startSponsor } from "./sponsor.js";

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
    `connect-src 'self' ${[...origins].join(" ")}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join("; ");
}

/** Builds the page for one network and serves it on loopback. */
export async function serveDapp(
  given: Omit<Network, "hasSponsor">,
  { port = 0, outDir = "dist", sponsorAccount = generateAccount() } = {},
): Promise<DappServer> {
  const aptos = createClient(given.options);
  const { url: nodeUrl, faucetUrl, indexerUrl } = aptos.connection;
  const sponsor =
    faucetUrl &&
    (await startSponsor(aptos, sponsorAccount).catch(({ message }) => console.warn(`No sponsor: ${message}`)));
  const network: Network = { ...given, hasSponsor: !!sponsor };
  const config: InlineConfig = {
    root: join(import.meta.dirname, ".."),
    configFile: false,
    logLevel: "warn",
    // The SDK is read from its source here, which would otherwise bring a second React.
    resolve: { tsconfigPaths: true, dedupe: ["react", "@tanstack/react-query"] },
    plugins: [
      {
        name: "sponsor",
        configurePreviewServer: ({ middlewares }) => void (sponsor && middlewares.use("/sponsor", sponsor)),
      },
    ],
    define: { NETWORK: JSON.stringify(network) },
    build: {
      outDir,
      emptyOutDir: true,
      modulePreload: false,
      // Less of the SDK shakes out of its source than out of its package.
      chunkSizeWarningLimit: 1000,
      // "use client" means nothing to a page that no server renders.
      rolldownOptions: { onwarn: (warning, warn) => void (warning.code === "MODULE_LEVEL_DIRECTIVE" || warn(warning)) },
    },
    preview: {
      host: "127.0.0.1",
      port,
      // What a page stores belongs to one origin, and would seem lost on any other port.
      strictPort: true,
      headers: { "content-security-policy": contentSecurityPolicy([nodeUrl, faucetUrl, indexerUrl]) },
    },
  };
  await build(config);
  const server = await preview(config);
  // A passkey needs a domain, and cannot belong to an IP address.
  const url = server.resolvedUrls?.local[0]?.replace("127.0.0.1", "localhost") as string;
  return { url, nodeUrl, close: () => server.close() };
}
