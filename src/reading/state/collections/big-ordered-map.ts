// A BigOrderedMap is a B+ tree. Its root is in the resource, and its other nodes are the items of a table. An inner
// node keeps each child under that child's largest key, and each leaf links to the leaves beside it.
import { readItems } from "../../../api/pager.js";
import { fail } from "../../../errors.js";
import type { MoveValue } from "../../../move/value-codec.js";
import {
  type Collection,
  type Entry,
  failBroken,
  type Key,
  type Range,
  readPart,
  type TableWithLength,
  withKeyOrder,
} from "./collection.js";

type Child = { type: "Inner"; node_index: { slot_index: bigint } } | { type: "Leaf"; value: MoveValue };

interface TreeNode {
  type: string;
  is_leaf: boolean;
  children: { type: string; entries: { key: MoveValue; value: Child }[] };
  prev: bigint;
  next: bigint;
}

export type BigOrderedMap = Collection<{
  type: string;
  root: TreeNode;
  nodes: { type: string; slots: TableWithLength | null };
}>;

const SLOT_TYPE = "0x1::storage_slots_allocator::Link<0x1::big_ordered_map::Node<T0, T1>>";
/** What a leaf links to at either end of the map. */
const NO_NODE = 0n;
/** A node has at least two children, so a tree this deep can only be a loop. */
const MAX_DEPTH = 64;

/** Each part of the map is an enum, so that a later framework can lay it out in another way. */
function requireVariant({ type }: { type: string }, known: string): void {
  if (type === known) return;
  fail(
    "unsupported",
    `This BigOrderedMap has the layout ${type}, and the SDK reads only ${known}. Use a view function`,
  );
}

function checkedNode(node: TreeNode): TreeNode {
  requireVariant(node, "V1");
  requireVariant(node.children, "SortedVectorMap");
  return node;
}

async function readNode(map: BigOrderedMap, index: bigint): Promise<TreeNode> {
  const { nodes } = map.fields;
  requireVariant(nodes, "V1");
  const slot = await readPart<{ type: string; value: TreeNode }>(map, nodes.slots, index, SLOT_TYPE);
  if (slot.type === "Vacant") failBroken(map, `its part ${index} is vacant`);
  requireVariant(slot, "Occupied");
  return checkedNode(slot.value);
}

function entriesOf(map: BigOrderedMap, leaf: TreeNode): Entry[] {
  return leaf.children.entries.map(({ key, value: child }) =>
    child.type === "Leaf" ? [key, child.value] : failBroken(map, `a leaf has a child of the kind ${child.type}`),
  );
}

/**
 * Returns the leaf in which `key` belongs, which is the last leaf for a key beyond all others. With no key it returns
 * the first leaf, or with `reverse` the last.
 */
async function findLeaf(map: BigOrderedMap, key: Key | undefined, reverse = false): Promise<TreeNode> {
  requireVariant(map.fields, "BPlusTreeMap");
  let node = checkedNode(map.fields.root);
  for (let depth = 0; !node.is_leaf; depth++) {
    const { entries } = node.children;
    const covering =
      key && (await withKeyOrder(map, (compare) => entries.find((entry) => compare(entry.key, key.value) >= 0)));
    const child = (covering ?? entries.at(key || reverse ? -1 : 0))?.value;
    if (child?.type !== "Inner" || depth === MAX_DEPTH) failBroken(map, "an inner node leads to no leaf");
    node = await readNode(map, child.node_index.slot_index);
  }
  return node;
}

export async function findInBigOrderedMap(map: BigOrderedMap, key: Key): Promise<MoveValue | undefined> {
  const entries = entriesOf(map, await findLeaf(map, key));
  return withKeyOrder(map, (compare) => entries.find(([stored]) => compare(stored, key.value) === 0)?.[1]);
}

export function listBigOrderedMap(map: BigOrderedMap, { start, reverse, limit }: Range): AsyncIterable<Entry> {
  const direction = reverse ? -1 : 1;
  let previous: Entry | undefined;

  async function readPage(position: bigint | "first") {
    const isFirst = position === "first";
    const leaf = isFirst ? await findLeaf(map, start, reverse) : await readNode(map, position);
    const entries = reverse ? entriesOf(map, leaf).reverse() : entriesOf(map, leaf);
    const items = await withKeyOrder(map, (compare) => {
      // Links that went in a circle would never end the list.
      const [head] = entries;
      const movesOn = isFirst || (head && previous && direction * compare(head[0], previous[0]) > 0);
      if (!movesOn) failBroken(map, `its leaf ${position} is out of order`);
      return start && isFirst ? entries.filter(([key]) => direction * compare(key, start.value) >= 0) : entries;
    });
    previous = entries.at(-1);
    const next = reverse ? leaf.prev : leaf.next;
    return { items, next: next === NO_NODE ? undefined : next };
  }
  return readItems<Entry, bigint | "first">(readPage, { start: "first", pageSize: 1, limit });
}
