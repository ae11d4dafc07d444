import type { ModuleAbi, StructAbi } from "./abi.js";

export function hasAbilities({ abilities }: StructAbi, ...wanted: string[]): boolean {
  return wanted.every((ability) => abilities?.includes(ability));
}

/**
 * Returns the structs that a module emits: those marked `#[event]`, and those that one of its fields has an event
 * handle for. Older ABIs mark none, so there it is every struct that could be emitted. `EventsOf` is this as a type.
 */
export function eventsOf({ name: module, structs }: ModuleAbi): StructAbi[] {
  if (!structs.some(({ is_event }) => is_event)) return structs.filter((one) => hasAbilities(one, "drop", "store"));
  const inHandles = structs
    .flatMap((struct) => [struct, ...(struct.variants ?? [])])
    .flatMap(({ fields }) => fields)
    .map(({ type }) => /::event::EventHandle<\w+::([\w$]+::[\w$]+)/.exec(type)?.[1]);
  return structs.filter(({ name, is_event }) => is_event || inHandles.includes(`${module}::${name}`));
}
