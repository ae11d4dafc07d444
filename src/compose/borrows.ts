// Which references are alive, and what each one points into.
import { invalidCall, type Value } from "./calls.js";

export interface Reference {
  /** What an error calls it. */
  name: string;
  isMutable: boolean;
  /** Every value that it may point into, and every reference that it was made from. */
  sources: ReadonlySet<Value>;
}

export class Borrows {
  /** The results that are references and will be used again. */
  private readonly results = new Map<Value, Reference>();
  /** The references that are arguments of the call being made. */
  private passed: Reference[] = [];

  /** Returns a live reference into `value`. */
  private find(value: Value, onlyMutable: boolean): Reference | undefined {
    if (!this.passed.length && !this.results.size) return undefined;
    const blocks = ({ sources, isMutable }: Reference) => sources.has(value) && (isMutable || !onlyMutable);
    return this.passed.find(blocks) ?? [...this.results.values()].find(blocks);
  }

  isBorrowed(value: Value): boolean {
    return !!this.find(value, false);
  }

  /** Throws if a live reference forbids a use. To change or move a value is exclusive, and to read it is not. */
  check(subject: string, value: Value, isExclusive: boolean): void {
    const rival = this.find(value, !isExclusive);
    if (rival) invalidCall(subject, `${value.name} is still borrowed by ${rival.name}`);
  }

  /** Notes that the call being made takes a reference to `value`, or `value` itself if that is a reference. */
  lend(value: Value, isMutable: boolean): void {
    const sources = new Set(this.results.get(value)?.sources).add(value);
    this.passed.push({ name: "another argument of this call", isMutable, sources });
  }

  /** Notes the last use of a result that is a reference. */
  release(value: Value): void {
    this.results.delete(value);
  }

  /** Ends a call. A `&mut` result borrows from its `&mut` arguments, and a `&` result from all its references. */
  endCall(references: readonly Value[]): void {
    for (const result of references) {
      const isMutable = result.type.type === "mutable";
      const lenders = this.passed.filter((argument) => argument.isMutable || !isMutable);
      const sources = new Set(lenders.flatMap((argument) => [...argument.sources]));
      this.results.set(result, { name: `${result.name}, a reference that is used later`, isMutable, sources });
    }
    this.passed = [];
  }
}
