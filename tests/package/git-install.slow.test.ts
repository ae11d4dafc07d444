import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { expectPaid, servedNode } from "./main-job.js";
import { copyCheckout, INSTALL_TIMEOUT, install, manifest, node, npm, run } from "./packed.js";

test("the package installs from a git URL, and runs the main job", { timeout: INSTALL_TIMEOUT }, async () => {
  const repository = scratchFolder();
  copyCheckout(repository);
  const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgSign=false"];
  const git = (...args) => run("git", [...settings.flatMap((line) => ["-c", line]), ...args], { cwd: repository });
  await git("init", "--quiet");
  await git("add", ".");
  await git("commit", "--quiet", "--message", "The checkout");

  const cwd = join(scratchFolder(), "project");
  await install(`git+${pathToFileURL(repository)}`, cwd);

  for (const script of ["import.mjs", "require.cjs"]) {
    const { chain, origin } = await servedNode();
    expectPaid(chain, await node([script, origin], { cwd }));
  }
  expect(await npm(["exec", "--no", "--", "aptos-sdk", "--version"], cwd)).toBe(manifest.version);
});
