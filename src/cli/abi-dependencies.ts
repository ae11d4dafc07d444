import type { ModuleAbi, StructAbi, StructTag, TypeTag } from "../index.js";
import { hidesVariants, moduleIdOf } from "../move/abi-cache.js";
import { structName } from "../move/format-type.js";
import { parsePassed } from "../move/parse-type.js";
import { PLAIN_STRUCTS } from "../move/value-codec.js";
import { sortedBy } from "./abi-json.js";

/** Returns the ABI of `address::name`, or `undefined` if it cannot be found. */
export type FindModule = (moduleId: string) => Promise<ModuleAbi | undefined>;

/** The structs whose layout a value of this type may need. */
function structsIn(tag: TypeTag): StructTag[] {
  if (tag.type === "vector") return structsIn(tag.of);
  if (tag.type !== "struct") return [];
  const name = structName(tag);
  if (Object.hasOwn(PLAIN_STRUCTS, name)) return [];
  return [...(name === "0x1::option::Option" ? [] : [tag]), ...tag.typeArgs.flatMap(structsIn)];
}

function structsNamed(types: readonly string[], owner: { generic_type_params?: readonly unknown[] }): StructTag[] {
  const placeholders = owner.generic_type_params?.map((): TypeTag => ({ type: "bool" }));
  return types.flatMap((type) => {
    try {
      return structsIn(parsePassed(type, placeholders).of);
    } catch {
      // An unknown type is reported by the call that uses it.
      return [];
    }
  });
}

function structsHeldBy(struct: StructAbi): StructTag[] {
  const fields = [struct, ...(struct.variants ?? [])].flatMap((holder) => holder.fields);
  const types = fields.map(({ type }) => type);
  return structsNamed(types, struct);
}

/** Adds the structs that a module uses from others, at any depth, and names those whose layout is not known. */
export async function withDependencies(
  abi: ModuleAbi,
  find: FindModule,
): Promise<{ abi: ModuleAbi; missing: string[] }> {
  const wanted = [
    ...abi.exposed_functions.flatMap((called) => structsNamed([...called.params, ...called.return], called)),
    ...abi.structs.flatMap(structsHeldBy),
  ];
  const seen = new Set<string>();
  const used = new Map<ModuleAbi, Set<StructAbi>>();
  const missing = abi.structs.filter(hidesVariants).map(({ name }) => `${moduleIdOf(abi)}::${name}`);
  // The list grows while it is walked.
  for (const { address, module, name } of wanted) {
    const moduleId = `${address}::${module}`;
    const id = `${moduleId}::${name}`;
    if (moduleId === moduleIdOf(abi) || seen.has(id)) continue;
    seen.add(id);
    const owner = await find(moduleId);
    const struct = owner?.structs.find((candidate) => candidate.name === name);
    if (owner && struct && !hidesVariants(struct)) {
      used.set(owner, (used.get(owner) ?? new Set<StructAbi>()).add(struct));
      wanted.push(...structsHeldBy(struct));
    } else missing.push(id);
  }
  const dependencies = [...used].map(([owner, structs]) => ({
    address: owner.address,
    name: owner.name,
    exposed_functions: [],
    structs: owner.structs.filter((struct) => structs.has(struct)),
  }));
  return { abi: used.size ? { ...abi, dependencies: sortedBy(dependencies, moduleIdOf) } : abi, missing };
}
