import { fileURLToPath } from "node:url";
import { configDefaults, defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const source = fileURLToPath(new URL("./src", import.meta.url));

/** Loading the source takes longer than most of these files' tests, so they share a process and must leave it clean. */
const SHARING = "tests/{account,bcs,framework,indexer,integration,keyless,move,reading,testing,transactions}";
/** A file that mocks or reloads a module needs a process of its own, wherever it is. */
const ISOLATED = "**/*.isolated.test.ts";

/** `.ci/run` has 20 minutes on two cores, so it runs these only with `--full`. */
const SLOWEST = "**/{git-install,given-types,hermes,next,adapter,workers,resolution,proofs}.slow.test.ts";

/** `npm test` has five minutes on two cores, so it leaves out browsers, databases, proofs and long simulations. */
const NOT_QUICK = [
  "tests/{browser,cli/pay,confidential,node/journal,package,types}/**",
  "tests/docs/{compile,exchange,run,tutorials}.test.ts",
  "tests/node/keys/file-storage.test.ts",
  "tests/sending/{faults,operator}.test.ts",
  "tests/testing/{quickstart,sign-in-replay}.test.ts",
  "tests/**/{broken-rule,damaged-replies,spoilt-replies,*-simulation,*.fuzz}.test.ts",
];

/** These take longest. Started last, one would run alone while the other cores stood idle. */
const LONGEST = /\/((git-install|released)\.slow|package\/install|sending\/faults)\.test\.ts$/;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification) => (LONGEST.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig(({ mode }) => {
  // The slow tests need large downloads, so only `npm run test:all` runs them.
  const exclude = [...configDefaults.exclude, ...(mode === "all" ? [] : ["**/*.slow.test.ts"])];
  if (mode === "quick") exclude.push(...NOT_QUICK);
  if (process.env.SKIP_SLOWEST) exclude.push(SLOWEST);
  const project = (test: object) => ({
    mode,
    resolve: {
      alias: [
        { find: /^aptos-sdk$/, replacement: `${source}/index.ts` },
        { find: /^aptos-sdk\/(\w+)$/, replacement: `${source}/$1/index.ts` },
      ],
    },
    test: {
      setupFiles: "tests/support/no-ignored-options.ts",
      // Transforming the source takes longer than most test files, so it is kept between runs.
      experimental: { fsModuleCache: true },
      maxWorkers: "100%",
      testTimeout: 60_000,
      hookTimeout: 120_000,
      ...test,
    },
  });
  return {
    test: {
      projects: [
        project({
          name: "isolated",
          include: ["tests/**/*.test.ts"],
          exclude: [...exclude, `${SHARING}/**/!(*.isolated).test.ts`],
        }),
        project({
          name: "sharing",
          include: [`${SHARING}/**/*.test.ts`],
          exclude: [...exclude, ISOLATED],
          isolate: false,
        }),
      ],
      globalSetup: "tests/package/global-setup.ts",
      sequence: { sequencer: LongestFirst },
      coverage: { include: ["src/**/*.ts"], reporter: ["text"], reportOnFailure: true, thresholds: { lines: 95 } },
    },
  };
});
