import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { Server } from "node:http";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createClient, encodeTransaction, generateAccount, signTransaction, toHex, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { buildSync } from "esbuild";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { bytesOf, steps } from "../support/recordings.js";
import { cli } from "./terminal.js";

afterEach(() => vi.restoreAllMocks());

const recorded = steps("transfer").find(({ given, response }) => given?.payload && response.status === 202);
const { hex } = recorded.request;
const { hash } = recorded.response.json;

describe("the command", () => {
  test("shows its help, each command's help and its version", async () => {
    for (const args of [["--help"], ["-h"], ["help"]]) {
      expect(await cli(args)).toEqual({
        status: 0,
        err: "",
        out: expect.stringMatching(/typegen.*explain.*test-node/s),
      });
    }
    for (const name of ["pay", "typegen", "explain", "test-node"]) {
      const help = await cli([name, "--help"]);
      expect(help).toEqual({ status: 0, err: "", out: expect.stringContaining(`Usage: aptos-sdk ${name}`) });
      expect(await cli(["help", name])).toEqual(help);
    }
    const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
    expect(await cli(["--version"])).toEqual({ status: 0, err: "", out: version });
  });

  test.each([
    [[], "No command is given"],
    [["constructor"], 'There is no command "constructor"'],
    [["typegen"], "typegen needs an address, a module, a Move project or a JSON file"],
    [["typegen", "0x1"], "needs --network"],
    [["typegen", "a.json", "--chek"], "Unknown option '--chek'\nSee: aptos-sdk typegen --help"],
    [["typegen", "a.json", "--\u001b[2J"], "Unknown option '--\\u001b[2J'"],
    [["typegen", "a.json", "--out"], "argument missing"],
    [["explain"], "explain takes one transaction"],
    [["explain", hash], "Looking up a hash needs --network"],
    [["test-node", "--port", "65536"], '--port takes a number from 0 to 65535, got "65536"'],
    [["test-node", "8080"], "test-node takes options only"],
  ])("%j is a usage error", async (args, message) => {
    expect(await cli(args)).toEqual({ status: 2, out: "", err: expect.stringContaining(message) });
  });

  test("warns before a file of 64 hex digits, which may be a key, is looked up as a hash", async () => {
    const path = join(scratchFolder(), "key");
    writeFileSync(path, hash);
    expect((await cli(["explain", path])).err).toContain("If this is a key file, do not pass that");
  });

  test("runs as a program, with its streams and exit status", () => {
    const outfile = join(scratchFolder(), "cli.mjs");
    const entryPoints = [fileURLToPath(new URL("../../src/cli/main.ts", import.meta.url))];
    buildSync({ entryPoints, outfile, bundle: true, platform: "node", format: "esm" });
    expect(readFileSync(outfile, "utf8")).toMatch(/^#!\/usr\/bin\/env node\r?\n/);
    const explain = (input) => spawnSync(process.execPath, [outfile, "explain", "-"], { input, encoding: "utf8" });
    expect(explain(hex)).toMatchObject({ status: 0, stderr: "", stdout: expect.stringContaining(hash) });
    expect(explain("0x00")).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/^aptos-sdk: .*\n$/),
    });
  });
});

describe("explain", () => {
  test("gives a recorded transfer as text and as JSON", async () => {
    const { status, out } = await cli(["explain", hex]);
    expect(status).toBe(0);
    expect(out).toContain("0x1::aptos_account::transfer");
    expect(JSON.parse((await cli(["explain", hex, "--json"])).out)).toMatchObject({
      hash,
      maxGas: recorded.response.json.max_gas_amount,
      call: { args: recorded.given.payload.args.map((value) => ({ value, bytes: expect.stringMatching(/^0x/) })) },
      text: out,
    });
  });

  test("reads hex or bytes from a file or from standard input", async () => {
    const expected = await cli(["explain", hex]);
    const path = join(scratchFolder(), "transaction");
    const wrapped = hex.slice(2).toUpperCase().replace(/.{60}/g, "$&\r\n");
    for (const content of [bytesOf(hex), Buffer.from(`${hex}\n`), Buffer.from(`\uFEFF${wrapped}`, "utf16le")]) {
      writeFileSync(path, content);
      expect(await cli(["explain", path])).toEqual(expected);
      expect(await cli(["explain", "-"], { input: [content.subarray(0, 9), content.subarray(9)] })).toEqual(expected);
    }
  });

  test.each([
    [[hex.slice(0, 100)], [], /byte/],
    [["0xzz"], [], /as hex/],
    [[hex, "--network", "moon"], [], /mainnet, testnet/],
    [["-"], [], /as hex/],
    [["-"], Array(7).fill(new Uint8Array(2 ** 20)), /more than any transaction/],
  ])("refuses bad input (%#)", async (args, input, message) => {
    expect(await cli(["explain", ...args], { input })).toEqual({
      status: 1,
      out: "",
      err: expect.stringMatching(message),
    });
  });

  test("with a network, it simulates bytes and looks up a hash", async () => {
    const node = createTestNode();
    const { url, close } = await node.listen();
    onTestFinished(close);
    const aptos = createClient(url);
    const [alice, bob] = [generateAccount(), generateAccount()];
    node.fund(alice, 100_000_000n);
    const signed = await signTransaction(await aptos.build(alice, transfer({ to: bob, amount: 7n })), alice);
    const result = async (input) => JSON.parse((await cli(["explain", input, "--network", url, "--json"])).out).result;
    const balanceChanges = expect.arrayContaining([expect.objectContaining({ owner: bob.address, amount: "7" })]);

    expect(await result(toHex(encodeTransaction(signed)))).toMatchObject({ simulated: true, balanceChanges });
    expect(node.getBalance(bob)).toBe(0n);
    const receipt = await aptos.wait(await aptos.submit(signed));
    expect(await result(receipt.hash)).toMatchObject({ simulated: false, balanceChanges });
  });
});

describe("test-node", () => {
  async function fundedBalance(urls) {
    const aptos = createClient(urls);
    await aptos.fund("0xa", 5n);
    return aptos.getBalance("0xa");
  }

  test("serves until it is interrupted", async () => {
    let balance = 0n;
    const interrupted = async (out) => {
      balance = await fundedBalance(JSON.parse(out));
    };
    const close = vi.spyOn(Server.prototype, "close");
    const { status } = await cli(["test-node", "--port", "0", "--json"], { interrupted });
    expect([status, balance, close.mock.calls.length]).toEqual([0, 5n, 1]);
  });

  test('by default takes the two ports of the network "local"', async () => {
    const { listen } = Server.prototype;
    // Those ports may be in use, so free ones stand in for them.
    const spy = vi.spyOn(Server.prototype, "listen").mockImplementation(function (_, ...rest) {
      return listen.call(this, 0, ...rest);
    });
    let balance = 0n;
    const interrupted = async (out) => {
      const [url, faucetUrl] = out.match(/http\S+/g);
      balance = await fundedBalance({ url, faucetUrl });
    };
    expect((await cli(["test-node"], { interrupted })).status).toBe(0);
    expect([balance, spy.mock.calls.map(([port]) => port)]).toEqual([5n, [8080, 8081]]);
  });

  test("a port in use is a plain error", async () => {
    const { url, close } = await createTestNode().listen();
    onTestFinished(close);
    const { port } = new URL(url);
    const { status, err } = await cli(["test-node", "--port", port]);
    expect([status, err]).toEqual([1, expect.stringContaining(`cannot listen on port ${port}`)]);
  });
});
