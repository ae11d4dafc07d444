// Merlin (merlin.cool), from which a range proof takes its challenges. It is a small part of STROBE-128, a sponge on
// Keccak-f[1600]. Nothing secret goes into it.
import { keccakP } from "@noble/hashes/sha3.js";
import { swap32IfBE } from "@noble/hashes/utils.js";
import { concat, utf8 } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { u32 } from "../../bcs/integers.js";

/** The bytes of the state that data passes through. */
const RATE = 166;

// STROBE's operations, as their flags.
const ASSOCIATED_DATA = 0x02;
const METADATA = 0x12;
const PSEUDORANDOM = 0x07;

export interface Transcript {
  append(label: string, data: Uint8Array): void;
  /** Returns bytes that depend on all that came before. */
  challenge(label: string, size: number): Uint8Array;
}

export function startTranscript(protocol: string): Transcript {
  const words = new Uint32Array(50);
  const state = new Uint8Array(words.buffer);
  let position = 0;
  let operationStart = 0;

  function mixIn(index: number, byte: number): void {
    state[index] = (state[index] as number) ^ byte;
  }

  function permute(): void {
    keccakP(swap32IfBE(words));
    swap32IfBE(words);
  }

  function endBlock(): void {
    mixIn(position, operationStart);
    mixIn(position + 1, 0x04);
    mixIn(RATE + 1, 0x80);
    permute();
    position = 0;
    operationStart = 0;
  }

  function absorb(bytes: Iterable<number>): void {
    for (const byte of bytes) {
      mixIn(position, byte);
      if (++position === RATE) endBlock();
    }
  }

  function squeezeByte(): number {
    const byte = state[position] as number;
    state[position] = 0;
    if (++position === RATE) endBlock();
    return byte;
  }

  function operate(flags: number, data: Iterable<number>): void {
    const previousStart = operationStart;
    operationStart = position + 1;
    absorb([previousStart, flags]);
    if (flags === PSEUDORANDOM && position !== 0) endBlock();
    absorb(data);
  }

  function append(label: string, data: Uint8Array): void {
    operate(METADATA, concat([utf8(label), encode(u32, data.length)]));
    operate(ASSOCIATED_DATA, data);
  }

  function challenge(label: string, size: number): Uint8Array {
    operate(METADATA, concat([utf8(label), encode(u32, size)]));
    operate(PSEUDORANDOM, []);
    return Uint8Array.from({ length: size }, squeezeByte);
  }

  state.set(concat([[1, RATE + 2, 1, 0, 1, 96], utf8("STROBEv1.0.2")]));
  permute();
  operate(METADATA, utf8("Merlin v1.0"));
  append("dom-sep", utf8(protocol));
  return { append, challenge };
}
