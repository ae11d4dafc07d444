import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createTestNode } from "aptos-sdk/testing";
import { build } from "esbuild";
import ts from "typescript";
import { describe, expect, onTestFinished, test } from "vitest";
import { createCompiler } from "../../scripts/snippets.mjs";
import { cli } from "../cli/terminal.js";
import { useChromium } from "../support/chromium.js";
import { scratchFolder } from "../support/folders.js";
import { codeBlocks, MANUAL, ROOT, read, STANDALONE, tableRows } from "./markdown.js";
import { runModule } from "./sandbox.js";

const FIRST_PROGRAM = "docs/start/first-program.md";
const REACT_PAGE = "docs/start/react-page.md";

/** A tutorial's blocks. The first line of each is a comment with the name of its file. */
const filesOf = (page) => codeBlocks(page).map((block) => ({ ...block, name: block.code.match(/^\/\/ (\S+)\n/)[1] }));

/** Writes files into a new folder, as the reader would. A later file replaces an earlier one of the same name. */
function makeProject(files) {
  const folder = scratchFolder();
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module" }));
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
  for (const { name, code } of files) writeFileSync(join(folder, name), code);
  return folder;
}

const compile = createCompiler(ROOT);

function typeErrors(folder, files) {
  const paths = files.map(({ name }) => join(folder, name));
  const program = compile(paths);
  return paths
    .map((path) => program.getSourceFile(path))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
}

test("every tutorial is tested here", () => {
  expect(MANUAL.filter((page) => !STANDALONE.includes(page))).toEqual([FIRST_PROGRAM, REACT_PAGE]);
});

/** The test node has no Move VM, so handlers stand in for the tutorial's module. */
function standInForCounter(node, address) {
  const abi = {
    address,
    name: "counter",
    exposed_functions: [
      { name: "add", is_entry: true, is_view: false, generic_type_params: [], params: ["&signer", "u64"], return: [] },
      { name: "value", is_entry: false, is_view: true, generic_type_params: [], params: ["address"], return: ["u64"] },
    ],
    structs: [
      { name: "Counter", abilities: ["key"], generic_type_params: [], fields: [{ name: "value", type: "u64" }] },
      {
        name: "Counted",
        abilities: ["drop", "store"],
        generic_type_params: [],
        fields: [
          { name: "owner", type: "address" },
          { name: "value", type: "u64" },
        ],
      },
    ],
  };
  node.defineModule(abi, {
    add({ sender, read, write, emit }, step) {
      const value = (read(sender, "Counter")?.value ?? 0n) + step;
      write(sender, "Counter", { value });
      emit("Counted", { owner: sender, value });
    },
    value: ({ read }, owner) => [read(owner, "Counter")?.value ?? 0n],
  });
  return abi;
}

test("the first program prints what its page shows, compiles, and has the mistakes that its page lists", async () => {
  const text = read(FIRST_PROGRAM);
  const files = filesOf(FIRST_PROGRAM);
  const folder = makeProject(files);
  const node = createTestNode();

  /** The page shows each run as a console block, in which `…` stands for what differs between runs. */
  const shown = new Map(
    [...text.matchAll(/^\$ npx tsx (\S+)\n([^`]*)\n```/gm)].map(([, name, lines]) => [name, lines]),
  );
  async function run(name) {
    const printed = (await runModule(join(folder, name), { folder, node })).join("\n");
    const pattern = shown.get(name).replaceAll(".", "\\.").replaceAll("…", "[\\da-f.]+");
    expect(printed, name).toMatch(new RegExp(`^${pattern}$`));
    shown.delete(name);
    return printed;
  }

  const [address] = (await run("create-account.ts")).match(/0x\w+/);
  for (const name of ["send.ts", "overspend.ts", "view.ts"]) await run(name);

  // With no Move compiler here, a file with the module's ABI stands in for the compiled project.
  const [, project, out] = text.match(/^npx aptos-sdk typegen (\S+) --out (\S+)$/m);
  writeFileSync(join(folder, project), JSON.stringify(standInForCounter(node, address)));
  const typegen = ["typegen", join(folder, project), "--out", join(folder, out)];
  expect(await cli(typegen)).toMatchObject({ status: 0, err: "" });
  await run("count.ts");
  expect([...shown.keys()], "publishing needs a Move VM").toEqual(["publish.ts"]);
  expect(typeErrors(folder, files)).toEqual([]);

  const { code } = files.find(({ name }) => name === "count.ts");
  const mistakes = tableRows(text, /^`/).map((cells) => cells.map((cell) => cell.slice(1, -1)));
  expect(mistakes).not.toEqual([]);
  const mistaken = mistakes.map(([right, wrong], index) => ({ name: `${index}.ts`, code: code.replace(right, wrong) }));
  for (const { name, code } of mistaken) writeFileSync(join(folder, name), code);
  expect(typeErrors(folder, mistaken)).toEqual(mistakes.map(([, , message]) => expect.stringContaining(message)));
}, 180_000);

describe("the React page", () => {
  const onTestnet = filesOf(REACT_PAGE);
  const onTestNode = onTestnet.slice(0, -1);

  test("compiles, before and after its move to testnet", () => {
    for (const files of [onTestNode, onTestnet]) expect(typeErrors(makeProject(files), files)).toEqual([]);
  }, 180_000);

  describe("in Chromium", () => {
    const browser = useChromium();

    test("connects the mock wallet, pays one tip and shows both new balances", async () => {
      const { outputFiles } = await build({
        entryPoints: [join(makeProject(onTestNode), "main.tsx")],
        tsconfig: join(ROOT, "tsconfig.json"),
        bundle: true,
        format: "esm",
        jsx: "automatic",
        write: false,
      });
      const [, html] = read(REACT_PAGE).match(/```html\n([^`]*)```/);
      const node = createTestNode();
      const page = await browser().newPage();
      onTestFinished(() => page.close());

      // Every request is answered here, so the page reaches nothing that listens on the local network's ports.
      await page.route("**", async (route) => {
        const request = route.request();
        const { port, pathname } = new URL(request.url());
        if (pathname === "/main.tsx")
          return route.fulfill({ contentType: "text/javascript", body: outputFiles[0].text });
        if (port === "5173") return route.fulfill({ contentType: "text/html", body: html });
        const init = { method: request.method(), headers: request.headers(), body: request.postDataBuffer() };
        const reply = await node.fetch(request.url(), init);
        const body = Buffer.from(await reply.arrayBuffer());
        return route.fulfill({ status: reply.status, headers: Object.fromEntries(reply.headers), body });
      });
      await page.goto("http://localhost:5173");

      await page.getByRole("button", { name: "Connect" }).click();
      await page.getByRole("button", { name: "Mock Wallet" }).click();
      await page.getByText("You have 1 APT.").waitFor();
      await page.getByRole("button", { name: "Tip 0.1 APT" }).click();
      await page.getByText("Thank you!").waitFor();
      await page.getByText("The jar holds 0.1 APT.").waitFor();
      await page.getByText(/You have 0\.8\d+ APT\./).waitFor();
      expect(await page.getByRole("alert").count()).toBe(0);
    }, 180_000);
  });
});
