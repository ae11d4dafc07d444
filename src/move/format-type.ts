import { ABILITIES, type Passed, type StructTag, type TypeTag } from "./type-tag.js";

const PREFIXES = { reference: "&", mutable: "&mut ", value: "" };

/** `address::module::name`, with no type arguments. */
export function structName({ address, module, name }: StructTag): string {
  return `${address}::${module}::${name}`;
}

export function isOption(tag: TypeTag): boolean {
  return tag.type === "struct" && structName(tag) === "0x1::option::Option";
}

export function abilityNames(abilities: number): string[] {
  return ABILITIES.filter((_, bit) => (abilities >> bit) & 1);
}

/**
 * Returns a type as Move writes it, with addresses in AIP-40 form, so that equal types are equal text.
 *
 * @example
 * formatType(parseType("vector< 0x01::string::String >")); // "vector<0x1::string::String>"
 */
export function formatType(tag: TypeTag): string {
  if (tag.type === "vector") return `vector<${formatType(tag.of)}>`;
  if (tag.type === "struct") {
    const typeArgs = tag.typeArgs.map(formatType).join(", ");
    return `${structName(tag)}${typeArgs && `<${typeArgs}>`}`;
  }
  if (tag.type !== "function") return tag.type;
  const list = (items: Passed[]) => items.map((item) => PREFIXES[item.type] + formatType(item.of)).join(", ");
  const abilities = abilityNames(tag.abilities).join(" + ");
  return `|${list(tag.params)}|(${list(tag.returns)})${abilities && ` has ${abilities}`}`;
}
