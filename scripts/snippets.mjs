// Compiles the code of the manual and of doc comments against the source, as a user's strict project would.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

/**
 * Returns a function that makes a TypeScript program from files on disk and files in memory. Its programs share the
 * files that they have parsed.
 */
export function createCompiler(root) {
  const { compilerOptions } = JSON.parse(readFileSync(join(root, "tsconfig.json"), "utf8"));
  const forSnippets = { baseUrl: ".", jsx: "react-jsx", noUnusedLocals: false, noUnusedParameters: false };
  const { options } = ts.convertCompilerOptionsFromJson({ ...compilerOptions, ...forSnippets }, root);
  const inMemory = new Map();
  const parsed = new Map();
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseAll;
  host.getCurrentDirectory = () => root;
  host.readFile = (path) => inMemory.get(path) ?? ts.sys.readFile(path);
  host.getSourceFile = (path, ...rest) => {
    if (!parsed.has(path)) parsed.set(path, getSourceFile(path, ...rest));
    return parsed.get(path);
  };
  let program;
  return (paths, texts = new Map()) => {
    for (const [path, text] of texts) inMemory.set(path, text);
    program = ts.createProgram([...paths, ...texts.keys()], options, host, program);
    return program;
  };
}

/** The properties marked `@internal` that a file reads. The published types do not have them. */
function internalReads(file, checker) {
  const found = [];
  function visit(node) {
    if (ts.isPropertyAccessExpression(node)) {
      const tags = checker.getSymbolAtLocation(node.name)?.getJsDocTags() ?? [];
      if (tags.some(({ name }) => name === "internal")) {
        found.push({ start: node.name.getStart(file), messageText: `${node.name.text} is internal` });
      }
    }
    ts.forEachChild(node, visit);
  }
  visit(file);
  return found;
}

/**
 * Compiles each snippet as a module of its own, and returns the errors as `{ path, line, message }`.
 *
 * A snippet has the `path` and `line` of its first line, and its `code`. Its `prelude` is one line of code to put
 * before that, and `jsx` allows JSX.
 */
export function compileSnippets(root, snippets, compile = createCompiler(root)) {
  const folder = join(root, "scripts").replaceAll("\\", "/");
  const nameOf = ({ jsx }, index) => `${folder}/snippet-${index}.${jsx ? "tsx" : "ts"}`;
  const textOf = ({ prelude = "", code }) => `${prelude} export {};\n${code}`;
  const program = compile([], new Map(snippets.map((snippet, index) => [nameOf(snippet, index), textOf(snippet)])));

  return snippets.flatMap((snippet, index) => {
    const file = program.getSourceFile(nameOf(snippet, index));
    const errors = [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
      ...internalReads(file, program.getTypeChecker()),
    ];
    return errors.map(({ start, messageText }) => ({
      path: snippet.path,
      line: snippet.line + file.getLineAndCharacterOfPosition(start).line - 1,
      message: ts.flattenDiagnosticMessageText(messageText, " ").replace(/\s+/g, " "),
    }));
  });
}
