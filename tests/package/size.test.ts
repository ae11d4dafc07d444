import { expect, test } from "vitest";
import { BUDGETS, bundle } from "../../scripts/size.mjs";
import { project, usePackedPackage } from "./packed.js";

usePackedPackage();

test.each(BUDGETS)("$name is within its size budget", async ({ source, budget, platform = "browser" }) => {
  expect((await bundle(source, project, { platform })).gzipped).toBeLessThanOrEqual(budget);
});
