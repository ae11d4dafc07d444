// An "unknown option" warning in a test mostly means that the SDK passed one function's options on to another.
// A test that expects the warning replaces `console.warn` itself.
import { afterEach, beforeEach, expect } from "vitest";

const { warn } = console;
const warnings = [];

beforeEach(() => {
  console.warn = (...parts) => (/^aptos-sdk: /.test(parts[0]) ? warnings.push(parts[0]) : warn(...parts));
});

afterEach(() => {
  console.warn = warn;
  expect(warnings.splice(0)).toEqual([]);
});
