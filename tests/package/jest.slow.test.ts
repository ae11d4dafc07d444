import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { expectPaid, servedNode } from "./main-job.js";
import { INSTALL_TIMEOUT, node, project, usePackedPackage } from "./packed.js";
import { modules, needTool } from "./tools.js";

usePackedPackage();

test("under Jest with jsdom it imports, signs and sends", { timeout: INSTALL_TIMEOUT }, async (context) => {
  const jest = needTool(context, "Jest");
  const { chain, origin } = await servedNode();
  const folder = scratchFolder();
  const config = {
    rootDir: project,
    testMatch: ["<rootDir>/jsdom.test.cjs"],
    testEnvironment: join(modules, "jest-environment-jsdom"),
    cacheDirectory: folder,
    watchman: false,
  };
  const env = { NODE_ORIGIN: origin, REPORT: join(folder, "report.json") };
  await node([jest, "--runInBand", "--config", JSON.stringify(config)], { env, signal: context.signal });
  expectPaid(chain, readFileSync(env.REPORT, "utf8"));
});
