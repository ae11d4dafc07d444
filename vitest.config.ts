import { fileURLToPath } from "node:url";
import { configDefaults, defineConfig } from "vitest/config";

const source = fileURLToPath(new URL("./src", import.meta.url));

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^aptos-sdk$/, replacement: `${source}/index.ts` },
      { find: /^aptos-sdk\/(\w+)$/, replacement: `${source}/$1/index.ts` },
    ],
  },
  test: {
    include: ["tests/**/*.test.ts"],
    // The slow tests need large downloads, so only `npm run test:all` runs them.
    exclude: [...configDefaults.exclude, ...(mode === "all" ? [] : ["**/*.slow.test.ts"])],
    globalSetup: "tests/package/global-setup.ts",
    maxWorkers: "100%",
    testTimeout: 60_000,
    hookTimeout: 120_000,
    coverage: { include: ["src/**/*.ts"], reporter: ["text"], reportOnFailure: true, thresholds: { lines: 95 } },
  },
}));
