// Writes the API reference from the doc comments. With --check it writes nothing, and lists the pages that are stale.
// Either way it fails if a public export has no doc comment.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { parseArgs } from "node:util";
import ts from "typescript";

const { values: flags } = parseArgs({ options: { check: { type: "boolean" }, root: { type: "string" } } });
const root = flags.root ?? join(import.meta.dirname, "..");
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

const NOTICE = "<!-- Made from the doc comments by `npm run generate:reference`. Edit those, not this file. -->";
const SUBJECTS = {
  account: "Accounts and keys",
  api: "The node's API",
  bulk: "Journals, streams and pools",
  client: "The client",
  errors: "Errors",
  framework: "Transfers and the chain's own modules",
  reading: "Reading the chain",
  transactions: "Transactions",
};
const VALUES = "Move values";

const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => ({
    name: manifest.name + path.slice(1),
    page: `reference/${path.slice(2) || "main"}.md`,
    source: join(root, "src", path, "index.ts"),
  }));
const program = ts.createProgram(
  entries.map(({ source }) => source),
  { strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, types: [] },
);
const checker = program.getTypeChecker();

const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const symbolsOf = ({ source }) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(source)));
const listed = new Set(entries.flatMap(symbolsOf).map(resolve));

const docOf = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker)).trim();
const textUpTo = (node, end) => node.getSourceFile().text.slice(node.getStart(), end.getStart()).trim();
/** Leaves out private members, and those inherited from the platform's types. */
const isShown = (node) =>
  !node.getSourceFile().isDeclarationFile && !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private);
const oneLine = (code) =>
  code
    .replace(/\/\*[\s\S]*?\*\//g, "")
    .replace(/([(<[])\n\s*|,?\n\s*([)>\]])/g, "$1$2")
    .replace(/\s+/g, " ");
const cell = (text) => text.replace(/\s+/g, " ").replaceAll("|", "\\|");

function signatureOf(node) {
  if (ts.isVariableDeclaration(node)) {
    const flags = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
    const type = node.type?.getText() ?? checker.typeToString(checker.getTypeAtLocation(node), undefined, flags);
    return `const ${node.name.getText()}: ${type}`;
  }
  if (node.members) return node.getSourceFile().text.slice(node.getStart(), node.members.pos - 1);
  if (node.body) return textUpTo(node, node.body);
  return node.getText();
}

/** An interface's or a class's members, the inherited ones too. */
function memberTable(symbol) {
  if (!(symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class))) return [];
  const members = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol));
  const rows = members.flatMap((member) =>
    (member.declarations ?? []).filter(isShown).map((node, index) => {
      const code = oneLine(node.body ? textUpTo(node, node.body) : node.getText())
        .replace(/^((declare|override|readonly) )+|[;,]$/g, "")
        .replace(/^(\w+\?: .*) \| undefined$/, "$1");
      const quoted = code.includes("`") ? `\`\` ${code} \`\`` : `\`${code}\``;
      return `| ${cell(quoted)} | ${index ? "" : cell(docOf(member))} |`;
    }),
  );
  return rows.length ? [["| Member | Meaning |", "|---|---|", ...rows].join("\n")] : [];
}

/** The interfaces in a function's signature that are not exported, and so have no entry of their own. */
function unlistedTypes(declaration) {
  const found = new Set();
  function visit(node) {
    const symbol = ts.isTypeReferenceNode(node) && resolve(checker.getSymbolAtLocation(node.typeName));
    if (symbol.flags & ts.SymbolFlags.Interface && !listed.has(symbol)) found.add(symbol);
    ts.forEachChild(node, visit);
  }
  if (ts.isFunctionDeclaration(declaration)) {
    for (const { type } of [...declaration.parameters, declaration]) if (type) visit(type);
  }
  // Any client is a Connected.
  return [...found].filter(({ name }) => name !== "Connected");
}

function describeExport(exported) {
  const symbol = resolve(exported);
  const overloaded = symbol.declarations.some((node) => ts.isFunctionDeclaration(node) && !node.body);
  const nodes = symbol.declarations.filter((node) => !(overloaded && node.body));
  const file = relative(root, nodes[0].getSourceFile().fileName).replaceAll("\\", "/");
  const code = nodes.map((node) => signatureOf(node).replace(/^export (async )?|[; ]$/g, "")).join("\n");
  const doc = docOf(symbol);
  const fields = unlistedTypes(nodes[0]).flatMap((type) =>
    memberTable(type).map((table) => `\`${type.name}\` has:\n\n${table}`),
  );
  return {
    name: exported.name,
    file,
    doc,
    isValue: !!(symbol.flags & ts.SymbolFlags.Value),
    text: [`### ${exported.name}`, `\`\`\`ts\n${code}\n\`\`\``, doc, ...memberTable(symbol), ...fields].join("\n\n"),
  };
}

function exportsOf(entry) {
  return symbolsOf(entry)
    .map(describeExport)
    .sort((a, b) => b.isValue - a.isValue || a.name.localeCompare(b.name, "en"));
}

/** The main entry is large, so it goes by subject. The others list their values and then their types. */
function sectionsOf(entry) {
  const sections = new Map();
  for (const item of entry.exports) {
    const subject = SUBJECTS[item.file.split(/[/.]/)[1]] ?? VALUES;
    const title = entry.name === manifest.name ? subject : item.isValue ? "Functions and constants" : "Types";
    sections.set(title, [...(sections.get(title) ?? []), item]);
  }
  return [...sections].sort(([a], [b]) => a.localeCompare(b, "en"));
}

function entryPage(entry) {
  const body = sectionsOf(entry).flatMap(([title, items]) => [`## ${title}`, ...items.map(({ text }) => text)]);
  return [NOTICE, `# \`${entry.name}\``, "The [index](../reference.md) lists every name.", ...body];
}

function indexOf(entry) {
  // GitHub tells apart headings that differ only in case, such as `address` and `Address`, by a number.
  const seen = new Map();
  function anchorOf(heading) {
    const slug = heading.toLowerCase();
    const repeats = seen.get(slug) ?? 0;
    seen.set(slug, repeats + 1);
    return repeats ? `${slug}-${repeats}` : slug;
  }
  const lists = sectionsOf(entry).map(([title, items]) => {
    anchorOf(title);
    return `**${title}**\n\n${items.map(({ name }) => `[${name}](${entry.page}#${anchorOf(name)})`).join(",\n")}`;
  });
  return [`## [\`${entry.name}\`](${entry.page})`, ...lists];
}

for (const entry of entries) entry.exports = exportsOf(entry);
const pages = [
  ["reference.md", [NOTICE, "# API reference", "Every public name, by entry point.", ...entries.flatMap(indexOf)]],
  ...entries.map((entry) => [entry.page, entryPage(entry)]),
];

const problems = new Set();
for (const { name, file, doc } of entries.flatMap((entry) => entry.exports)) {
  if (!doc) problems.add(`${file}: ${name} has no doc comment`);
}
for (const [page, parts] of pages) {
  const path = join(root, "docs", page);
  const text = `${parts.join("\n\n")}\n`;
  if (!flags.check) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } else if (!existsSync(path) || readFileSync(path, "utf8") !== text) {
    problems.add(`docs/${page} is stale: run npm run generate:reference`);
  }
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.size ? 1 : 0;
