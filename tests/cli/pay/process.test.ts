// The command as a process of its own: killed, and on a terminal.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { formatApt } from "aptos-sdk";
import { fileKeyStorage } from "aptos-sdk/node";
import { createKeyStore } from "aptos-sdk/signers";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { bundle, CRASH_SEEDS, randomNumbers, run, temporaryPaths } from "../../node/journal/processes.js";
import { needServer } from "../../node/journal/servers.js";
import { range, SUBMITS } from "../../sending/world.js";
import { A, B, createOffice, csv } from "./office.js";

/** CRASH_ROWS asks for a longer list, which is killed more often. */
const ROWS = Number(process.env.CRASH_ROWS ?? 120);
const KILLS = Math.max(4, Math.ceil(ROWS / 250));
const NOBODY = 65534;
const newPath = temporaryPaths();
let command: string;

beforeAll(async () => {
  command = await bundle("src/cli/main.ts", newPath);
});

async function servedOffice(list, options) {
  const office = createOffice(list, options);
  const server = await office.node.listen();
  onTestFinished(server.close);
  return { ...office, args: (how) => office.argsFor({ network: server.url, ...how }) };
}

test.each(CRASH_SEEDS)(
  "a list that is killed at random, and run again until it ends, pays each row once (seed %i)",
  async (seed) => {
    const random = randomNumbers(seed);
    // Half of the rows are equal in all but their ids.
    const payees = range(ROWS).map((i) => (i % 2 ? A : `0xf${`${i}`.padStart(63, "0")}`));
    const lines = payees.map((to, i) => `k${i},${to},${formatApt(i % 2 ? 1 : i + 1)}`);
    const { node, payer, args, save, results } = await servedOffice(csv(...lines));
    const committed = () => Number(node.getSequenceNumber(payer));

    let kills = 0;
    for (; ; kills++) {
      const { ended, kill } = run(command, ...args());
      const target = committed() + random(ROWS / KILLS);
      // The kill lands before the node has a submission, before its reply, or later in whatever comes next.
      const moment = random(3);
      const delayMs = random(100);
      async function killer(_, handle) {
        const reply = moment ? await handle() : Response.error();
        if (moment === 2) sleep(delayMs).then(kill);
        else if (kill()) await ended;
        return reply;
      }
      const when = () => kills < KILLS && committed() >= target;
      const disarm = node.inject(killer, { on: SUBMITS, when });
      const { code, output } = await ended;
      disarm();
      if (code === 0) break;
      expect(code, output).toBe(null);
      expect(results().filter(({ status }) => status === "unpaid")).toEqual([]);
      // Sometimes what was signed has expired by the next run, and sometimes the list has been sorted.
      if (random(2)) node.advanceTime(90);
      if (random(2)) save(csv(...lines.reverse()));
    }

    // On a busy machine a delayed kill comes after many rows, so the number of kills varies.
    expect(kills).toBeGreaterThan(0);
    const owed = payees.map((to, i) => BigInt(to === A ? ROWS / 2 : i + 1));
    expect(payees.map((to) => node.getBalance(to))).toEqual(owed);
    const onChain = new Set(node.committed().map(({ hash }) => hash));
    const reported = new Set(results().map(({ status, hash }) => status === "paid" && onChain.has(hash) && hash));
    expect([reported.size, reported.has(false)]).toEqual([ROWS, false]);
    if (process.env.CRASH_ROWS) console.log(`${ROWS} rows, ${kills} kills, ${onChain.size} transactions`);
  },
  60_000 + ROWS * 1000,
);

test("a list that is killed at its first submission still knows its journal", async () => {
  const { node, args, path, expectRefusal } = await servedOffice(csv(`a,${A},1`));
  const { ended, kill } = run(command, ...args());
  node.inject((_, handle) => handle().finally(() => kill() && ended), { on: SUBMITS });
  await ended;
  rmSync(path("journal"));
  await expectRefusal(/the one given does not exist/);
  expect(node.getBalance(A)).toBe(100_000_000n);
});

