import { generateKeyPairSync, sign } from "node:crypto";
import { race, rates } from "../measure.mjs";
import { report } from "../report.mjs";
import { OFFICIAL } from "../sdk.mjs";
import { signers } from "../workloads/transfer.mjs";

report("Build, sign and encode a transfer", "a second", await race(signers), { target: 8, over: OFFICIAL });

const { privateKey } = generateKeyPairSync("ed25519");
const message = new Uint8Array(197);
report("Its limit", "a second", await rates({ "native Ed25519 alone": () => sign(null, message, privateKey) }));
