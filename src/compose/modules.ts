// The compiled modules that one script is written against.
import type { Connection } from "../api/connection.js";
import { toBytes } from "../bcs/bytes.js";
import { ApiError, hasCode } from "../errors.js";
import { textField } from "../internal/shape.js";
import { type CompiledModule, readModule } from "../move/bytecode/module.js";
import type { StructHandle } from "../move/bytecode/types.js";
import { invalidCall } from "./calls.js";

/** The whole framework has about 160. */
const MAX_KEPT_MODULES = 500;
const MAX_MEMOS = 1000;

/** What a script needs to know about a module. */
export interface ModuleInterface {
  functions: Map<string, CompiledModule["functionDefinitions"][number]>;
  /** Only its own. What it says about the structs of other modules may be out of date. */
  structs: Map<string, StructHandle>;
}

export interface Modules {
  /** Returns a module by `address::name`, or `undefined` if the chain has none. Call it only inside `use`. */
  get(id: string): ModuleInterface | undefined;
  /** Has these modules fetched side by side, if any is not known yet. Call it only inside `use`. */
  need(ids: readonly string[]): void;
  /** Runs `work`, and runs it again after fetching what it turns out to need. */
  use<T>(work: () => T | Promise<T>): Promise<T>;
  /** Keeps what was worked out from the modules for later scripts too, until one of them is fetched again. */
  memo<T>(key: string, make: () => T): T;
}

/** What a client keeps from one script to the next. */
const caches = new WeakMap<object, { kept: Map<string, ModuleInterface>; memos: Map<string, unknown> }>();

class MissingModules {
  constructor(readonly ids: readonly string[]) {}
}

async function fetchModule({ rest }: Connection, id: string, signal: AbortSignal | undefined) {
  const [address, module_name] = id.split("::") as [string, string];
  try {
    const { bytecode } = await rest.getAccountModule({ address, module_name, signal });
    const { functionDefinitions, structDefinitions } = readModule(toBytes(textField(bytecode, "bytecode")));
    return {
      functions: new Map(functionDefinitions.map((definition) => [definition.handle.name, definition])),
      structs: new Map(structDefinitions.map(({ handle }) => [handle.name, handle])),
    };
  } catch (error) {
    if (error instanceof ApiError && error.error_code === "module_not_found") return undefined;
    throw error;
  }
}

export function openModules(connection: Connection, signal: AbortSignal | undefined): Modules {
  const { era } = connection.abis;
  const cache = caches.get(era) ?? { kept: new Map<string, ModuleInterface>(), memos: new Map<string, unknown>() };
  caches.set(era, cache);
  const { kept, memos } = cache;
  const used = new Map<string, ModuleInterface | undefined>();
  const fetches = new Map<string, Promise<void>>();

  async function fetchAndKeep(id: string): Promise<void> {
    const module = await fetchModule(connection, id, signal);
    if (used.has(id)) memos.clear();
    used.set(id, module);
    kept.delete(id);
    if (module) kept.set(id, module);
    const [oldest] = kept.keys();
    if (oldest && kept.size > MAX_KEPT_MODULES) kept.delete(oldest);
  }

  function fetchOnce(id: string): Promise<void> {
    const fetching = fetches.get(id) ?? fetchAndKeep(id);
    fetches.set(id, fetching);
    return fetching;
  }

  function need(ids: readonly string[]): void {
    for (const id of ids) if (!used.has(id) && kept.has(id)) used.set(id, kept.get(id));
    const missing = ids.filter((id) => !used.has(id));
    if (missing.length) throw new MissingModules(missing);
  }

  return {
    need,
    get(id) {
      if (!used.has(id)) need([id]);
      return used.get(id);
    },
    async use(work) {
      for (let isFresh = false; ; ) {
        try {
          return await work();
        } catch (error) {
          if (error instanceof MissingModules) {
            await Promise.all(error.ids.map(fetchOnce));
          } else if (hasCode(error, "invalid_script") && !isFresh) {
            // An upgrade can add functions and abilities, so an old copy is no ground for an error.
            await Promise.all([...used.keys()].map(fetchOnce));
            isFresh = true;
          } else {
            throw error;
          }
        }
      }
    },
    memo<T>(key: string, make: () => T) {
      if (memos.size > MAX_MEMOS) memos.clear();
      if (!memos.has(key)) memos.set(key, make());
      return memos.get(key) as T;
    },
  };
}

/** Finds a struct in its own module. An importing module would give other bytes, depending on which was asked. */
export function findStruct(modules: Modules, moduleId: string, name: string, subject = "A type"): StructHandle {
  return modules.get(moduleId)?.structs.get(name) ?? invalidCall(subject, `there is no type ${moduleId}::${name}`);
}
