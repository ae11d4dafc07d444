/** The items of an async iterable: all of them, or the first `count`. */
export async function collect(iterable, count = Number.POSITIVE_INFINITY) {
  const items = [];
  for await (const item of iterable) if (items.push(item) >= count) break;
  return items;
}
