// Usage: npm run api. Rewrites public-api.txt from the source; a test compares the packed package with that file.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const { SymbolFlags } = ts;
const KINDS = [
  [SymbolFlags.Class, "class"],
  [SymbolFlags.Function, "function"],
  [SymbolFlags.Variable, "const"],
  [SymbolFlags.Interface, "interface"],
  [SymbolFlags.TypeAlias, "type"],
];

/** Lists each entry's exported names with their kinds. `files` maps an entry's name to its source or declarations. */
export function listPublicApi(files) {
  const program = ts.createProgram(Object.values(files), { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const kindOf = (symbol, typeOnly = false) => {
    if (symbol.flags & SymbolFlags.Alias) {
      const marked = symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
      return kindOf(checker.getImmediateAliasedSymbol(symbol), typeOnly || marked);
    }
    const kinds = KINDS.flatMap(([flag, kind]) => (symbol.flags & flag ? [kind] : [])).join(", ");
    return typeOnly && symbol.flags & SymbolFlags.Value ? "type" : kinds;
  };
  const describe = (symbol) => `  ${symbol.name}: ${kindOf(symbol)}\n`;
  const sections = Object.entries(files).map(([entry, file]) => {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    return `${entry}\n${exported.map(describe).sort().join("")}`;
  });
  return sections.join("\n");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const root = join(import.meta.dirname, "..");
  const { name, exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const paths = Object.keys(exports).filter((path) => exports[path].import);
  const sources = paths.map((path) => [name + path.slice(1), join(root, "src", path, "index.ts")]);
  writeFileSync(join(root, "public-api.txt"), listPublicApi(Object.fromEntries(sources)));
}
