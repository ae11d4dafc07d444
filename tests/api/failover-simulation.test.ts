// The send queue's fault simulation, with two nodes: the first dies for a while, and the second lags.
import { expect, test, vi } from "vitest";
import { simulateFaults } from "../sending/fault-simulation.js";
import { pause } from "../support/virtual-time.js";
import { DEATHS } from "./cluster.js";

const SEEDS = Number(process.env.FUZZ_RUNS ?? 30);
const LAG_MS = 1500;
let askedOfSecond = 0;

vi.mock("aptos-sdk/testing", async (original) => {
  const testing = await original();
  function createTestNode(options) {
    const node = testing.createTestNode(options);
    const seen = [];
    const lag = {
      get laggingAt() {
        return seen.findLast(({ at }) => at <= performance.now() - LAG_MS)?.version ?? seen[0]?.version ?? 0n;
      },
    };
    // It passes submissions on at once, as a full node does.
    const when = ({ url, method }) => {
      seen.push({ at: performance.now(), version: node.version });
      return url.host === "b.invalid" && (method === "GET" || url.pathname.endsWith("simulate"));
    };
    node.inject(lag, { when, times: Number.POSITIVE_INFINITY });
    return node;
  }
  return { ...testing, createTestNode };
});

vi.mock("../sending/faulty-world.js", async (original) => {
  const { createFaultyWorld } = await original();
  function withTwoNodes(random, keys) {
    const world = createFaultyWorld(random, keys);
    const { fetch } = world.clientOptions;
    let death;
    function twoNodes(url, init) {
      const isSecond = url.includes("b.invalid");
      if (isSecond) askedOfSecond++;
      if (isSecond || !death) return fetch(url, init);
      return random() < 0.3 ? fetch(url, init).then(death) : death();
    }
    async function outage() {
      await pause(random() ** 2 * 3000);
      death = world.pick(...Object.values(DEATHS));
      await pause(random() * 60_000);
      death = undefined;
    }
    const clientOptions = { ...world.clientOptions, url: ["http://a.invalid", "http://b.invalid"], fetch: twoNodes };
    return { ...world, clientOptions, disturb: () => [...world.disturb(), outage()] };
  }
  return { createFaultyWorld: withTwoNodes };
});

test("through a failover to a node that lags, every call settles truthfully, once and in order", async () => {
  const all = [];
  for (let seed = 0; seed < SEEDS; seed++) {
    const { outcomes, style, violations } = await simulateFaults(seed);
    expect(violations, `seed ${seed}`).toEqual([]);
    if (style.isCapable) all.push(...outcomes);
  }
  expect(askedOfSecond).toBeGreaterThan(SEEDS);
  expect(all.filter((outcome) => outcome === "confirmed").length / all.length).toBeGreaterThan(0.8);
}, 3_600_000);
