import ts from "typescript";

const { ObjectFlags, SymbolFlags } = ts;
const isOurs = (symbol) =>
  !!symbol?.declarations?.some((one) => !/node_modules.(?!aptos-sdk)/.test(one.getSourceFile().fileName));

/**
 * Walks all that the entries give back: results, their fields and items, and the results of their methods.
 * - `loose` has the places whose `Uint8Array` does not pass as a `BufferSource`.
 * - `unnamed` has the types that no entry exports, which a user therefore cannot export as inferred.
 * `opaque` picks the fields and types that are not entered.
 */
export function inspectGiven(files, opaque) {
  const settings = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, strict: true, types: [] };
  const program = ts.createProgram(files, settings);
  const checker = program.getTypeChecker();
  const exports = files
    .flatMap((file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))))
    .map((symbol) => (symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol));
  const [seen, loose, unnamed] = [new Set(), new Set(), new Set()];

  function visit(type, place, mayBeLoose) {
    const typeArguments = type.objectFlags & ObjectFlags.Reference ? checker.getTypeArguments(type) : [];
    if (type.symbol?.name === "Uint8Array") {
      if (!mayBeLoose && checker.typeToString(typeArguments[0]) !== "ArrayBuffer") loose.add(place);
      return;
    }
    const named = type.aliasSymbol ?? (type.symbol?.flags & (SymbolFlags.Interface | SymbolFlags.Class) && type.symbol);
    if (named && isOurs(named) && !exports.includes(named)) unnamed.add(named.name);
    const key = `${type.id} ${mayBeLoose}`;
    if (seen.has(key) && (named ? isOurs(named) : isOurs(type.symbol))) return;
    seen.add(key);

    const lax = mayBeLoose || opaque.test(named?.name);
    const parts = type.isUnion() ? type.types : typeArguments.filter(() => !isOurs(type.symbol));
    for (const part of parts) visit(part, place, lax);
    if (!type.isIntersection() && !isOurs(type.symbol)) return;
    for (const signature of type.getCallSignatures()) visit(signature.getReturnType(), `${place}()`, lax);
    for (const field of checker.getPropertiesOfType(type)) {
      // What is inside a connection is internal.
      if (isOurs(field) && (named?.name !== "Connection")) {
        visit(checker.getTypeOfSymbol(field), `${place}.${field.name}`, lax);
      }
    }
  }

  for (const symbol of exports) {
    if (symbol.flags & SymbolFlags.Value) visit(checker.getTypeOfSymbol(symbol), symbol.name, false);
  }
  return { types: seen.size, loose: [...loose].sort(), unnamed: [...unnamed].sort() };
}
