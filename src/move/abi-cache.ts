import { paddedAddress } from "../bcs/address.js";
import { AptosError, describe, fail, hasCode } from "../errors.js";
import { fieldsOf } from "../guards.js";
import type { ModuleAbi, StructAbi } from "./abi.js";

/** The size of the fetched ABIs that are kept, as JSON. The whole framework has about a quarter of this. */
const MAX_ABI_CHARACTERS = 2 ** 22;
/** The total length of the memos' keys. A key is a type's text, and its memo grows with it. */
const MAX_MEMO_CHARACTERS = 2 ** 18;
/** How long a variant that the node's ABI lacked too is not asked for again. That node may only have been behind. */
const UNKNOWN_VARIANT_MS = 1000;

/** Thrown where work needs a module's ABI, or a newer one, so that `AbiCache.use` can fetch it and start again. */
export class MissingAbi extends AptosError {
  constructor(
    readonly moduleId: string,
    message: string,
  ) {
    super("abi_missing", message);
  }
}

/** The ABIs that one call can see, and what has been worked out from them. */
export interface Scope {
  /** Finds a function or a struct of the module `address::name`. */
  find<Kind extends "exposed_functions" | "structs">(
    moduleId: string,
    kind: Kind,
    name: string,
  ): ModuleAbi[Kind][number];
  memo<T>(key: string, make: () => T): T;
  /**
   * Says that the work is about to fail on a variant, by name or number, that the module's ABI lacks. An upgrade may
   * have added it, so `AbiCache.use` fetches that ABI again.
   */
  noteUnknownVariant(moduleId: string, variant: string | number): void;
}

export interface AbiCache {
  /** Returns the scope of a call with this `abi`, or with none. It fetches nothing. */
  scope(abi?: ModuleAbi): Scope;
  /** Runs `work`, fetching each ABI that it turns out to need, or to need a newer one of. None is fetched twice. */
  use<T>(abi: ModuleAbi | undefined, work: (scope: Scope) => T): Promise<T>;
  /** Forgets the fetched ABIs. */
  clear(): void;
  /** An object that only `clear` replaces. Key on it whatever else must be forgotten when the chain is reset. */
  era: object;
}

/** An ABI's members are checked as they are used, so that a bad one does not break the others. */
function lacks(holder: unknown, field: string): never {
  fail("invalid_abi", `The ABI has no valid ${field} in ${describe(fieldsOf(holder).name ?? holder)}`);
}

export function listIn<T, Field extends keyof T & string>(holder: T, field: Field): NonNullable<T[Field]> {
  return Array.isArray(holder?.[field]) ? holder[field] : lacks(holder, field);
}

export function textIn<T>(holder: T, field: keyof T & string): string {
  return typeof holder?.[field] === "string" ? holder[field] : lacks(holder, field);
}

export function moduleIdOf(abi: ModuleAbi): string {
  if (typeof abi?.address !== "string" || !Array.isArray(abi.exposed_functions) || !Array.isArray(abi.structs)) {
    fail("invalid_abi", "An ABI needs address, name, exposed_functions and structs, as the node serves it");
  }
  return `${paddedAddress(abi.address)}::${abi.name}`;
}

/**
 * Older nodes show an enum with no variants, or as a struct with no fields, though a real one has `dummy_field`. Only
 * an ABI that was written by hand lacks `abilities`, and there a struct with no fields really has none.
 */
export function hidesVariants({ is_enum, abilities, fields, variants }: StructAbi): boolean {
  return !variants?.length && (is_enum === true || (!!abilities && fields?.length === 0));
}

/** An upgrade can only add variants at the end of an enum. Those that the caller gave are never replaced. */
function withNewVariants(given: StructAbi, newer: ModuleAbi | undefined): StructAbi {
  const known = given.variants;
  const all = known?.length && newer?.structs.find((struct) => struct?.name === given.name)?.variants;
  const isUpgrade = Array.isArray(all) && known?.every((variant, i) => variant?.name === all[i]?.name);
  return isUpgrade ? { ...given, variants: [...(known ?? []), ...all.slice(known?.length)] } : given;
}