test.runIf(process.platform === "linux")("a list in a read-only folder is paid, and paid once", async () => {
  const { args, path, save, balances } = await servedOffice("");
  for (const folder of ["shared", "own"]) mkdirSync(path(folder));
  save(csv(`a,${A},1`), "shared/list.csv");
  for (const folder of [dirname(command), path("."), path("shared")]) chmodSync(folder, 0o555);
  chmodSync(path("own"), 0o777);
  // Root may write anywhere.
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  const words = [command, ...args({ list: "shared/list.csv", journal: "own/journal" })];
  const payOnce = async () => (await once(spawn(process.execPath, words, { ...user, stdio: "ignore" }), "close"))[0];
  const codes = [await payOnce(), await payOnce()];
  for (const folder of [dirname(command), path("."), path("shared")]) chmodSync(folder, 0o755);
  expect([codes, balances()[0]]).toEqual([[0, 0], 100_000_000n]);
  expect(readFileSync(path("own/list.results.csv"), "utf8")).toContain(",paid,");
});

describe.runIf(process.platform === "linux")("on a terminal", () => {
  const hasScript = spawnSync("script", ["--version"]).status === 0;

  /** Runs the command on a pseudo-terminal that `script` makes. */
  async function atTerminal(
    context,
    list,
    { prepare = async (office) => office.args({ flags: [] }), question = "? [y/N] " } = {},
  ) {
    needServer(context, hasScript, "script");
    const office = await servedOffice(list);
    const words = [process.execPath, command, ...(await prepare(office))].map((word) => `'${word}'`);
    const env = { ...process.env, TERM: "xterm", SHELL: "/bin/sh" };
    const child = spawn("script", ["--quiet", "--return", "--command", `exec ${words.join(" ")}`, "/dev/null"], {
      env,
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    let screen = "";
    child.stdout.on("data", (chunk) => {
      screen += chunk;
    });
    const ended = once(child, "close").then(([code]) => ({ code, screen }));
    const shows = (text) => vi.waitUntil(() => screen.includes(text), 50_000);
    await shows(question);
    return { ...office, ended, shows, type: (keys) => child.stdin.write(keys) };
  }

  test("it asks, draws its progress, and on Ctrl-C ends what is signed", async (context) => {
    const { node, type, shows, ended, balances } = await atTerminal(context, csv(`a,${A},1`, `b,${B},2`));
    node.holdBlocks();
    type("y\r");
    await shows("\r[------------------------] 0/2");
    await vi.waitUntil(() => node.pending().length === 2, 50_000);
    node.produceBlock(1);
    await shows("\r[############------------] 1/2");
    type("\u0003");
    await shows("1/2 Stopping");
    node.releaseBlocks();
    const { code, screen } = await ended;
    expect([code, balances()]).toEqual([0, [100_000_000n, 200_000_000n, 0n]]);
    expect(screen).toContain("Pay 2 rows, 3 APT on local? [y/N] y");
    expect(screen).toContain("\r\u001b[KPaid 2 of 2 rows, 3 APT.");
  });

  test("it asks for the key store's password, and does not show it", async (context) => {
    async function prepare({ args, path, payer }) {
      const store = await createKeyStore(fileKeyStorage(path("keys.json")), "hunter2", { cost: 14 });
      await store.add("payer", payer);
      return args({ key: "keys.json", flags: [] }).map((word) => word.replace("--key-file", "--key-store"));
    }
    const { type, shows, ended, balances } = await atTerminal(context, csv(`a,${A},1`), {
      prepare,
      question: "Password",
    });
    type("hunter3\u007f2\r");
    await shows("? [y/N] ");
    type("y\r");
    const { code, screen } = await ended;
    expect([code, balances()[0]]).toEqual([0, 100_000_000n]);
    expect(screen).toContain("[y/N] y");
    expect(screen).not.toContain("hunter");
  });

  test.for([
    ["Enter", "\r", 1],
    ["Ctrl-D", "\u0004", 1],
    ["Ctrl-C", "\u0003", 130],
  ])("%s at the question sends nothing", async ([, keys, status], context) => {
    const { node, type, ended } = await atTerminal(context, csv(`a,${A},1`));
    type(keys);
    expect([(await ended).code, node.committed()]).toEqual([status, []]);
  });
});
