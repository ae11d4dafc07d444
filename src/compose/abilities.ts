// What the chain lets a script do with a value of each type.
import type { Abilities } from "../move/bytecode/types.js";
import { abilityNames, formatType, isOption, structName } from "../move/format-type.js";
import { PRIMITIVES, type StructTag, type TypeTag } from "../move/type-tag.js";
import { PLAIN_STRUCTS } from "../move/value-codec.js";
import { invalidCall } from "./calls.js";
import { findStruct, type Modules } from "./modules.js";

export const CAN_COPY = 1;
export const CAN_DROP = 2;
const CAN_STORE = 4;
const IS_KEY = 8;
const OF_PRIMITIVES = CAN_COPY | CAN_DROP | CAN_STORE;

export const moduleOf = ({ address, module }: StructTag): string => `${address}::${module}`;

/** The types directly inside a type. */
export function partsOf(tag: TypeTag): TypeTag[] {
  if (tag.type === "vector") return [tag.of];
  if (tag.type === "function") return [...tag.params, ...tag.returns].map(({ of }) => of);
  return tag.type === "struct" ? tag.typeArgs : [];
}

export function abilitiesOf(tag: TypeTag, modules: Modules): Abilities {
  if (tag.type === "signer") return CAN_DROP;
  if (tag.type === "function") return tag.abilities;
  if (tag.type === "vector") return abilitiesOf(tag.of, modules) & OF_PRIMITIVES;
  if (tag.type !== "struct") return OF_PRIMITIVES;
  const declared = findStruct(modules, moduleOf(tag), tag.name);
  let { abilities } = declared;
  for (const [i, typeArg] of tag.typeArgs.entries()) {
    if (declared.typeParams[i]?.isPhantom) continue;
    const inner = abilitiesOf(typeArg, modules);
    // A struct keeps `key` if its contents can be stored.
    abilities &= (inner & OF_PRIMITIVES) | (inner & CAN_STORE ? IS_KEY : 0);
  }
  return abilities;
}

/** Throws unless a type exists, is well formed, and has the abilities in `constraints`. */
export function checkTypeArgument(subject: string, tag: TypeTag, constraints: Abilities, modules: Modules): void {
  const typeParams = tag.type === "struct" ? findStruct(modules, moduleOf(tag), tag.name, subject).typeParams : [];
  if (tag.type === "struct" && typeParams.length !== tag.typeArgs.length) {
    invalidCall(subject, `${structName(tag)} takes ${typeParams.length} type arguments, got ${tag.typeArgs.length}`);
  }
  for (const [i, part] of partsOf(tag).entries()) {
    checkTypeArgument(subject, part, typeParams[i]?.constraints ?? 0, modules);
  }
  const lacking = constraints & ~abilitiesOf(tag, modules);
  if (!lacking) return;
  const names = abilityNames(lacking);
  invalidCall(subject, `${formatType(tag)} lacks ${names.join(" and ")}, which is required there`);
}

/** Whether a value of this type can be a constant in a script's bytes. */
export function isConstantType(tag: TypeTag): boolean {
  return tag.type === "vector" ? isConstantType(tag.of) : tag.type in PRIMITIVES;
}

/** Whether a transaction can carry a value of this type. Any other has to come from a call. */
export function isArgumentType(tag: TypeTag, modules: Modules): boolean {
  if (tag.type === "vector" || isOption(tag)) return partsOf(tag).every((part) => isArgumentType(part, modules));
  if (tag.type !== "struct") return tag.type in PRIMITIVES;
  if (structName(tag) in PLAIN_STRUCTS) return true;
  // Only the compiler can make a function with this name, and it does so for a public struct or enum.
  const pack = `pack$${tag.name}$`;
  const functions = [...(modules.get(moduleOf(tag))?.functions ?? [])];
  const isPublic = functions.some(([name, { visibility }]) => `${name}$`.startsWith(pack) && visibility === "public");
  return isPublic && (abilitiesOf(tag, modules) & (CAN_COPY | IS_KEY)) === CAN_COPY;
}
