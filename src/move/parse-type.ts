import { isSpecialAddress, MIN_ADDRESS_DIGITS, paddedAddress } from "../bcs/address.js";
import { describe, fail } from "../errors.js";
import { ABILITIES, type Passed, PRIMITIVES, type Primitive, type TypeTag } from "./type-tag.js";

/** The VM takes 20 levels in an instantiated type; transactions take 8 in a type argument. */
const MAX_DEPTH = 32;
const MAX_LENGTH = 16_384;
/** A word of hex digits that begins a name. It skips `0x1` and the like, which are common and already in AIP-40 form. */
const ADDRESS_TO_NORMALIZE = /(^|[^\w$:])(?!0x[\da-f]::)((?:0[xX])?[\da-fA-F]{1,64})(?=::)/g;
const IDENTIFIER = /^([a-z]|[_$][\w$])[\w$]{0,254}$/i;

/** Without `0x`, other short words could be a named address, such as `cafe`, or a decimal one. */
function isAddressInType(word: string): boolean {
  const [, prefix, digits] = /^(0x)?([\da-f]{1,64})$/i.exec(word) ?? [];
  return !!digits && (!!prefix || digits.length >= MIN_ADDRESS_DIGITS || isSpecialAddress(digits));
}

/** Parses a parameter's type as an ABI writes it, putting `typeArgs` in the place of `T0`, `T1` and so on. */
export function parsePassed(text: string, typeArgs: readonly TypeTag[] = [], maxDepth = MAX_DEPTH): Passed {
  const bad = (problem: string): never => fail("invalid_type", `Invalid Move type ${describe(text)}: ${problem}`);
  if (typeof text !== "string" || text.length > MAX_LENGTH) bad(`expected text of up to ${MAX_LENGTH} characters`);
  const tokens = text.match(/[\w$]+|::|\S/g) ?? [];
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
    // The official SDK reads built-in types in any case.
    const keyword = token.toLowerCase();
    if (keyword === "signer" || Object.hasOwn(PRIMITIVES, keyword)) {
      at++;
      return { type: keyword as Primitive };
    }
    if (/^T\d+$/.test(token)) return typeArgs[Number(tokens[at++]?.slice(1))] ?? bad(`no type argument for ${token}`);
    if (depth >= maxDepth) bad(`nested more than ${maxDepth} deep`);
    const inner = () => passed(depth + 1);
    if (keyword === "vector") {
      at++;
      const of = take("<") ? type(depth + 1) : unexpected();
      return take(">") ? { type: "vector", of } : unexpected();
    }
    if (take("|")) {
      const params = list("|", inner);
      const returns = take("(") ? list(")", inner) : [];
      // ABIs put no brackets around results, so inside another type only the first can be told apart.
      const hasBareResults = tokens[at - 1] === "|" && /^[\w&]/.test(tokens[at] ?? "") && tokens[at] !== "has";
      if (hasBareResults) {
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
    if (!isAddressInType(token)) unexpected();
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

/**
 * Parses a Move type. An address in it may be short. It may lack `0x` if it has 60 digits or more, or is one of 0x0 to
 * 0xf.
 *
 * @param typeArgs - The types that take the place of `T0`, `T1` and so on.
 * @param maxDepth - How deep the type may nest. Defaults to 32.
 * @throws `AptosError` with the code `invalid_type` if the text is not a type, or is a reference.
 * @example
 * parseType("vector<u8>"); // { type: "vector", of: { type: "u8" } }
 */
export function parseType(text: string, typeArgs?: readonly TypeTag[], maxDepth?: number): TypeTag {
  const { type, of } = parsePassed(text, typeArgs, maxDepth);
  return type === "value" ? of : fail("invalid_type", `${describe(text)} is a reference, which has no type tag`);
}

/** Parses the type arguments of a call, which the chain lets nest 8 deep. */
export function parseTypeArgs(texts: readonly string[] = []): TypeTag[] {
  if (!Array.isArray(texts)) fail("invalid_type", `typeArgs must be an array, got ${describe(texts)}`);
  return texts.map((text) => parseType(text, [], 8));
}

/**
 * Rewrites every address in a type or a function's name in AIP-40 form, and changes nothing else. Use it to compare a
 * name from a node with your own. It does not check the text.
 *
 * @example
 * normalizeType("0x01::coin::Coin<0x0A::m::T>"); // "0x1::coin::Coin<0xa::m::T>"
 */
export function normalizeType(text: string): string {
  return text.replace(ADDRESS_TO_NORMALIZE, (match, before, word) =>
    isAddressInType(word) ? before + paddedAddress(word) : match,
  );
}
