// Reads the `@example`s of doc comments, and imports for each the names that it uses.
import ts from "typescript";

/** The doc comment of a declaration, as `{ text, line }` for each line without its leading star. */
export function commentLines(node) {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
  if (!comment) return [];
  const first = node.getSourceFile().getLineAndCharacterOfPosition(comment.getStart()).line + 1;
  const lines = comment.getText().slice("/**".length, -"*/".length).split("\n");
  return lines.map((text, index) => ({ text: text.replace(/^\s*\*? ?/, ""), line: first + index }));
}

/** The examples in a comment's lines, as `{ code, line }`. One runs from its tag to the next tag. */
export function examplesIn(lines) {
  return lines.flatMap(({ text, line }, index) => {
    if (!/^@example\b/.test(text)) return [];
    const rest = lines.slice(index + 1);
    const end = rest.findIndex((later) => later.text.startsWith("@"));
    const body = rest.slice(0, end < 0 ? undefined : end).map((later) => later.text);
    return [{ line, code: [text.slice("@example".length), ...body].join("\n") }];
  });
}

/** Every identifier in the code but those that it declares or imports at its top level. */
function freeNames(code) {
  const file = ts.createSourceFile("example.tsx", code, ts.ScriptTarget.Latest, true);
  const [used, declared] = [new Set(), new Set()];
  const isScope = (node) => ts.isBlock(node) || ts.isIterationStatement(node, false) || ts.isCatchClause(node);
  const isBinding = (node) =>
    ts.isVariableDeclaration(node) ||
    ts.isBindingElement(node) ||
    ts.isImportSpecifier(node) ||
    ts.isImportClause(node) ||
    ts.isNamespaceImport(node) ||
    ts.isSourceFile(node.parent);
  function visit(node) {
    if (ts.isIdentifier(node)) {
      const { parent } = node;
      const isNested = ts.findAncestor(parent.parent, (outer) => isScope(outer) || ts.isFunctionLike(outer));
      (parent.name === node && isBinding(parent) && !isNested ? declared : used).add(node.text);
    }
    ts.forEachChild(node, visit);
  }
  visit(file);
  return [...used].filter((name) => !declared.has(name));
}

/**
 * One line of imports for the names that the code uses. `modules` are `{ specifier, names }`, where `names` maps each
 * export to whether it is a value. The first module that has a name provides it.
 */
export function importsFor(code, modules) {
  const imports = freeNames(code).flatMap((name) => {
    const from = modules.find(({ names }) => names.has(name));
    return from ? `import ${from.names.get(name) ? "" : "type "}{ ${name} } from "${from.specifier}";` : [];
  });
  return imports.join(" ");
}
