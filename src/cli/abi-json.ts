import { describe, fail } from "../errors.js";
import {
  address,
  type FieldAbi,
  type FunctionAbi,
  type ModuleAbi,
  normalizeType,
  type StructAbi,
  toBytes,
} from "../index.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import { readModule } from "../move/bytecode/module.js";

/** A value in a JSON document, and the way to it. */
class Place {
  constructor(
    readonly value: unknown,
    private readonly source: string,
    private readonly path = "",
  ) {}

  refuse(expected: string): never {
    const found = this.value === undefined ? "nothing" : describe(this.value);
    fail("invalid_abi", `${this.source}${this.path && ` at ${this.path}`}: expected ${expected}, got ${found}`);
  }

  has(name: string): boolean {
    return typeof this.value === "object" && this.value !== null && Object.hasOwn(this.value, name);
  }

  field(name: string): Place {
    if (typeof this.value !== "object" || !this.value || Array.isArray(this.value)) this.refuse("an object");
    return new Place((this.value as Record<string, unknown>)[name], this.source, `${this.path}.${name}`);
  }

  /** For the fields that older nodes leave out. */
  or(fallback: unknown): Place {
    return new Place(this.value ?? fallback, this.source, this.path);
  }

  list<T>(read: (item: Place) => T): T[] {
    if (!Array.isArray(this.value)) this.refuse("an array");
    return this.value.map((item, i) => read(new Place(item, this.source, `${this.path}[${i}]`)));
  }

  text(expected = "a string", pattern = /^/): string {
    return typeof this.value === "string" && pattern.test(this.value) ? this.value : this.refuse(expected);
  }

  flag(): boolean {
    return typeof this.value === "boolean" ? this.value : this.refuse("true or false");
  }
}

const text = (place: Place): string => place.text();
/** It is not parsed: a type that is unknown here must spoil only the calls that use it. */
const type = (place: Place): string => normalizeType(place.text("a Move type"));

function typeParams(owner: Place): object[] {
  return owner.field("generic_type_params").list((param) => ({
    constraints: param.field("constraints").or([]).list(text),
  }));
}

function fields(owner: Place): FieldAbi[] {
  return owner.field("fields").list((field) => ({ name: text(field.field("name")), type: type(field.field("type")) }));
}

function functionAbi(place: Place): FunctionAbi {
  return {
    name: text(place.field("name")),
    is_entry: place.field("is_entry").flag(),
    is_view: place.field("is_view").or(false).flag(),
    generic_type_params: typeParams(place),
    params: place.field("params").list(type),
    return: place.field("return").list(type),
  };
}

function structAbi(place: Place): StructAbi {
  const variant = (of: Place) => ({ name: text(of.field("name")), fields: fields(of) });
  return {
    name: text(place.field("name")),
    ...(place.field("is_event").or(false).flag() && { is_event: true }),
    abilities: place.field("abilities").list(text),
    generic_type_params: typeParams(place),
    fields: fields(place),
    ...(place.field("is_enum").or(false).flag() && {
      is_enum: true,
      variants: place.field("variants").or([]).list(variant),
    }),
  };
}

/** Sorts by code unit, which no locale changes. */
export function sortedBy<T>(items: Iterable<T>, key: (item: T) => string): T[] {
  return [...items].sort((a, b) => Number(key(a) > key(b)) - Number(key(a) < key(b)));
}

function moduleAbi(place: Place): ModuleAbi {
  const functions = place.field("exposed_functions").list(functionAbi);
  const callable = functions.filter(({ is_entry, is_view }) => is_entry || is_view);
  return {
    address: address(place.field("address").text("an address", /^(0x)?[\da-f]{1,64}$/i), { pad: true }),
    // It becomes part of a file's name and of an identifier.
    name: place.field("name").text("a Move identifier", /^[a-z_$][\w$]{0,254}$/i),
    exposed_functions: sortedBy(callable, ({ name }) => name),
    structs: sortedBy(place.field("structs").list(structAbi), ({ name }) => name),
  };
}

/**
 * A module's error constants are only in its bytecode. Code that cannot be read, such as a test node's or that of a
 * newer compiler, leaves the abort reasons loosely typed and the rest as it is.
 */
function errorsIn(bytecode: unknown): Pick<ModuleAbi, "errors"> {
  const found = unlessItThrows(() => readModule(toBytes(bytecode as string)).annotations.errors) ?? [];
  return found.length ? { errors: found.map(({ name, code }) => ({ name, code: `${code}` })) } : {};
}

function moduleWithBytecode(place: Place): ModuleAbi {
  return { ...moduleAbi(place.field("abi")), ...errorsIn(place.field("bytecode").value) };
}

/**
 * Checks ABIs as the node or the Aptos CLI prints them, alone or in a list, and keeps what a client can use of them.
 * The result does not depend on the order of members or the form of addresses. `source` names them in an error.
 */
export function readAbis(json: unknown, source: string): ModuleAbi[] {
  const root = new Place(json, source);
  const body = root.has("Result") ? root.field("Result") : root;
  const read = (place: Place) =>
    place.has("abi") || place.has("bytecode") ? moduleWithBytecode(place) : moduleAbi(place);
  const modules = Array.isArray(body.value) ? body.list(read) : [read(body)];
  return modules.length ? modules : fail("not_found", `${source} has no modules`);
}

function syntaxProblem(text: string): string {
  try {
    JSON.parse(text);
    return "";
  } catch (error) {
    return (error as Error).message;
  }
}

/** The engine reports no position for an unexpected token, so the shortest prefix that has one is searched for. */
function syntaxErrorOffset(text: string): number {
  const [, position] = / JSON at position (\d+)/.exec(syntaxProblem(text)) ?? [];
  if (position) return Number(position);
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (syntaxProblem(text.slice(0, middle + 1)).startsWith("Unexpected token")) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Like `readAbis`, for a file's text. An error never quotes the text, since the wrong file may hold a key. */
export function parseAbis(text: string, source: string): ModuleAbi[] {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    const lines = text.slice(0, syntaxErrorOffset(text)).split("\n");
    const column = (lines.at(-1) as string).length + 1;
    fail("invalid_abi", `${source} is not JSON: see line ${lines.length}, column ${column}`);
  }
  return readAbis(json, source);
}
