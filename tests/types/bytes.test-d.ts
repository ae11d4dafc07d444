import { type MoveValueOf, toBytes, toHex, utf8 } from "aptos-sdk";
import { type Bytes, bytes, decode, encode, fixedBytes, u64 } from "aptos-sdk/bcs";

declare const result: MoveValueOf<"vector<u8>">;
declare const anyBytes: Uint8Array;

const given: Bytes[] = [encode(u64, 1), utf8("a"), toBytes(anyBytes), result];
new Blob([...given, decode(bytes, anyBytes), decode(fixedBytes(1), "0x00")]);
toHex(await crypto.subtle.digest("SHA-256", utf8("a")));
encode(bytes, new DataView(new ArrayBuffer(1)));
// @ts-expect-error it could mean its numbers or its memory
encode(bytes, new Uint16Array(1));
