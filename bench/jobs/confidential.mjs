// Makes range proofs beside the WebAssembly prover of the official package, and decrypts a balance.
import { ok, strictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import * as wasm from "@aptos-labs/confidential-asset-wasm-bindings/range-proofs";
import { firstLoad } from "../../scripts/first-load.mjs";
import { CONFIDENTIAL_TRANSFER, TRANSFER } from "../../scripts/size.mjs";
import { interleave, now } from "../measure.mjs";
import { format, report, row, verdict } from "../report.mjs";
import { OURS, packageFolder } from "../sdk.mjs";

const WASM = "Official, in WebAssembly";
const BALANCE = 123_450_000_000n;

// No entry point exports a bare range proof, so this takes the built modules.
const built = (name) => import(pathToFileURL(join(packageFolder, `dist/modules/confidential/crypto/${name}.js`)).href);
const { decrypt, encrypt, handlesFor, keyPairOf, MAX_STORED_CHUNK } = await built("elgamal");
const { drawSecurely, G, H, pointBytes, pointFromBytes, scalarBytes } = await built("group");
const { startPace } = await built("pace");
const { proveRange } = await built("range-proof");

const glue = createRequire(import.meta.url).resolve("@aptos-labs/confidential-asset-wasm-bindings/range-proofs");
const binary = readFileSync(join(dirname(glue), "aptos_rp_wasm_bg.wasm"));
wasm.initSync({ module: binary });
const bases = [pointBytes(G), pointBytes(H), 16];

/** A function that returns how long `run` takes, and then checks its result. */
const timed = (run, check) => async () => {
  const start = now();
  const result = await run();
  const elapsed = now() - start;
  check(result);
  return elapsed;
};

function proversOf(chunkCount) {
  const encrypted = encrypt(BALANCE, chunkCount, drawSecurely);
  const [chunks, randomness] = [BigUint64Array.from(encrypted.chunks), encrypted.randomness.map(scalarBytes)];
  const check = (proof) => ok(wasm.batch_verify_proof(proof, encrypted.commitments.map(pointBytes), ...bases));
  return {
    [OURS]: timed(() => proveRange(encrypted, drawSecurely, startPace()), check),
    [WASM]: timed(() => wasm.batch_range_proof(chunks, randomness, ...bases).proof(), check),
  };
}

async function decrypter() {
  const { dk, ek } = keyPairOf(drawSecurely());
  const { commitments, randomness } = encrypt(BALANCE, 8, drawSecurely);
  const [handles] = await handlesFor([ek], randomness, startPace());
  const [P, R] = [commitments, handles].map((points) => points.map(pointBytes));
  const decoded = () => ({ commitments: P.map(pointFromBytes), handles: R.map(pointFromBytes) });
  return timed(
    () => decrypt(decoded(), dk, MAX_STORED_CHUNK, startPace()),
    (value) => strictEqual(value, BALANCE),
  );
}

const decrypting = await decrypter();
const first = await interleave(proversOf(8), 1);
const firstDecryption = await decrypting();

const { decryption, ...balance } = await interleave({ ...proversOf(8), decryption: decrypting });
for (const [title, figures] of [
  ["A balance's range proof, of 8 chunks", balance],
  ["An amount's range proof, of 4 chunks", await interleave(proversOf(4))],
]) {
  report(title, "ms", figures);
  const ratio = figures[OURS] / figures[WASM];
  verdict(`at most 3 times as long: ${format(ratio)}`, ratio <= 3);
}
report("The first range proof of a process", "ms", first);
report("Decrypt a balance", "ms", { [OURS]: decryption });
verdict(
  `a twentieth of a range proof's time: 1/${format(balance[OURS] / decryption)}`,
  decryption * 20 <= balance[OURS],
);
report("Decrypt the first balance of a process", "ms", { [OURS]: firstDecryption });

const kilobytes = async (program) => (await firstLoad(program, packageFolder)).gzipped / 1000;
const added = (await kilobytes(CONFIDENTIAL_TRANSFER)) - (await kilobytes(TRANSFER));
row("First load, more than a transfer", { [OURS]: `${format(added)} kB` });
verdict(`at most 25 kB more than a transfer: ${format(added)}`, added <= 25);
