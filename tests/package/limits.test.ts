import { expect, test } from "vitest";
import { node, usePackedPackage } from "./packed.js";

usePackedPackage();

test("with a heap of 256 MB, the densest replies are read within the limit and refused past it", async () => {
  expect(JSON.parse(await node(["--max-old-space-size=256", "large-replies.mjs"]))).toEqual({
    "objects, at the limit": "read",
    "objects, past it": "limit_exceeded",
    "text, past it": "limit_exceeded",
    "BCS of empty values": "limit_exceeded",
  });
});
