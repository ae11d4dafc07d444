// Code that a page downloads only when it needs it.
import { fail } from "../errors.js";
import { retry } from "./retry.js";

const RETRIES = 2;

export interface Lazy<Module> {
  /** The module, once it has loaded. With it, a caller can act in the same task as the user's click. */
  readonly loaded: Module | undefined;
  /** Loads the module once. After a failure, the next call tries again. */
  load(): Promise<Module>;
}

/** `what` names the code in an error, as in "the code for wallets". */
export function lazy<Module>(what: string, importModule: () => Promise<Module>): Lazy<Module> {
  let loading: Promise<Module> | undefined;

  async function download(): Promise<Module> {
    try {
      self.loaded = await retry(importModule, { shouldRetry: () => true, retries: RETRIES });
      return self.loaded;
    } catch (error) {
      loading = undefined;
      // A new release of a site deletes its old files, and some browsers never fetch a failed module again.
      fail("network_error", `Cannot load ${what}. Check the connection and try again, or reload the page`, error);
    }
  }

  const self = {
    loaded: undefined as Module | undefined,
    load(): Promise<Module> {
      loading ??= download();
      return loading;
    },
  };
  return self;
}
