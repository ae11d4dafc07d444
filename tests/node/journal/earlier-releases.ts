import { cancelPayment, speedUpPayment } from "aptos-sdk";
import { expect, test, vi } from "vitest";
import { EARLIER_COMMITS, hasEarlierReleases, loadRelease } from "../../sending/earlier-releases.js";
import { createWorld, failureOf } from "../../sending/world.js";
import { temporaryPaths } from "./processes.js";

/** What a shared journal promises while some workers run an earlier release. `open` returns the same journal of each. */
export function testEarlierReleases(open) {
  const newPath = temporaryPaths();

  test.for(EARLIER_COMMITS)("a worker at %s follows a speed-up, and pays no cancelled key", async (commit, context) => {
    context.skip(!hasEarlierReleases(), "this checkout lacks the history");
    const release = await loadRelease(commit, newPath(commit));
    const [journal, earlierJournal] = open(release);
    const { node, client, alice, pay, paid } = createWorld(journal, { blockFilter: ({ gasPrice }) => gasPrice > 100n });
    const earlier = release.createClient({ network: "local", fetch: node.fetch, journal: earlierJournal });
    const send = (idempotencyKey, signer = alice) => earlier.send(signer, pay(5n), { idempotencyKey });
    const inMempool = () => vi.waitUntil(() => node.pending().length, 30_000);

    const slow = send("slow");
    await inMempool();
    const { receipt } = await speedUpPayment(client(), alice, "slow");
    expect((await slow).hash).toBe(receipt.hash);

    const stuck = failureOf(send("stuck"));
    await inMempool();
    await failureOf(cancelPayment(client(), alice, "stuck", { timeoutMs: 0 }));
    node.advanceTime(61);
    node.configure({ blockFilter: () => true });
    expect((await stuck).code).toMatch(/unsupported|damaged_store/);
    expect(await cancelPayment(client(), alice, "stuck")).toEqual({ state: "cancelled" });
    expect((await failureOf(send("stuck"))).code).toBe("unsupported");

    // This worker has found its key free, and is signing when the key is cancelled.
    const overtaken = {
      ...alice,
      authenticate: (message) => cancelPayment(client(), alice, "unused").then(() => alice.authenticate(message)),
    };
    expect((await failureOf(send("unused", overtaken))).code).toMatch(/unsupported|damaged_store/);
    await send("another");
    expect(paid()).toBe(10n);
  });
}
