// Has TypeDoc write the API reference from the doc comments, with a page for each public name.
import { join, relative, sep } from "node:path";
import { Application, Comment, CommentTag, Converter, makeRecursiveVisitor, PageEvent, ReflectionKind } from "typedoc";
import { ENTRY_POINTS } from "../scripts/entry-points.mjs";
import { ROOT } from "../scripts/markdown.mjs";
import { PAGES, SUPPORTING_TYPES } from "./paths.mjs";

/** The main entry point has hundreds of names, so its page groups them by their folder in src/. */
const SUBJECTS = {
  "client.ts": "The client",
  "read-client.ts": "The client",
  framework: "Transfers, tokens, NFTs and the chain's other modules",
  account: "Accounts and keys",
  sending: "Sending",
  transactions: "Transactions",
  reading: "Reading the chain",
  move: "Move values and ABIs",
  verify: "Verifying signatures",
  api: "The node's API",
  "errors.ts": "Errors",
};
const OTHER_SUBJECT = "Addresses, amounts and other values";

/** The priority of a listener that runs after those of TypeDoc and its plugins. */
const AFTER_PLUGINS = -1000;

const OPTIONS = {
  name: "API reference",
  entryPoints: ENTRY_POINTS.map(({ source }) => join(ROOT, source).replaceAll(sep, "/")),
  tsconfig: join(import.meta.dirname, "tsconfig.json"),
  plugin: ["typedoc-plugin-markdown", "typedoc-plugin-missing-exports"].map((name) => import.meta.resolve(name)),
  out: join(PAGES, "reference"),
  // `npm run typecheck` and `npm run check:comments` do these checks.
  skipErrorChecking: true,
  validation: { notExported: false, invalidLink: true },
  logLevel: "Warn",
  excludeInternal: true,
  excludePrivate: true,
  excludeExternals: true,
  disableSources: true,
  readme: "none",
  categorizeByGroup: false,
  categoryOrder: [...new Set(Object.values(SUBJECTS)), OTHER_SUBJECT],
  groupOrder: ["Functions", "Variables", "Classes", "Interfaces", "Type Aliases", "*"],
  sort: ["kind", "required-first", "alphabetical"],
  kindSortOrder: ["Function", "Variable", "Class", "Interface", "TypeAlias"],

  // A type that a public name mentions, but that has no export of its own, gets a page too. The node's and the indexer's
  // own schemas do not.
  internalModule: SUPPORTING_TYPES,
  externalPattern: ["**/node_modules/**", "**/generated/**"],

  // The options of typedoc-plugin-markdown.
  blockTagsPreserveOrder: ["@example"],
  entryFileName: "index",
  hidePageHeader: true,
  pageTitleTemplates: { member: "{name}" },
  useCodeBlocks: true,
  expandObjects: true,
  expandParameters: true,
  sanitizeComments: true,
  indexFormat: "table",
  parametersFormat: "table",
  propertiesFormat: "table",
  typeDeclarationFormat: "table",
  tableColumnSettings: { hideInherited: true, hideOverrides: true, hideModifiers: true },
};

/** TypeDoc names an entry point after its file. Users know it by what they import. */
function describeModule(context, module) {
  if (!module.kindOf(ReflectionKind.Module)) return;
  if (module.name === SUPPORTING_TYPES) {
    const text = "Types that appear in this entry point's signatures, but that you cannot import by name.";
    module.comment = new Comment([{ kind: "text", text }]);
  } else {
    const file = fileOf(context, module);
    module.name = ENTRY_POINTS.find(({ source }) => source === file).specifier;
  }
}

/** The path of the file that declares a name, from the project's root. */
function fileOf(context, reflection) {
  const [declaration] = context.getSymbolFromReflection(reflection).declarations;
  return relative(ROOT, declaration.getSourceFile().fileName).replaceAll(sep, "/");
}

function groupBySubject(context) {
  for (const member of context.project.getChildByName([ENTRY_POINTS[0].specifier]).children) {
    const folder = member.kindOf(ReflectionKind.Module) ? undefined : fileOf(context, member).split("/")[1];
    const documented = member.signatures?.[0] ?? member;
    documented.comment ??= new Comment();
    documented.comment.blockTags.push(
      new CommentTag("@category", [{ kind: "text", text: SUBJECTS[folder] ?? OTHER_SUBJECT }]),
    );
  }
}

/** A name that has moved is still exported, as deprecated, from its old entry point. Only its new one gets a page. */
function removeOldPaths({ project }) {
  const members = project.children.flatMap((module) => module.children ?? []);
  const current = new Set(members.filter((member) => !member.isDeprecated()).map(({ name }) => name));
  for (const member of members) {
    if (member.isDeprecated() && current.has(member.name)) project.removeReflection(member);
  }
}

/** The plugin also adds the types that only `@internal` members mention. No public name leads to those. */
function removeInternalTypes({ project }) {
  const reached = new Set();
  const typeVisitor = makeRecursiveVisitor({
    reference: ({ reflection }) => reach(reflection),
    reflection: ({ declaration }) => reach(declaration),
  });
  function reach(reflection) {
    if (!reflection || reflection.name === SUPPORTING_TYPES || reached.has(reflection)) return;
    reached.add(reflection);
    for (const type of [reflection.type, ...(reflection.extendedTypes ?? [])]) type?.visit(typeVisitor);
    reflection.traverse((child) => void reach(child));
  }
  reach(project);

  for (const module of project.children.flatMap((entry) => entry.getChildByName([SUPPORTING_TYPES]) ?? [])) {
    for (const type of module.children.filter((child) => !reached.has(child))) project.removeReflection(type);
    if (!module.children?.length) project.removeReflection(module);
  }
}

/** A table of type parameters that has no descriptions only repeats the signature. */
function removeBareTypeParameters(page) {
  page.contents = page.contents.replace(/^#+ Type Parameters\n\n\| Type Parameter \|.*(\n\|.*)+/gm, (table) =>
    table.includes("| Description |") ? table : "",
  );
}

/** The Markdown plugin puts each member of a union on a line of its own, even inside `Promise<…>`. */
function joinUnions(page) {
  page.contents = page.contents.replace(/<\n +\| (.*(?:\n *\| .*)*)/g, (_, union) => `<${union.replace(/\n */g, " ")}`);
}

/** Writes the pages under `reference/`. Throws if TypeDoc reports a problem, such as a dead `{@link}`. */
export async function writeReference() {
  const app = await Application.bootstrapWithPlugins(OPTIONS);
  app.converter.on(Converter.EVENT_CREATE_DECLARATION, describeModule);
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, groupBySubject, AFTER_PLUGINS);
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, removeOldPaths, AFTER_PLUGINS);
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, removeInternalTypes, AFTER_PLUGINS);
  app.renderer.on(PageEvent.END, removeBareTypeParameters);
  app.renderer.on(PageEvent.END, joinUnions);
  const project = await app.convert();
  if (project) {
    app.validate(project);
    await app.generateOutputs(project);
  }
  if (!project || app.logger.hasErrors() || app.logger.hasWarnings()) throw new Error("TypeDoc reported problems");
}
