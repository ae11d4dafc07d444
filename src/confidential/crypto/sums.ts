// Sums of many products, which are nearly all of a range proof's work. Both kinds follow Straus: the products share one
// run of doublings, and each adds entries from a table of its point's odd multiples.
//
// noble's own sums are for public scalars only, cannot pause, and cannot share a table between calls.
import { IDENTITY, type Point, Scalar } from "./group.js";
import type { Pace } from "./pace.js";

/** …, −3P, −P, P, 3P, … The length is a power of two. A negation costs a quarter of an addition, so it is done once. */
export type Multiples = readonly Point[];

export type Product = readonly [scalar: bigint, multiples: Multiples];

/** The order is just over 2^252, so a scalar is below 2^254 even with the order added twice. */
const SCALAR_BITS = 254;

export function oddMultiples(point: Point, count: number): Multiples {
  const twice = point.double();
  const positive = [point];
  while (positive.length < count / 2) positive.push((positive.at(-1) as Point).add(twice));
  return [...positive.map((multiple) => multiple.negate()).reverse(), ...positive];
}

/** Returns digit·P, for a public odd digit. */
export function multipleAt(multiples: Multiples, digit: number): Point {
  return multiples[(multiples.length + digit - 1) / 2] as Point;
}

/** The bits of an index into a table. */
const widthOf = (multiples: Multiples): number => 31 - Math.clz32(multiples.length);

/** Returns `points[index]` for a secret index. Like noble's `multiply`, it reads every entry. */
export function selectSecretly(points: readonly Point[], index: number): Point {
  let selected = points[0] as Point;
  for (let i = 1; i < points.length; i++) {
    const candidate = points[i] as Point;
    selected = i === index ? candidate : selected;
  }
  return selected;
}

/**
 * Writes a scalar in Joye and Tunstall's regular form, lowest digit first, and returns each digit's index in a table.
 * Every scalar has as many digits, and all are odd, so no addition is skipped.
 */
function regularIndexes(scalar: bigint, width: number): number[] {
  const count = Math.ceil(SCALAR_BITS / width);
  // The form needs an odd number. The order is odd, and adding it once or twice leaves the product as it is.
  const odd = scalar + Scalar.ORDER * (1n + (scalar & 1n));
  // Index i holds the digit 2i − (2^width − 1). So the indexes are the digits of (odd + 2^(count·width) − 1) / 2.
  const indexes = (odd >> 1n) | (1n << BigInt(count * width - 1));
  return Array.from({ length: count }, (_, i) => Number(BigInt.asUintN(width, indexes >> BigInt(i * width))));
}

/** For secret scalars: the additions, doublings and table reads are the same for all. The tables have one size. */
export async function secretSum(products: readonly Product[], pace: Pace): Promise<Point> {
  const width = widthOf((products[0] as Product)[1]);
  const indexes = products.map(([scalar]) => regularIndexes(scalar, width));
  let sum = IDENTITY;
  for (let place = Math.ceil(SCALAR_BITS / width) - 1; place >= 0; place--) {
    for (let i = 0; i < width; i++) sum = sum.double();
    for (const [i, [, multiples]] of products.entries()) {
      sum = sum.add(selectSecretly(multiples, (indexes[i] as number[])[place] as number));
    }
    await pace.pause();
  }
  return sum;
}

/** Files a product's entries under the bits at which they are added: its scalar's non-adjacent form. */
function fileByBit(addends: Point[][], [scalar, multiples]: Product): void {
  const span = 2 * multiples.length;
  const mask = BigInt(span - 1);
  const step = widthOf(multiples) + 1;
  for (let rest = scalar, bit = 0; rest > 0n; ) {
    const low = Number(rest & mask);
    if (low % 2 === 0) {
      const zeros = low ? 31 - Math.clz32(low & -low) : step;
      rest >>= BigInt(zeros);
      bit += zeros;
      continue;
    }
    const digit = low > span / 2 ? low - span : low;
    (addends[bit] as Point[]).push(multipleAt(multiples, digit));
    rest = (rest - BigInt(digit)) >> BigInt(step);
    bit += step;
  }
}

/** For public scalars only: its time depends on them. */
export async function publicSum(products: readonly Product[], pace: Pace): Promise<Point> {
  const addends = Array.from({ length: SCALAR_BITS }, (): Point[] => []);
  for (const product of products) fileByBit(addends, product);
  let sum = IDENTITY;
  for (const [i, points] of addends.reverse().entries()) {
    sum = sum.double();
    for (const point of points) sum = sum.add(point);
    if (i % 16 === 0) await pace.pause();
  }
  return sum;
}
