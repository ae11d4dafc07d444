import { type Argument, type Call, invalidCall } from "./calls.js";
import { argumentsOf } from "./slots.js";

/** Returns how many signers a script declares: `given`, or as many as its calls use and at least the sender. */
export function countSigners(calls: readonly Call[], given: number | undefined): number {
  const neededBy = ({ value }: Argument) => (value.kind === "signer" ? value.index + 1 : 0);
  const args = argumentsOf(calls);
  const count = given ?? args.reduce((most, argument) => Math.max(most, neededBy(argument)), 1);
  const beyond = args.find((argument) => neededBy(argument) > count);
  if (beyond) invalidCall(beyond.subject, `it is ${beyond.value.name}, but the option signers is only ${count}`);
  return count;
}
