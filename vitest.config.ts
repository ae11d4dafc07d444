import { fileURLToPath } from "node:url";
import { configDefaults, defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const source = fileURLToPath(new URL("./src", import.meta.url));

/** These take longest. Started last, one would run alone while the other cores stood idle. */
const LONGEST = /\/(git-install\.slow|install|faults)\.test\.ts$/;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification) => (LONGEST.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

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
    sequence: { sequencer: LongestFirst },
    maxWorkers: "100%",
    testTimeout: 60_000,
    hookTimeout: 120_000,
    coverage: { include: ["src/**/*.ts"], reporter: ["text"], reportOnFailure: true, thresholds: { lines: 95 } },
  },
}));
