import { paddedAddress } from "../bcs/address.js";
import { describe, fail } from "../errors.js";
import { ABILITIES, type Passed, PRIMITIVES, type Primitive, type TypeTag } from "./type-tag.js";

/** The VM takes 20 levels in an instantiated type; transactions take 8 in a type argument. */
const MAX_DEPTH = 32;
const MAX_LENGTH = 16_384;
const IDENTIFIER = /^([a-z]|[_$][\w$])[\w$]{0,254}$/i;

/** Parses a parameter's type as an ABI writes it, putting `typeArgs` in the place of `T0`, `T1` and so on. */
export function parsePassed(text: string, typeArgs: readonly TypeTag[] = [], maxDepth = MAX_DEPTH): Passed {
  const bad = (problem: string): never => fail("invalid_type", `Invalid Move type ${describe(text)}: ${problem}`);
  if (typeof text !== "string" || text.length > MAX_LENGTH) bad(`expected text of up to ${MAX_LENGTH} characters`);
  const tokens = text.match(/[\w$]+|::|[^ \t\r\n]/g) ?? [];
  let at = 0;
  const take = (token: string) => tokens[at] === token && ++at;
  const unexpected = () => bad(at < tokens.length ? `unexpected ${describe(tokens[at])}` : "it ends too soon");
  const name = () => (take("::") && IDENTIFIER.test(tokens[at] ?? "") ? (tokens[at++] as string) : unexpected());

  function list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!take(close)) {
      items.push(item());
      if (tokens[at] !== close && !take(",")) unexpected();
    }
    return items;
  }

  function passed(depth: number): Passed {
    return { type: take("&") ? (take("mut") ? "mutable" : "reference") : "value", of: type(depth) };
  }

  function type(depth: number): TypeTag {
    const token = tokens[at] ?? "";
    if (token === "signer" || Object.hasOwn(PRIMITIVES, token)) return { type: tokens[at++] as Primitive };
    if (/^T\d+$/.test(token)) return typeArgs[Number(tokens[at++]?.slice(1))] ?? bad(`no type argument for ${token}`);
    if (depth >= maxDepth) bad(`nested more than ${maxDepth} deep`);
    const inner = () => passed(depth + 1);
    if (take("vector")) {
      const of = take("<") ? type(depth + 1) : unexpected();
      return take(">") ? { type: "vector", of } : unexpected();
    }
    if (take("|")) {
      const params = list("|", inner);
      const returns = take("(") ? list(")", inner) : [];
      // ABIs put no brackets around results, so inside another type only the first can be told apart.
      if (tokens[at - 1] === "|" && /^[\w&]/.test(tokens[at] ?? "") && tokens[at] !== "has") {
        do returns.push(inner());
        while (!depth && take(","));
      }
      let abilities = 0;
      while (take(abilities ? "+" : "has")) {
        const bit = ABILITIES.findIndex(take);
        abilities |= bit < 0 ? unexpected() : 1 << bit;
      }
      return { type: "function", params, returns, abilities };
    }
    if (!/^0x[\da-f]{1,64}$/i.test(token)) unexpected();
    at++;
    return {
      type: "struct",
      address: paddedAddress(token),
      module: name(),
      name: name(),
      typeArgs: take("<") ? list(">", () => type(depth + 1)) : [],
    };
  }

  const result = passed(0);
  return at < tokens.length ? unexpected() : result;
}

/** Parses a Move type. Addresses in it may be short. */
export function parseType(text: string, typeArgs?: readonly TypeTag[], maxDepth?: number): TypeTag {
  const { type, of } = parsePassed(text, typeArgs, maxDepth);
  return type === "value" ? of : fail("invalid_type", `${describe(text)} is a reference, which has no type tag`);
}

/** Parses the type arguments of a call, which the chain lets nest 8 deep. */
export function parseTypeArgs(texts: readonly string[] = []): TypeTag[] {
  if (!Array.isArray(texts)) fail("invalid_type", `typeArgs must be an array, got ${describe(texts)}`);
  return texts.map((text) => parseType(text, [], 8));
}

/** Gives every address in a type or a function's name its AIP-40 form, so that equal types give equal text. */
export function normalizeType(text: string): string {
  return text.replace(/\b0x[\da-f]{2,64}(?=::)/gi, paddedAddress);
}
