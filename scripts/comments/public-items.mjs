// Finds everything that a user can see through the entry points: the exported names, and the fields, options and
// methods of every type that those mention, whether that type is exported or not.
import ts from "typescript";

const { SymbolFlags, TypeFlags } = ts;

/** The REST operations mirror the node's OpenAPI document, which describes their parameters. Each needs only a line. */
const MIRRORED_INTERFACE = "Rest";

const hasTag = (node, name) => ts.getJSDocTags(node).some(({ tagName }) => tagName.text === name);

/** An old import path may declare a moved name again, as `const name: typeof moved`, to keep its comment in bundles. */
const isRedeclared = (node) => ts.isVariableDeclaration(node) && !!node.type && ts.isTypeQueryNode(node.type);

/** Whether a name is exported under `@deprecated` on its way from its declaration, as from an old import path. */
export function isDeprecatedExport(symbol, checker) {
  const [node] = symbol.declarations;
  if (!(symbol.flags & SymbolFlags.Alias)) return isRedeclared(node) && hasTag(node, "deprecated");
  if (hasTag(node, "deprecated")) return true;
  if (ts.isExportSpecifier(node) && hasTag(node.parent.parent, "deprecated")) return true;
  return isDeprecatedExport(checker.getImmediateAliasedSymbol(symbol), checker);
}

const resolveAlias = (symbol, checker) =>
  symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

function isHandWritten(node) {
  const { isDeclarationFile, fileName } = node.getSourceFile();
  return !isDeclarationFile && !fileName.includes("/generated/");
}

function isHidden(node) {
  const isPrivate = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  const hasSecretName = node.name && (ts.isPrivateIdentifier(node.name) || ts.isComputedPropertyName(node.name));
  return isPrivate || hasSecretName || hasTag(node, "internal") || hasTag(node, "hidden");
}

/** A field such as `type: "enum"` or `script?: never` only tells the members of a union apart. */
function isDiscriminant({ type, parent }) {
  const isFixed = type && (ts.isLiteralTypeNode(type) || /^(never|undefined)$/.test(type.getText()));
  return isFixed && ts.isTypeLiteralNode(parent);
}

/** An indexer row's fields come from a constant that lists its columns, and mirror the indexer's own schema. */
function isColumn(node) {
  const isInConstant = !ts.findAncestor(node, ts.isFunctionLike) && ts.isObjectLiteralExpression(node.parent);
  return isInConstant && node.getSourceFile().fileName.includes("/src/indexer/");
}

/** Whether the field is of an object type written in a parameter, and has its line as `@param options.field`. */
function hasParamTag(node) {
  const owner = ts.findAncestor(node, ts.isParameter)?.parent;
  const comments = owner ? ts.getJSDocCommentsAndTags(owner) : [];
  return comments.some((comment) => new RegExp(`@param \\w+\\.${node.name.getText()}\\b`).test(comment.getText()));
}

/** The name of the interface, type or function in which a member is written. */
function ownerName(node) {
  const owner = ts.findAncestor(node.parent, (parent) => parent.name && !ts.isParameter(parent));
  return owner?.name.getText() ?? "(anonymous)";
}

/**
 * Returns one item for each public name and member: `{ label, nodes, needsExample, entry }`. `nodes` are its
 * declarations, several for an overloaded function. `exportsByEntry` maps each entry point to its exported symbols.
 */
export function findPublicItems(checker, exportsByEntry) {
  const items = new Map();
  const current = [...exportsByEntry].flatMap(([entry, symbols]) =>
    symbols
      .filter((symbol) => !isDeprecatedExport(symbol, checker))
      .map((symbol) => ({ entry, name: symbol.name, symbol: resolveAlias(symbol, checker) })),
  );
  const publicSymbols = new Set(current.map(({ symbol }) => symbol));
  const isCallable = (type) => type.getCallSignatures().length > 0;

  function add(label, nodes, needsExample, entry) {
    const item = items.get(nodes[0]) ?? { label, nodes, entry };
    items.set(nodes[0], { ...item, needsExample: item.needsExample || needsExample });
  }

  // A generic type can expand without end, so each declaration is followed once in each direction.
  const seen = { taken: new Set(), returned: new Set() };
  const isNew = (key, direction) => !seen[direction].has(key) && seen[direction].add(key);

  function visitMember(member, owner, direction, entry) {
    const nodes = (member.declarations ?? []).filter(isHandWritten);
    if (!nodes.length || nodes.some(isHidden)) return;
    const [node] = nodes;
    const label = `${ownerName(node)}.${member.name}`;
    if (ownerName(node) === MIRRORED_INTERFACE) return add(label, nodes, false, entry);

    const type = checker.getTypeOfSymbol(member);
    const isOfPublicType = publicSymbols.has(owner.aliasSymbol) || publicSymbols.has(owner.symbol);
    // An optional method, such as a signer's `revise`, is for the SDK to call.
    const isMethod = isCallable(type) && !(member.flags & SymbolFlags.Optional);
    if (!isDiscriminant(node) && !isColumn(node) && !hasParamTag(node)) {
      add(label, nodes, direction === "returned" && isOfPublicType && isMethod, entry);
    }
    if (isNew(node.name, direction)) visitType(type, direction, entry);
  }

  /** `direction` says whether the SDK returns values of this type here, or takes them. */
  function visitType(type, direction, entry) {
    if (!type || !isNew(type, direction)) return;
    const visit = (inner) => visitType(inner, direction, entry);
    if (type.isUnionOrIntersection()) {
      for (const part of type.types) visit(part);
    } else if (type.flags & TypeFlags.Conditional) {
      const { node } = type.root;
      if (isHandWritten(node)) [node.trueType, node.falseType].map(checker.getTypeFromTypeNode).forEach(visit);
    } else if (type.flags & TypeFlags.TypeParameter) {
      visitType(type.getConstraint(), "taken", entry);
    } else if (type.flags & TypeFlags.Object) {
      if (type.objectFlags & ts.ObjectFlags.Reference) checker.getTypeArguments(type).forEach(visit);
      const isPlatformType = type.isClassOrInterface() && !type.symbol.declarations.some(isHandWritten);
      if (isPlatformType || checker.isArrayType(type)) return;
      for (const member of type.getProperties()) visitMember(member, type, direction, entry);
      for (const { type: value, declaration } of checker.getIndexInfosOfType(type)) {
        if (declaration && isHandWritten(declaration) && isNew(declaration, direction)) visit(value);
      }
      for (const signature of type.getCallSignatures()) {
        const { declaration, parameters } = signature;
        if (!declaration || !isHandWritten(declaration) || !isNew(declaration, direction)) continue;
        for (const parameter of parameters) visitType(checker.getTypeOfSymbol(parameter), "taken", entry);
        visit(signature.getReturnType());
      }
    }
  }

  for (const { entry, name, symbol } of current) {
    const declared = symbol.declarations.filter(isHandWritten);
    const signatures = declared.filter((node) => ts.isFunctionDeclaration(node) && !node.body);
    if (!declared.length) continue;
    const isClass = symbol.flags & SymbolFlags.Class;
    const value = symbol.flags & SymbolFlags.Value && !isClass ? checker.getTypeOfSymbol(symbol) : undefined;
    add(name, signatures.length ? signatures : declared, !!value && isCallable(value), entry);
    visitType(value, "returned", entry);
    if (symbol.flags & SymbolFlags.Type) visitType(checker.getDeclaredTypeOfSymbol(symbol), "taken", entry);
  }
  return [...items.values()];
}
