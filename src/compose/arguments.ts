// Matches what a caller gave to a function's parameters.

import { decode, encode } from "../bcs/codec.js";
import { fail } from "../errors.js";
import { isRecord } from "../guards.js";
import type { Scope } from "../move/abi-cache.js";
import { checkCount, type OwnCall } from "../move/call.js";
import { isOption } from "../move/format-type.js";
import { type ArgsForm, isValueObject } from "../move/official-values.js";
import type { TypeTag } from "../move/type-tag.js";
import { type MoveValue, valueCodec } from "../move/value-codec.js";
import { abilitiesOf, CAN_COPY, isArgumentType, partsOf } from "./abilities.js";
import { type Argument, invalidCall, type PlainValue, type SignerValue, type Value, type ValueType } from "./calls.js";
import type { Modules } from "./modules.js";
import { Placeholder } from "./script-value.js";
import { valueType } from "./signature.js";

export interface ArgumentContext {
  script: symbol;
  sender: SignerValue;
  modules: Modules;
  scope: Scope;
  /** Whose rules the plain values follow, if not ours. */
  form: ArgsForm | undefined;
}

function holdsPlaceholder(given: unknown): boolean {
  if (given instanceof Placeholder) return true;
  const isContainer = Array.isArray(given) || (isRecord(given) && given.constructor === Object);
  return isContainer && Object.values(given).some(holdsPlaceholder);
}

function earlierValue(subject: string, wanted: ValueType, given: Placeholder, context: ArgumentContext): Value {
  if (given.script !== context.script) fail("invalid_argument", `${subject}: it belongs to another script`);
  const { name, type } = given.standsFor;
  if (type.text !== wanted.text) invalidCall(subject, `expected ${wanted.text}, but ${name} is ${type.text}`);
  if (wanted.type === "mutable" && type.type === "reference") {
    invalidCall(subject, `the function changes it, but ${name} is a reference that allows only reading`);
  }
  if (wanted.type === "value" && type.type !== "value" && !(abilitiesOf(type.of, context.modules) & CAN_COPY)) {
    invalidCall(subject, `the function keeps it, but ${name} is only a reference, and ${type.text} lacks copy`);
  }
  return given.standsFor;
}

/** The chain takes an empty option even of a struct that it could not build, such as a token's royalty. */
function isEmptyOptionOfStruct(tag: TypeTag, given: unknown): boolean {
  const isEmpty = isValueObject(given) ? given.bcsToBytes()[0] === 0 : given === null || given === undefined;
  return isEmpty && isOption(tag) && partsOf(tag)[0]?.type === "struct";
}

function plainValue(subject: string, type: ValueType, given: unknown, context: ArgumentContext): PlainValue {
  const { of: tag, text } = type;
  if (tag.type === "signer") {
    invalidCall(subject, "expected script.signer(n), or a signer that an earlier call returned");
  }
  if (!isEmptyOptionOfStruct(tag, given) && !isArgumentType(tag, context.modules)) {
    invalidCall(subject, `a transaction cannot carry ${text}, so it has to be the result of an earlier call`);
  }
  const codec = context.scope.memo(`argument ${context.form} ${text}`, () =>
    valueCodec(tag, context.scope, context.form),
  );
  const bytes = encode(codec, given, `${subject} (${text})`);
  return { kind: "plain", name: "its value", type, bytes, value: decode(codec, bytes) as MoveValue };
}

function toValue(subject: string, wanted: ValueType, given: unknown, context: ArgumentContext): Value {
  if (given instanceof Placeholder) return earlierValue(subject, wanted, given, context);
  if (given instanceof Promise) fail("invalid_argument", `${subject}: got a promise. Await it first`);
  const type: ValueType = wanted.type === "value" ? wanted : { type: "value", of: wanted.of, text: wanted.text };
  if (!holdsPlaceholder(given)) return plainValue(subject, type, given, context);

  if (!Array.isArray(given)) {
    invalidCall(subject, "a result cannot be a field of a plain value. Make that value with a call");
  }
  if (wanted.of.type !== "vector") {
    invalidCall(subject, `expected ${wanted.text}, got an array. Take a result out of it: const [result] = await ...`);
  }
  const itemType = valueType({ type: "value", of: wanted.of.of });
  const items = Array.from(given, (item, i) => argumentOf(`${subject} at [${i}]`, itemType, item, context));
  return { kind: "vector", name: "its vector", type, items };
}

function argumentOf(subject: string, wanted: ValueType, given: unknown, context: ArgumentContext): Argument {
  return { subject, passing: wanted.type, value: toValue(subject, wanted, given, context) };
}

/** Returns one argument for each parameter. A leading signer that the caller left out is the sender. */
export function matchArguments(
  subject: string,
  params: readonly ValueType[],
  call: OwnCall,
  context: ArgumentContext,
): Argument[] {
  const given: readonly unknown[] = call.bcsArgs ?? call.args ?? [];
  let leadingSigners = 0;
  while (params[leadingSigners]?.text === "signer") leadingSigners++;
  // Only a placeholder can be a signer, so anything else in first place shows that the signers were left out.
  const first = given[0];
  const namesSigners =
    first instanceof Placeholder && (first.standsFor.type.text === "signer" || given.length === params.length);
  const defaultSigners = namesSigners ? 0 : leadingSigners;
  // Sent by itself, such a call gets the sender and then the secondary signers, so the sender in each place is a guess.
  if (defaultSigners > 1) {
    const advice = "Add it with script.call, and name each with script.signer(n)";
    invalidCall(subject, `it takes ${defaultSigners} signers, and only one can default to the sender. ${advice}`);
  }
  const what = defaultSigners ? "arguments after its signers" : "arguments";
  checkCount(subject, what, params.length - defaultSigners, given);

  return params.map((param, i): Argument => {
    if (i < defaultSigners) return { subject: `${subject}, its signer`, passing: param.type, value: context.sender };
    const position = i - defaultSigners;
    const place = `${subject}, argument ${position + 1}`;
    const encoded = call.bcsArgs?.[position];
    const value = encoded === undefined ? given[position] : decode(valueCodec(param.of, context.scope), encoded, place);
    return argumentOf(place, param, value, context);
  });
}
