// The inner-product argument: section 3 of "Bulletproofs" (Bünz and others, 2018), in the paper's letters.
//
// Nothing here is secret. The range proof of section 4.1 sends a and b in the clear, since sL and sR have blinded
// them, and this argument only makes that message shorter. So it uses the fast sums.
import { utf8 } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { u64 } from "../../bcs/integers.js";
import { innerProduct, type Point, pointBytes, reduce, Scalar, scalarBytes } from "./group.js";
import type { Pace } from "./pace.js";
import { oddMultiples, type Product, publicSum } from "./sums.js";
import type { Transcript } from "./transcript.js";

/**
 * A vector of n points that have not been worked out. Its item i is the sum of the products i, i + n, i + 2n and so on.
 * The paper folds g and h in each round, which is a multiplication for each point. Here a fold only changes weights.
 */
type LazyVector = readonly Product[];

/** Once an item has this many products, it pays to work the items out. */
const MAX_PRODUCTS = 8;
/** For points that are used in a few sums only. */
const TABLE_SIZE = 16;

export interface InnerProductClaim {
  readonly a: readonly bigint[];
  readonly b: readonly bigint[];
  readonly g: LazyVector;
  readonly h: LazyVector;
  readonly U: Point;
}

function halves(scalars: readonly bigint[]): [low: bigint[], high: bigint[]] {
  return [scalars.slice(0, scalars.length / 2), scalars.slice(scalars.length / 2)];
}

/** The products of ⟨scalars, one half of the vector⟩. */
function timesHalf(scalars: readonly bigint[], vector: LazyVector, half: "low" | "high"): Product[] {
  const start = half === "low" ? 0 : scalars.length;
  return vector.flatMap(([weight, multiples], i): Product[] => {
    const scalar = scalars[(i % (2 * scalars.length)) - start];
    return scalar === undefined ? [] : [[Scalar.mul(scalar, weight), multiples]];
  });
}

/** low·(the low half) + high·(the high half), for a vector of n points. */
function foldPoints(vector: LazyVector, n: number, low: bigint, high: bigint): LazyVector {
  return vector.map(([weight, multiples], i) => [Scalar.mul(weight, i % n < n / 2 ? low : high), multiples]);
}

function foldScalars(scalars: readonly bigint[], low: bigint, high: bigint): bigint[] {
  const [lows, highs] = halves(scalars);
  return lows.map((item, i) => Scalar.create(low * item + high * (highs[i] as bigint)));
}

async function workOut(vector: LazyVector, n: number, pace: Pace): Promise<LazyVector> {
  const items: Product[] = [];
  for (let item = 0; item < n; item++) {
    const products = vector.filter((_, i) => i % n === item);
    items.push([1n, oddMultiples(await publicSum(products, pace), TABLE_SIZE)]);
  }
  return items;
}

/** Returns each round's L and R, and then the last a and b. */
export async function proveInnerProduct(
  transcript: Transcript,
  claim: InnerProductClaim,
  pace: Pace,
): Promise<Uint8Array[]> {
  let { a, b, g, h } = claim;
  const U = oddMultiples(claim.U, TABLE_SIZE);
  const rounds = Math.log2(a.length);
  const proof: Uint8Array[] = [];
  transcript.append("dom-sep", utf8("ipp v1"));
  transcript.append("n", encode(u64, a.length));

  async function send(label: string, products: Product[]): Promise<void> {
    const bytes = pointBytes(await publicSum(products, pace));
    transcript.append(label, bytes);
    proof.push(bytes);
  }

  for (let round = 1; round <= rounds; round++) {
    const n = a.length;
    if (g.length === n * MAX_PRODUCTS && round < rounds)
      [g, h] = [await workOut(g, n, pace), await workOut(h, n, pace)];
    const [aLow, aHigh] = halves(a);
    const [bLow, bHigh] = halves(b);
    await send("L", [...timesHalf(aLow, g, "high"), ...timesHalf(bHigh, h, "low"), [innerProduct(aLow, bHigh), U]]);
    await send("R", [...timesHalf(aHigh, g, "low"), ...timesHalf(bLow, h, "high"), [innerProduct(aHigh, bLow), U]]);

    const u = reduce(transcript.challenge("u", 64));
    const uInverse = Scalar.inv(u);
    a = foldScalars(a, u, uInverse);
    b = foldScalars(b, uInverse, u);
    g = foldPoints(g, n, uInverse, u);
    h = foldPoints(h, n, u, uInverse);
    pace.report(round / rounds);
  }
  return [...proof, ...[...a, ...b].map(scalarBytes)];
}
