// Finds a small v from v·G, by Shanks's baby steps and giant steps.
//
// This is the one place where time depends on a secret, as it must in any such search. It takes as many steps for
// every v below 2^16, which covers each chunk of a transfer. But the inversions and the table's reads depend on v.
// A larger chunk takes time in proportion to its size.
import { normalizeZ } from "@noble/curves/abstract/curve.js";
import { ed25519 } from "@noble/curves/ed25519.js";
import type { Point } from "./group.js";
import type { Pace } from "./pace.js";

const Edwards = ed25519.Point;
type EdwardsPoint = InstanceType<typeof Edwards>;

/** How many steps share one inversion, at most. */
const BATCH = 256;

/** The multiples of the base from 0 to `reach`. */
interface BabySteps {
  readonly reach: number;
  /** By a multiple's y, which its negative shares: whichever of the two has an even x. */
  readonly byY: Map<bigint, number>;
}

/** A table, and how far it searches. Only a chunk of more than 256 credits can need the second. */
const STAGES = [
  { end: 2 ** 24, table: { reach: 2 ** 12, byY: new Map<bigint, number>() } },
  { end: 2 ** 32, table: { reach: 2 ** 15, byY: new Map<bigint, number>() } },
];

/**
 * An element of ristretto255 is four points of the Edwards curve, and times 4 they are one. So coordinates can be
 * compared, which saves the square root that encoding a point takes.
 */
function timesFour(point: EdwardsPoint): EdwardsPoint {
  return point.double().double();
}

const BASE = timesFour(Edwards.BASE);
const baseTimes = (count: number): EdwardsPoint => BASE.multiplyUnsafe(BigInt(count));

/** Returns start, start + step and so on. Their X and Y are the affine x and y. */
function walk(start: EdwardsPoint, step: EdwardsPoint, count: number): EdwardsPoint[] {
  const points = [start];
  while (points.length < count) points.push((points.at(-1) as EdwardsPoint).add(step));
  return normalizeZ(Edwards, points);
}

const signOf = ({ X }: EdwardsPoint): number => 1 - 2 * Number(X & 1n);

async function fill({ reach, byY }: BabySteps, pace: Pace): Promise<void> {
  while (byY.size <= reach) {
    const first = byY.size;
    const points = walk(baseTimes(first), BASE, Math.min(BATCH, reach + 1 - first));
    for (const [i, point] of points.entries()) byY.set(point.Y, signOf(point) * (first + i));
    await pace.pause();
  }
}

async function search(target: EdwardsPoint, table: BabySteps, end: number, pace: Pace): Promise<number | undefined> {
  await fill(table, pace);
  const stride = 2 * table.reach;
  const giantStep = baseTimes(stride).negate();
  let start = target.subtract(baseTimes(table.reach));
  // Giant step i covers the values from i·stride to (i + 1)·stride. The first batch covers 16 bits.
  for (let done = 0, count = 2 ** 16 / stride; done * stride < end; done += count, count = Math.min(done, BATCH)) {
    const points = walk(start, giantStep, count);
    let found: number | undefined;
    for (const [i, point] of points.entries()) {
      const offset = table.byY.get(point.Y);
      if (offset !== undefined) found = (done + i) * stride + table.reach + signOf(point) * offset;
    }
    if (found !== undefined) return found;
    start = (points.at(-1) as EdwardsPoint).add(giantStep);
    await pace.pause();
  }
  return undefined;
}

/** Returns `undefined` if the point is no multiple of G up to `limit`. */
export async function logarithm(point: Point, limit: number, pace: Pace): Promise<bigint | undefined> {
  const target = timesFour(Edwards.fromAffine(point.toAffine()));
  for (const { table, end } of STAGES) {
    const found = await search(target, table, Math.min(end, limit), pace);
    if (found !== undefined) return BigInt(found);
    if (end >= limit) break;
  }
  return undefined;
}
