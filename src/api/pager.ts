// The one way to read a list page by page.
//
// A server may send fewer items than were asked for, and does not say so. So a short page never means the end.
import { hasCode } from "../errors.js";

/** Some items of a list. */
export interface Page<Item, Position> {
  readonly items: Item[];
  /**
   * Where the list goes on. It is `undefined` only on proof that the list has ended: the page is empty, it reaches a
   * position that is known to be the last, or the server says so. The page's length is no proof.
   */
  readonly next: Position | undefined;
}

export interface PagerOptions<Position> {
  start: Position;
  /** How many items each request asks for. */
  pageSize: number;
  /** The most items to read in all. Defaults to every one. */
  limit?: number | undefined;
  /** Picks the errors after which half as many items are asked for. Defaults to a reply that is too large. */
  needsSmallerPage?: (error: unknown) => boolean;
}

export const isTooLarge = (error: unknown): boolean => hasCode(error, "limit_exceeded");

/** The page of a list that goes on behind its last item, and so ends with an empty page. */
export function pageOf<Item, Position>(
  items: Item[],
  positionAfter: (last: Item) => Position | undefined,
): Page<Item, Position> {
  const last = items.at(-1);
  return { items, next: last === undefined ? undefined : positionAfter(last) };
}

/** Yields each page that `readPage` returns, and holds one at a time. `readPage` may return more than it is asked for. */
export async function* readPages<Position, Read extends Page<unknown, Position>>(
  readPage: (position: Position, size: number) => Promise<Read>,
  options: PagerOptions<Position>,
): AsyncGenerator<Read, void> {
  const { needsSmallerPage = isTooLarge } = options;
  let { pageSize, limit: left = Infinity } = options;
  let position: Position | undefined = options.start;
  while (position !== undefined && left > 0) {
    const size = Math.min(pageSize, left);
    let page: Read;
    try {
      page = await readPage(position, size);
    } catch (error) {
      if (size === 1 || !needsSmallerPage(error)) throw error;
      pageSize = Math.ceil(size / 2);
      continue;
    }
    if (page.items.length > left) page = { ...page, items: page.items.slice(0, left) };
    left -= page.items.length;
    position = page.next;
    yield page;
  }
}

/** Yields the items of each page in turn. */
export async function* readItems<Item, Position>(
  readPage: (position: Position, size: number) => Promise<Page<Item, Position>>,
  options: PagerOptions<Position>,
): AsyncGenerator<Item, void> {
  for await (const { items } of readPages(readPage, options)) yield* items;
}
