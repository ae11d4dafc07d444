import { paddedAddress } from "../bcs/address.js";
import { AptosError, fail } from "../errors.js";
import type { ModuleAbi } from "./abi.js";

const MAX_MEMOS = 2000;

/** Raised where work needs a module's ABI, or a newer one, so that `AbiCache.use` can fetch it and start again. */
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
}

export interface AbiCache {
  /** The scope of a call that brings `abi`, or none. It fetches nothing. */
  scope(abi?: ModuleAbi): Scope;
  /** Runs `work`, fetching each ABI that it turns out to need. */
  use<T>(abi: ModuleAbi | undefined, work: (scope: Scope) => T): Promise<T>;
  /** Forgets the fetched ABIs. */
  clear(): void;
}

export function moduleIdOf(abi: ModuleAbi): string {
  if (typeof abi?.address !== "string" || !Array.isArray(abi.exposed_functions) || !Array.isArray(abi.structs)) {
    fail("invalid_abi", "An ABI needs address, name, exposed_functions and structs, as the node serves it");
  }
  return `${paddedAddress(abi.address)}::${abi.name}`;
}

export function createAbiCache(load?: (moduleId: string) => Promise<ModuleAbi>): AbiCache {
  const fetched = new Map<string, ModuleAbi>();
  let scopes = new WeakMap<object, Scope>();

  function createScope(abi?: ModuleAbi): Scope {
    const given = new Map(abi && [...(abi.dependencies ?? []), abi].map((module) => [moduleIdOf(module), module]));
    const memos = new Map<string, unknown>();
    return {
      find(moduleId, kind, name) {
        const named = (module?: ModuleAbi) => module?.[kind].find((member) => member.name === name);
        const member = named(given.get(moduleId)) ?? named(fetched.get(moduleId));
        if (member) return member as never;
        const missing = `The ABI of ${moduleId} has no ${name}. Check the name, or pass abi or params`;
        // A caller's ABI is the last word on functions, but may leave out the types that it does not use.
        if (given.has(moduleId) && kind !== "structs") fail("invalid_abi", missing);
        throw new MissingAbi(moduleId, missing);
      },
      memo<T>(key: string, make: () => T) {
        if (memos.size > MAX_MEMOS) memos.clear();
        const value = (memos.get(key) as T | undefined) ?? make();
        memos.set(key, value);
        return value;
      },
    };
  }

  function scope(abi?: ModuleAbi): Scope {
    const key = abi ? Object(abi) : fetched;
    if (!scopes.has(key)) scopes.set(key, createScope(abi ?? undefined));
    return scopes.get(key) as Scope;
  }

  return {
    scope,
    clear() {
      fetched.clear();
      scopes = new WeakMap();
    },
    async use(abi, work) {
      for (const tried: string[] = []; ; ) {
        try {
          return work(scope(abi));
        } catch (error) {
          if (!load || !(error instanceof MissingAbi) || tried.includes(error.moduleId)) throw error;
          const id = error.moduleId;
          tried.push(id);
          const module = await load(id);
          // The module was upgraded, so what was worked out from its old ABI is stale.
          if ((fetched.get(id) ?? module) !== module) scopes = new WeakMap();
          fetched.set(id, module);
        }
      }
    },
  };
}
