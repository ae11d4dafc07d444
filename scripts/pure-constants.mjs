import { readFile } from "node:fs/promises";
import ts from "typescript";

const PARSING = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };

function hasEffect(node) {
  if (ts.isFunctionLike(node)) return false;
  const opaque =
    ts.isCallExpression(node) ||
    ts.isNewExpression(node) ||
    ts.isSpreadAssignment(node) ||
    ts.isSpreadElement(node) ||
    ts.isPropertyAccessExpression(node) ||
    ts.isTemplateExpression(node) ||
    ts.isBinaryExpression(node);
  return opaque || !!ts.forEachChild(node, hasEffect);
}

/**
 * An esbuild plugin. Bundlers keep any top-level constant whose initialiser they cannot prove harmless. Ours all are,
 * so each is marked as pure here and the source needs no annotations.
 */
export const pureConstants = {
  name: "pure-constants",
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      let contents = await readFile(path, "utf8");
      const source = ts.createSourceFile(path, contents, PARSING);
      const initialisers = source.statements
        .filter(ts.isVariableStatement)
        .flatMap((statement) => statement.declarationList.declarations)
        .flatMap(({ initializer }) => (initializer && hasEffect(initializer) ? [initializer] : []));
      for (const node of initialisers.reverse()) {
        const plainCall =
          ts.isCallExpression(node) && ts.isIdentifier(node.expression) && !node.arguments.some(hasEffect);
        const marked = `/* @__PURE__ */ ${plainCall ? node.getText(source) : `(() => (${node.getText(source)}))()`}`;
        contents = contents.slice(0, node.getStart(source)) + marked + contents.slice(node.end);
      }
      return { contents, loader: "ts" };
    });
  },
};
