// The instructions of a script that only makes calls.

export const POP = 0x01;
export const RETURN = 0x02;
export const LOAD_U64 = 0x06;
export const LOAD_CONSTANT = 0x07;
export const COPY = 0x0a;
export const MOVE = 0x0b;
export const STORE = 0x0c;
export const BORROW_MUTABLY = 0x0d;
export const BORROW = 0x0e;
export const CALL = 0x11;
export const READ_REFERENCE = 0x14;
export const ABORT = 0x27;
export const FREEZE = 0x2e;
export const CALL_GENERIC = 0x38;
export const PACK_VECTOR = 0x40;
export const UNPACK_VECTOR = 0x46;

/** These functions of `0x1::vector` have no body. A script uses an instruction in place of each. */
export const VECTOR_FUNCTIONS = [
  { name: "empty", opcode: PACK_VECTOR, params: 0, result: "value" },
  { name: "length", opcode: 0x41, params: 1, result: "value" },
  { name: "borrow", opcode: 0x42, params: 2, result: "reference" },
  { name: "borrow_mut", opcode: 0x43, params: 2, result: "mutable" },
  { name: "push_back", opcode: 0x44, params: 2, result: undefined },
  { name: "pop_back", opcode: 0x45, params: 1, result: "value" },
  { name: "destroy_empty", opcode: UNPACK_VECTOR, params: 1, result: undefined },
  { name: "swap", opcode: 0x47, params: 3, result: undefined },
] as const;
