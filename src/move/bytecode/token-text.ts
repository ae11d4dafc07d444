import { fail } from "../../errors.js";
import type { ModuleHandle, Token } from "./types.js";

/** Two bytes can name a struct of 600 characters, so the text that one file gives has a limit. */
const MAX_NAME_CHARACTERS = 2 ** 22;

/** An address as a node writes it in an ABI, with no leading zeros. */
export const trimAddress = (address: string): string => address.replace(/^0x0+(?=.)/, "0x");

export function moduleText({ address, name }: ModuleHandle): string {
  return `${trimAddress(address)}::${name}`;
}

/** Returns a function that writes the types of one file as a node's ABI does. It throws if they get too long in all. */
export function createTokenWriter(): (token: Token) => string {
  let characters = 0;
  function write(token: Token): string {
    const name = token.type === "struct" ? `${moduleText(token.handle.module)}::${token.handle.name}` : token.type;
    characters += name.length;
    if (characters > MAX_NAME_CHARACTERS) fail("limit_exceeded", "too many names");
    switch (token.type) {
      case "vector":
        return `vector<${write(token.of)}>`;
      case "reference":
        return `&${write(token.of)}`;
      case "mutable":
        return `&mut ${write(token.of)}`;
      case "parameter":
        return `T${token.index}`;
      case "struct":
        return token.typeArgs.length ? `${name}<${token.typeArgs.map(write).join(", ")}>` : name;
      case "function":
        return `|${token.params.map(write)}|${token.returns.map(write)}`;
      default:
        return name;
    }
  }
  return write;
}
