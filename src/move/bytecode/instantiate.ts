import { fail } from "../../errors.js";
import type { Passed, TypeTag } from "../type-tag.js";
import type { Token } from "./types.js";

/** Returns the type that a token stands for, with `typeArgs` in the place of its type parameters. */
export function instantiate(token: Token, typeArgs: readonly TypeTag[]): TypeTag {
  switch (token.type) {
    case "reference":
    case "mutable":
      return fail("invalid_type", "A reference cannot be part of another type");
    case "parameter":
      return typeArgs[token.index] ?? fail("invalid_type", `There is no type argument for T${token.index}`);
    case "vector":
      return { type: "vector", of: instantiate(token.of, typeArgs) };
    case "struct": {
      const { module, name } = token.handle;
      const inner = token.typeArgs.map((item) => instantiate(item, typeArgs));
      return { type: "struct", address: module.address, module: module.name, name, typeArgs: inner };
    }
    case "function": {
      const list = (items: Token[]) => items.map((item) => instantiatePassed(item, typeArgs));
      return { ...token, params: list(token.params), returns: list(token.returns) };
    }
    default:
      return token;
  }
}

/** The same for the type of a parameter or a result, which may be a reference. */
export function instantiatePassed(token: Token, typeArgs: readonly TypeTag[]): Passed {
  return token.type === "reference" || token.type === "mutable"
    ? { type: token.type, of: instantiate(token.of, typeArgs) }
    : { type: "value", of: instantiate(token, typeArgs) };
}
