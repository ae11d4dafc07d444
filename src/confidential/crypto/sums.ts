// Sums of many products, which are nearly all of a range proof's work. Both kinds follow Straus: the products share one
// run of doublings, and each adds entries from a table of its point's odd multiples.
//
// noble's own sums are for public scalars only, cannot pause, and cannot share a table between calls.
import { IDENTITY, type Point, Scalar } from "./group.js";
import type { Pace } from "./pace.js";

/** P, 3P, 5P and so on. The length is a power of two. */
export type Multiples = readonly Point[];

export type Product = readonly [scalar: bigint, multiples: Multiples];

/** A scalar is below 2^253, and below 2^254 with the order added. */
const SCALAR_BITS = 254;

export function oddMultiples(point: Point, count: number): Multiples {
  const twice = point.double();
  const multiples = [point];
  while (multiples.length < count) multiples.push((multiples.at(-1) as Point).add(twice));
  return multiples;
}

/** The width of the odd numbers that a table covers: 6 bits for 32 entries. */
const widthOf = (multiples: Multiples): number => 32 - Math.clz32(multiples.length);

/** Returns `points[index]` for a secret index. Like noble's `multiply`, it reads every entry. */
export function selectSecretly(points: readonly Point[], index: number): Point {
  let selected = points[0] as Point;
  for (let i = 1; i < points.length; i++) {
    const candidate = points[i] as Point;
    selected = i === index ? candidate : selected;
  }
  return selected;
}

/** Joye and Tunstall's regular form, lowest first: every scalar has as many digits, and every digit is odd. */
function regularDigits(scalar: bigint, width: number): number[] {
  const count = Math.ceil(SCALAR_BITS / width);
  // The form needs an odd number. The order is odd, and adding it leaves the product as it is.
  const odd = scalar + Scalar.ORDER * (1n - (scalar & 1n));
  // An odd number is Σ (2·window − mask)·2^(width·i) over the windows of this one, whose length is fixed by its top bit.
  const windows = (odd >> 1n) | (1n << BigInt(count * width - 1));
  const mask = 2 ** width - 1;
  return Array.from({ length: count }, (_, i) => 2 * Number((windows >> BigInt(i * width)) & BigInt(mask)) - mask);
}

/** For secret scalars: the additions, doublings and table reads are the same for all. The tables have one size. */
export async function secretSum(products: readonly Product[], pace: Pace): Promise<Point> {
  const width = widthOf((products[0] as Product)[1]);
  const digits = products.map(([scalar]) => regularDigits(scalar, width));
  let sum = IDENTITY;
  for (let place = Math.ceil(SCALAR_BITS / width) - 1; place >= 0; place--) {
    for (let i = 0; i < width; i++) sum = sum.double();
    for (const [i, [, multiples]] of products.entries()) {
      const digit = (digits[i] as number[])[place] as number;
      const sign = digit >> 31;
      const multiple = selectSecretly(multiples, (digit ^ sign) >> 1);
      sum = sum.add(selectSecretly([multiple, multiple.negate()], -sign));
    }
    await pace.pause();
  }
  return sum;
}

/** Files a product's entries under the bits at which they are added: its scalar's non-adjacent form. */
function fileByBit(addends: Point[][], [scalar, multiples]: Product): void {
  const span = 4 * multiples.length;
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
    const multiple = multiples[Math.abs(digit) >> 1] as Point;
    addends[bit]?.push(digit < 0 ? multiple.negate() : multiple);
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
