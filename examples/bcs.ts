// Declares a BCS type once, and encodes and decodes a value of it. It needs no node.
import { address, decode, encode, enumeration, option, string, struct, toHex, u64, vector } from "aptos-sdk/bcs";

const price = enumeration({ Market: {}, Limit: { octas: u64 } });
const order = struct({ buyer: address, price, tags: vector(string), note: option(string) });

const bytes = encode(order, { buyer: "0x1", price: { type: "Limit", octas: 2n ** 63n }, tags: ["first"] });
console.log(toHex(bytes));
console.log(decode(order, bytes));
