export type { MoveInputOf, MoveValueOf } from "../move/typed-value.js";
export { type AbiOption, getResource, getTableItem, type TableKey } from "./state.js";
export {
  type DecodedEvent,
  type DecodeEventOptions,
  decodeEvent,
  decodeEvents,
  fromMoveJson,
  toMoveJson,
} from "./state-json.js";
