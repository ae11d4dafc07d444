import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { exportingInferred, findLooseBytes, openEntries, sortByClient } from "./given-types.js";
import { ENTRIES, INSTALL_TIMEOUT, installed, manifest, node, project, root, usePackedPackage } from "./packed.js";
import { needTool } from "./tools.js";

usePackedPackage();

const SETTINGS = ["--strict", "--target", "es2022", "--module", "nodenext"];
const slow = { timeout: INSTALL_TIMEOUT };
let declared;

beforeAll(() => {
  const typesOf = (entry) => join(installed, manifest.exports[entry.replace(manifest.name, ".")].import.types);
  declared = openEntries(Object.fromEntries(ENTRIES.map((entry) => [entry, typesOf(entry)])));
});

test("the bytes that the SDK gives pass as a BufferSource", () => {
  // Users make these too, or they hold what a user gave, so they must go on taking any Uint8Array.
  const madeByUsers = [
    ...["Transaction", "SharedTransaction", "MempoolEntry", "Party", "WirePayload"],
    ...["Payload", "FunctionCall", "ScriptCall", "Proposal.payload", "Reader", "Writer"],
    ...[
      "Revision",
      "Connector",
      "WalletState.signer",
      "WalletStore.connect",
      "EphemeralKey.signer",
      "MockWallet.account",
    ],
  ];
  expect(findLooseBytes(declared, ["Connection", ...madeByUsers])).toEqual([]);
  expect(findLooseBytes(declared, ["Connection"])).toContain("Reader().bytes");
});

test("a library can export what it infers from any entry", slow, async () => {
  const files = ENTRIES.map((entry) => {
    const file = `inferred-${entry.replace("/", "-")}.mts`;
    writeFileSync(join(project, file), exportingInferred(declared, entry));
    return file;
  });
  const emit = ["--declaration", "--emitDeclarationOnly", "--outDir", "inferred", "--skipLibCheck"];
  expect(await node([join(root, "node_modules/typescript/bin/tsc"), ...SETTINGS, ...emit, ...files])).toBe("");
});

test("only the functions that send need more than a client that reads", () => {
  const { reading, sending } = sortByClient(declared);
  expect(sending.sort()).toEqual(["createWalletStore", "deployPackage", "rotateKey"]);
  expect(reading).toEqual(expect.arrayContaining(["getResource", "getRows", "followDeposits", "resolveName"]));
});

test("the oldest TypeScript compiles a project, and all the declarations that it loads", slow, async (context) => {
  const tsc = needTool(context, "The oldest TypeScript");
  expect(await node([tsc, "--version"])).toMatch(/^Version 5\.4\./);
  // The other two entries load the declarations of React and of Node.js, which are not ours to promise.
  const imports = ENTRIES.filter((entry) => !/react|node/.test(entry)).map((entry) => `import "${entry}";`);
  writeFileSync(join(project, "oldest.mts"), ['import "./typed.js";', ...imports].join("\n"));
  expect(await node([tsc, ...SETTINGS, "--noEmit", "--skipDefaultLibCheck", "oldest.mts"])).toBe("");
});
