import type { Implementation } from "./modules.js";

export const BYTES = "vector<u8>";
export const STRING = "0x1::string::String";

/** A function of the framework, with the JavaScript that stands for it. */
export interface Native {
  params: string[];
  result?: string;
  run: Implementation;
}

export function entry(params: string[], run: Implementation): Native {
  return { params: ["&signer", ...params], run };
}

export function view(params: string[], result: string, read: Implementation): Native {
  return { params, result, run: (call, ...args) => [read(call, ...args)] };
}
