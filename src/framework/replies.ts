// Reads the framework's events out of the node's JSON.
import { anyField, readShape, type Shape, type Shaped, textField } from "../internal/shape.js";
import type { Receipt } from "../transactions/receipt.js";
import { checkList } from "./calls.js";

/** A resource and an event both have this shape. */
export const TYPED_DATA = { type: textField, data: anyField };

/** The data of a receipt's events of one type. Older transactions have `Event` after the name, and some have both. */
export function eventsNamed<const S extends Shape>(
  receipt: Pick<Receipt, "events">,
  type: string,
  shape: S,
): Shaped<S>[] {
  const events = readShape([TYPED_DATA], checkList("a receipt's events", receipt?.events), "events");
  const named = (name: string) => events.filter((event) => event.type === name);
  const found = named(type).length ? named(type) : named(`${type}Event`);
  return found.map((event) => readShape(shape, event.data, `${type}.data`));
}