export function createAbiCache(load?: (moduleId: string) => Promise<ModuleAbi>): AbiCache {
  /** The oldest comes first. */
  const fetched = new Map<string, { abi: ModuleAbi; size: number }>();
  let fetchedSize = 0;
  let scopes = new WeakMap<object, Scope>();
  /** The variant on which the running work failed. It is not in the error, which is replaced on its way up. */
  let unknownVariant: { moduleId: string; id: string } | undefined;
  /** The variants that a new ABI lacked too, so that a run of bad values is no run of requests. */
  let stillUnknown = { ids: new Set<string>(), until: 0 };

  function createScope(abi?: ModuleAbi): Scope {
    const given = new Map(abi && [...(abi.dependencies ?? []), abi].map((module) => [moduleIdOf(module), module]));
    const memos = new Map<string, unknown>();
    let memoSize = 0;
    return {
      find(moduleId, kind, name) {
        let problem = `has no ${name}. Check the name, or pass abi or params`;
        const newest = fetched.get(moduleId)?.abi;
        for (const module of [given.get(moduleId), newest]) {
          const member = module && listIn(module, kind).find((candidate) => candidate?.name === name);
          if (!member) continue;
          if (!hidesVariants(member as StructAbi)) return withNewVariants(member as StructAbi, newest) as never;
          problem = `hides the variants of ${name}, as older nodes do. Pass an abi that has them`;
        }
        const message = `The ABI of ${moduleId} ${problem}`;
        // A function that the caller's ABI lacks is an error. A struct is fetched, since that ABI may leave types out.
        if (given.has(moduleId) && kind !== "structs") fail("invalid_abi", message);
        throw new MissingAbi(moduleId, message);
      },
      memo<T>(key: string, make: () => T) {
        if (memos.has(key)) return memos.get(key) as T;
        const value = make();
        memoSize += key.length;
        if (memoSize > MAX_MEMO_CHARACTERS) {
          memos.clear();
          memoSize = key.length;
        }
        memos.set(key, value);
        return value;
      },
      noteUnknownVariant(moduleId, variant) {
        unknownVariant = { moduleId, id: `${moduleId} ${variant}` };
      },
    };
  }

  function scope(abi?: ModuleAbi): Scope {
    // The official SDK's `abi` describes one function, and `toCall` reads it.
    const module = abi && !fieldsOf(abi).parameters ? abi : undefined;
    // A value that is no object cannot be a key. `createScope` throws a clear error for it.
    const key = module ?? fetched;
    if (!scopes.has(key)) scopes.set(key, createScope(module));
    return scopes.get(key) as Scope;
  }

  function forget(moduleId: string): void {
    fetchedSize -= fetched.get(moduleId)?.size ?? 0;
    fetched.delete(moduleId);
  }

  /** Keeps the ABIs that one piece of work needs, whatever their size, and makes room by dropping the oldest others. */
  function keep(needed: Map<string, ModuleAbi>): void {
    for (const [id, abi] of needed) {
      if (fetched.get(id)?.abi === abi) continue;
      // The module may have been upgraded, which makes stale what was worked out from its old ABI or a caller's.
      scopes = new WeakMap();
      forget(id);
      const size = JSON.stringify(abi, (_, value) => (typeof value === "bigint" ? 0 : value)).length;
      fetched.set(id, { abi, size });
      fetchedSize += size;
    }
    for (const id of fetched.keys()) {
      if (fetchedSize <= MAX_ABI_CHARACTERS) break;
      if (!needed.has(id)) forget(id);
    }
  }

  /** Returns the module whose ABI may let the work that has just failed succeed, unless it was `tried` already. */
  function moduleToFetch(error: unknown, tried: Map<string, ModuleAbi> | undefined): string | undefined {
    if (error instanceof MissingAbi) return tried?.has(error.moduleId) ? undefined : error.moduleId;
    if (!unknownVariant) return undefined;
    const { moduleId, id } = unknownVariant;
    const now = performance.now();
    if (now >= stillUnknown.until) stillUnknown = { ids: new Set(), until: now + UNKNOWN_VARIANT_MS };
    if (tried?.has(moduleId)) stillUnknown.ids.add(id);
    return stillUnknown.ids.has(id) ? undefined : moduleId;
  }

  return {
    scope,
    era: {},
    clear() {
      this.era = {};
      for (const id of fetched.keys()) forget(id);
      scopes = new WeakMap();
    },
    async use(abi, work) {
      for (let needed: Map<string, ModuleAbi> | undefined; ; ) {
        try {
          unknownVariant = undefined;
          return work(scope(abi));
        } catch (error) {
          const moduleId = moduleToFetch(error, needed);
          if (!load || !moduleId) throw error;
          // An argument's variant is most likely misspelt, and whoever builds offline must hear that.
          const loaded = await load(moduleId).catch((failure) => {
            throw hasCode(error, "invalid_argument") ? error : failure;
          });
          needed ??= new Map();
          keep(needed.set(moduleId, loaded));
        }
      }
    },
  };
}
