// Shows a script as the calls that it makes, with no request.

import type { Bytes } from "../../bcs/bytes.js";
import { string } from "../../bcs/scalars.js";
import { fail } from "../../errors.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { createAbiCache } from "../../move/abi-cache.js";
import { instantiate } from "../../move/bytecode/instantiate.js";
import { MAX_TYPE_DEPTH } from "../../move/bytecode/limits.js";
import { BORROW_MUTABLY, STORE } from "../../move/bytecode/opcodes.js";
import { type CompiledScript, readScript } from "../../move/bytecode/script.js";
import { countSignerParams, type Source, traceCalls } from "../../move/bytecode/script-calls.js";
import type { Token } from "../../move/bytecode/types.js";
import { formatType } from "../../move/format-type.js";
import type { TypeTag } from "../../move/type-tag.js";
import { type MoveValue, valueCodec } from "../../move/value-codec.js";
import type { Script } from "../../transactions/wire-payload.js";
import { boundedDecoder } from "./bounded-decode.js";
import type { DecodedArgument, DecodedCall, DecodedScriptArgument, DecodedScriptCall } from "./decoded-call.js";

/** Two bytes of code can repeat a long type or value, so what a script expands to has a limit, in about characters. */
const MAX_SIZE = 2 ** 21;
const PART_SIZE = 16;

function partsOf(token: Token): Token[] {
  if (token.type === "struct") return token.typeArgs;
  if (token.type === "function") return [...token.params, ...token.returns];
  return "of" in token ? [token.of] : [];
}

/** Returns the calls, and adds to `changed` each of the payload's arguments that a call takes as `&mut`. */
function decodeCalls(
  script: CompiledScript,
  typeArgs: TypeTag[],
  args: DecodedArgument[],
  changed: Set<number>,
): DecodedScriptCall[] {
  const decode = boundedDecoder();
  const scope = createAbiCache().scope();
  const typeArgSizes = typeArgs.map((tag) => formatType(tag).length);
  let size = 0;
  function spend(amount: number): void {
    size += PART_SIZE + amount;
    if (size > MAX_SIZE) fail("limit_exceeded", "The script's calls are too long to show");
  }
  function spendOnType(token: Token): void {
    if (token.type === "struct") spend(token.handle.module.name.length + token.handle.name.length);
    else spend(token.type === "parameter" ? (typeArgSizes[token.index] ?? 0) : 0);
    for (const part of partsOf(token)) spendOnType(part);
  }
  function typeOf(token: Token): TypeTag {
    spendOnType(token);
    return instantiate(token, typeArgs);
  }

  function describe(source: Source, depth: number): DecodedScriptArgument {
    if (source.from === "argument") {
      const argument = args[source.index] ?? fail("invalid_argument", "The script lacks an argument");
      spend(argument.bytes.length + (argument.type?.length ?? 0));
      return { from: "value", ...argument };
    }
    if (source.from === "constant") {
      spend(source.bytes.length);
      const tag = typeOf(source.token);
      const codec = source.isString ? string : valueCodec(tag, scope);
      const type = source.isString ? "0x1::string::String" : formatType(tag);
      const value = decode((reader) => codec.read(reader), source.bytes) as MoveValue;
      return { from: "value", type, value, bytes: source.bytes as Bytes };
    }
    spend(0);
    if (source.from !== "vector") return source;
    if (depth >= MAX_TYPE_DEPTH) fail("limit_exceeded", "A vector is nested too deep");
    return { from: "vector", items: source.items.map((item) => describe(item, depth + 1)) };
  }
  function markChanged(source: Source): void {
    if (source.from === "argument") changed.add(source.index);
    if (source.from === "vector") source.items.forEach(markChanged);
  }

  return traceCalls(script).map((call) => {
    const described = call.args.map((source) => describe(source, 0));
    call.mutableArgs.forEach(markChanged);
    const types = call.typeArgs.map((token) => formatType(typeOf(token)));
    return { function: call.function, typeArgs: types, args: described };
  });
}

/** Adds a script's calls to its decoded arguments, if they can be told, and hides each argument that it changes. */
export function decodeScript({ code, typeArgs }: Script, args: DecodedArgument[]): Pick<DecodedCall, "args" | "calls"> {
  const script = unlessItThrows(() => readScript(code));
  if (!script) return { args };
  const signers = countSignerParams(script);
  const writes = script.code.filter(({ opcode }) => opcode === STORE || opcode === BORROW_MUTABLY);
  const changed = new Set(writes.map(({ index = 0 }) => index - signers));
  const calls = unlessItThrows(() => decodeCalls(script, typeArgs, args, changed));
  const hide = ({ value, ...rest }: DecodedArgument) => ({ ...rest, problem: "the script changes it" });
  return { args: args.map((argument, i) => (changed.has(i) ? hide(argument) : argument)), ...(calls && { calls }) };
}
