import { join, relative } from "node:path";
import ts from "typescript";
import { compileSnippets, createCompiler } from "../snippets.mjs";
import { commentLines, examplesIn, importsFor } from "./examples.mjs";
import { findPublicItems, isDeprecatedExport } from "./public-items.mjs";

const SCOPE = { specifier: "./comments/scope.js", source: "scripts/comments/scope.ts" };

function isValue(symbol, checker) {
  if (!(symbol.flags & ts.SymbolFlags.Alias)) return !!(symbol.flags & ts.SymbolFlags.Value);
  const isTypeOnly = symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
  return !isTypeOnly && isValue(checker.getImmediateAliasedSymbol(symbol), checker);
}

/**
 * Checks the doc comments of the public API. Returns the problems, as `{ path, line, message }`, and how many names
 * and examples it checked. `isWanted` takes a source file's path from the root.
 */
export function checkComments(root, entryPoints, isWanted = () => true) {
  const compile = createCompiler(root);
  const program = compile([...entryPoints, SCOPE].map(({ source }) => join(root, source)));
  const checker = program.getTypeChecker();
  const exportsOf = ({ source }) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(root, source))));

  const modules = [...entryPoints, SCOPE].map((entry) => {
    const current = exportsOf(entry).filter((symbol) => !isDeprecatedExport(symbol, checker));
    return { ...entry, names: new Map(current.map((symbol) => [symbol.name, isValue(symbol, checker)])) };
  });
  const exportsByEntry = new Map(modules.slice(0, -1).map((entry) => [entry, exportsOf(entry)]));

  const pathOf = (node) => relative(root, node.getSourceFile().fileName).replaceAll("\\", "/");
  const lineOf = (node) => node.getSourceFile().getLineAndCharacterOfPosition(node.getStart()).line + 1;
  const items = findPublicItems(checker, exportsByEntry).filter(({ nodes }) => isWanted(pathOf(nodes[0])));
  const problems = [];
  const snippets = [];

  for (const { label, nodes, needsExample, entry } of items) {
    const report = (node, fault) =>
      problems.push({ path: pathOf(node), line: lineOf(node), message: `${label} has no ${fault}` });
    const examples = [];
    for (const node of nodes) {
      const lines = commentLines(node);
      const summary = lines.find(({ text }) => text.trim())?.text;
      if (!summary || /^@(?!deprecated\b)/.test(summary)) report(node, "doc comment");
      examples.push(...examplesIn(lines).map((example) => ({ ...example, path: pathOf(node) })));
    }
    if (needsExample && !examples.some(({ code }) => code.trim())) report(nodes[0], "@example");

    // Where two entry points use one name, as for `address`, an example means that of its own entry point.
    const inScope = [entry, ...modules];
    snippets.push(
      ...examples.map((example) => ({ ...example, jsx: true, prelude: importsFor(example.code, inScope) })),
    );
  }

  const fenced = snippets.filter(({ code }) => /^\s*```/m.test(code));
  problems.push(
    ...fenced.map(({ path, line }) => ({ path, line, message: "An @example is bare code, with no fence" })),
  );
  const bare = snippets.filter((snippet) => !fenced.includes(snippet));
  problems.push(...compileSnippets(root, bare, compile));

  problems.sort((a, b) => a.path.localeCompare(b.path, "en") || a.line - b.line);
  return { problems, names: items.length, examples: snippets.length };
}
