import ts from "typescript";

const { ObjectFlags, SymbolFlags } = ts;
const isOurs = (symbol) =>
  !!symbol?.declarations?.some((one) => !/node_modules.(?!aptos-sdk)/.test(one.getSourceFile().fileName));

/** Opens the declarations of some entries. `files` maps an entry's name to its file. */
export function openEntries(files) {
  const settings = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, strict: true, types: [] };
  const program = ts.createProgram(Object.values(files), settings);
  const checker = program.getTypeChecker();
  const exportsOf = (entry) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[entry]))).map((given) => ({
      name: given.name,
      symbol: given.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(given) : given,
    }));
  return { checker, exportsOf, entries: Object.keys(files) };
}

/**
 * Walks all that the entries give back: results, their fields and items, and the results of their methods. Gives the
 * places whose `Uint8Array` does not pass as a `BufferSource`. The types and fields that `exempt` picks are not entered.
 */
export function findLooseBytes({ checker, exportsOf, entries }, exempt) {
  const [seen, loose] = [new Set(), new Set()];

  function visit(type, place) {
    const typeArguments = type.objectFlags & ObjectFlags.Reference ? checker.getTypeArguments(type) : [];
    if (type.symbol?.name === "Uint8Array") {
      if (checker.typeToString(typeArguments[0]) !== "ArrayBuffer") loose.add(place);
      return;
    }
    const named = type.aliasSymbol ?? type.symbol;
    // A type parameter stands for what the caller gave.
    if (type.isTypeParameter() || exempt.includes(named?.name) || (seen.has(type) && isOurs(named))) return;
    seen.add(type);
    if (type.isUnion() || !(type.isIntersection() || isOurs(type.symbol))) {
      for (const part of type.isUnion() ? type.types : typeArguments) visit(part, place);
      return;
    }
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      visit(signature.getReturnType(), `${place}()`);
    }
    for (const field of checker.getPropertiesOfType(type)) {
      if (isOurs(field) && !exempt.includes(`${named?.name}.${field.name}`)) {
        visit(checker.getTypeOfSymbol(field), `${place}.${field.name}`);
      }
    }
  }

  for (const { name, symbol } of entries.flatMap(exportsOf)) {
    if (symbol.flags & SymbolFlags.Value) visit(checker.getTypeOfSymbol(symbol), name);
  }
  return [...loose].sort();
}

/**
 * A library that exports what it infers from an entry: each function's result, and each field and method of each
 * interface. To write its declarations, the compiler must be able to name all their types from outside the package.
 */
export function exportingInferred({ checker, exportsOf }, entry) {
  const lines = exportsOf(entry).flatMap(({ name, symbol }) => {
    if (symbol.flags & SymbolFlags.Function) return `export const ${name} = resultOf(sdk.${name});`;
    if (symbol.flags & SymbolFlags.Variable) return `export const ${name} = { ...{ value: sdk.${name} } };`;
    const type = symbol.flags & SymbolFlags.Interface && checker.getDeclaredTypeOfSymbol(symbol);
    const needsArguments = symbol.declarations[0].typeParameters?.some((parameter) => !parameter.default);
    if (!type || needsArguments || name === "Connection") return [];
    const fields = checker.getPropertiesOfType(type).filter((field) => isOurs(field) && /^\w+$/.test(field.name));
    // A journal's `run` is the client's way in, and no part of what users call.
    return fields
      .filter((field) => !/Journal\.run$/.test(`${name}.${field.name}`))
      .map((field) => `export const ${name}_${field.name} = some<sdk.${name}>().${field.name};`);
  });
  return [
    'import "aptos-sdk";',
    `import * as sdk from "${entry}";`,
    "declare function some<T>(): T;",
    "declare function resultOf<R>(given: (...args: never) => R): Awaited<R>;",
    ...lines,
  ].join("\n");
}

/** The functions that take a client, by whether one that only reads will do. */
export function sortByClient({ checker, exportsOf, entries }) {
  const reader = checker.getDeclaredTypeOfSymbol(
    exportsOf("aptos-sdk").find(({ name }) => name === "ReadClient").symbol,
  );
  const sorted = { reading: [], sending: [] };
  for (const { name, symbol } of entries
    .flatMap(exportsOf)
    .filter(({ symbol }) => symbol.flags & SymbolFlags.Function)) {
    const clients = checker
      .getTypeOfSymbol(symbol)
      .getCallSignatures()
      .flatMap(({ parameters }) => parameters.map((one) => checker.getTypeOfSymbol(one).getNonNullableType()))
      .filter((type) => ["connection", "rest", "view", "getBalance"].some((field) => type.getProperty(field)));
    if (!clients.length) continue;
    sorted[clients.every((type) => checker.isTypeAssignableTo(reader, type)) ? "reading" : "sending"].push(name);
  }
  return sorted;
}
