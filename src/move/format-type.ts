import { ABILITIES, type Passed, type StructTag, type TypeTag } from "./type-tag.js";

const PREFIXES = { reference: "&", mutable: "&mut ", value: "" };

/** `address::module::name`, with no type arguments. */
export function structName({ address, module, name }: StructTag): string {
  return `${address}::${module}::${name}`;
}

/** Writes a type as Move does, with addresses in AIP-40 form, so that equal types give equal text. */
export function formatType(tag: TypeTag): string {
  if (tag.type === "vector") return `vector<${formatType(tag.of)}>`;
  if (tag.type === "struct") {
    const typeArgs = tag.typeArgs.map(formatType).join(", ");
    return `${structName(tag)}${typeArgs && `<${typeArgs}>`}`;
  }
  if (tag.type !== "function") return tag.type;
  const list = (items: Passed[]) => items.map((item) => PREFIXES[item.type] + formatType(item.of)).join(", ");
  const abilities = ABILITIES.filter((_, bit) => (tag.abilities >> bit) & 1).join(" + ");
  return `|${list(tag.params)}|(${list(tag.returns)})${abilities && ` has ${abilities}`}`;
}
