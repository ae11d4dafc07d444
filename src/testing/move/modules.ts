import type { AbstractProof } from "../../account/abstraction.js";
import type { Address } from "../../bcs/address.js";
import { type AnyCodec, decode } from "../../bcs/codec.js";
import type { FunctionAbi, ModuleAbi } from "../../move/abi.js";
import { createAbiCache, moduleIdOf, type Scope } from "../../move/abi-cache.js";
import type { EntryFunction } from "../../move/call.js";
import { formatType } from "../../move/format-type.js";
import { parsePassed, parseType } from "../../move/parse-type.js";
import type { TypeTag } from "../../move/type-tag.js";
import { valueCodec } from "../../move/value-codec.js";
import type { Session } from "../chain/state.js";
import { isObjectType, trimAddresses } from "../json/values.js";
import { OBJECT_CORE } from "./assets.js";
import { abort, MoveFailure, NO_MOVE_VM } from "./failure.js";

export interface Call {
  readonly session: Session;
  readonly signers: readonly Address[];
  readonly typeArgs: readonly string[];
}

/** Takes decoded arguments. A view returns an array of its results. */
export type Implementation = (call: Call, ...args: never[]) => unknown;
/** Says whether an authentication function takes a signature for an account. */
export type Authenticate = (session: Session, account: Address, data: AbstractProof["data"]) => boolean;
export type FunctionId = Omit<EntryFunction, "type" | "args">;

/** A function with its type arguments put in. */
export interface Resolved {
  readonly id: string;
  readonly abi: FunctionAbi;
  readonly typeArgs: string[];
  readonly signerCount: number;
  readonly params: TypeTag[];
  readonly returns: TypeTag[];
  readonly run: Implementation;
}

const NO_MODULE: ModuleAbi = { address: "0x0", name: "none", exposed_functions: [], structs: [] };

/** The modules that the node knows, each an ABI and a JavaScript function for each Move one. */
export class Modules {
  private readonly defined = new Map<string, { abi: ModuleAbi; functions: Map<string, Implementation> }>();
  /** The authentication functions that a test has defined, by `address::module::name`. */
  readonly authenticators = new Map<string, { run: Authenticate; derivable: boolean }>();
  private currentScope: Scope | undefined;

  /** Defining a module again adds to it, and replaces the members of the same name. */
  define({ dependencies = [], ...given }: ModuleAbi, functions = new Map<string, Implementation>()): void {
    const id = moduleIdOf(given);
    for (const dependency of dependencies) this.define(dependency);
    const old = this.defined.get(id);
    const merge = <T extends { name: string }>(kept: readonly T[] = [], added: readonly T[]) => [
      ...new Map([...kept, ...added].map((member) => [member.name, member])).values(),
    ];
    const abi = {
      friends: [],
      ...given,
      exposed_functions: merge(old?.abi.exposed_functions, given.exposed_functions),
      structs: merge(old?.abi.structs, given.structs),
    };
    this.defined.set(id, { abi, functions: new Map([...(old?.functions ?? []), ...functions]) });
    this.currentScope = undefined;
  }

  abisAt(address: Address): ModuleAbi[] {
    return [...this.defined].filter(([id]) => id.startsWith(`${address}::`)).map(([, { abi }]) => abi);
  }

  get scope(): Scope {
    this.currentScope ??= createAbiCache().scope({
      ...NO_MODULE,
      dependencies: [...this.defined.values()].map(({ abi }) => abi),
    });
    return this.currentScope;
  }

  codec(tag: TypeTag): AnyCodec {
    return valueCodec(tag, this.scope);
  }

  resolve({ address, module, name, typeArgs: tags }: FunctionId): Resolved {
    const id = `${address}::${module}::${name}`;
    const typeArgs = tags.map(formatType);
    return this.scope.memo(`function ${id}<${typeArgs}>`, () => {
      const found = this.defined.get(`${address}::${module}`);
      if (!found)
        throw new MoveFailure("LINKER_ERROR", 1081, `Module ${address}::${module} doesn't exist. ${NO_MOVE_VM}`);
      const abi = found.abi.exposed_functions.find((candidate) => candidate.name === name);
      const run = found.functions.get(name);
      if (!abi || !run) {
        throw new MoveFailure("FUNCTION_RESOLUTION_FAILURE", 1091, `Function ${id} does not exist. ${NO_MOVE_VM}`);
      }
      if (abi.generic_type_params.length !== tags.length)
        throw new MoveFailure("NUMBER_OF_TYPE_ARGUMENTS_MISMATCH", 1076);
      const all = abi.params.map((type) => parsePassed(type, tags).of);
      const params = all.filter(({ type }) => type !== "signer");
      const returns = abi.return.map((type) => parseType(type, tags));
      return { id, abi, typeArgs, signerCount: all.length - params.length, params, returns, run };
    });
  }

  decodeArguments({ params }: Resolved, args: readonly Uint8Array[]): unknown[] {
    if (args.length !== params.length) throw new MoveFailure("NUMBER_OF_ARGUMENTS_MISMATCH", 1105);
    try {
      return params.map((tag, i) => decode(this.codec(tag), args[i] as Uint8Array));
    } catch {
      throw new MoveFailure("FAILED_TO_DESERIALIZE_ARGUMENT", 1100);
    }
  }

  /** Runs a function. Whatever goes wrong in it is raised as a `MoveFailure`. */
  run(target: Resolved, args: readonly Uint8Array[], session: Session, signers: readonly Address[]): unknown {
    const { signerCount, params, typeArgs } = target;
    if (signerCount && signerCount !== signers.length)
      throw new MoveFailure("NUMBER_OF_SIGNER_ARGUMENTS_MISMATCH", 1098);
    const values = this.decodeArguments(target, args);
    for (const [i, tag] of params.entries()) {
      if (isObjectType(tag) && !session.read(values[i] as Address, OBJECT_CORE)) {
        abort("0x1::object", 0x60002, "EOBJECT_DOES_NOT_EXIST", "An object does not exist at this address");
      }
    }
    try {
      return target.run({ session, signers, typeArgs }, ...(values as never[]));
    } catch (error) {
      if (error instanceof MoveFailure) throw error;
      const detail = error instanceof Error ? error.message : String(error);
      throw new MoveFailure(`Execution failed in ${trimAddresses(target.id)} at code offset 0`, 4000, detail);
    }
  }
}
