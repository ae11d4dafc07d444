import { createRequire } from "node:module";
import { Ed25519PrivateKey } from "@aptos-labs/ts-sdk";

// Ledger's ES modules import without file extensions, which Node.js refuses.
const require = createRequire(import.meta.url);
export const OfficialAptosApp = require("@ledgerhq/hw-app-aptos").default;
const Transport = createRequire(require.resolve("@ledgerhq/hw-app-aptos"))("@ledgerhq/hw-transport").default;

/** Ledger's own transport class, in front of a model of the Aptos app that holds one key. */
export class ModelLedger extends Transport {
  /** Every command that it got, as hex. */
  commands = [];
  /** Set it to answer every command with this status word. */
  status = undefined;
  #chunks = [];

  constructor(key) {
    super();
    this.key = new Ed25519PrivateKey(key, false);
  }

  exchange(apdu) {
    return this.exchangeAtomicImpl(async () => {
      this.commands.push(apdu.toString("hex"));
      await new Promise(setImmediate);
      const [data, status] = this.status ? [[], this.status] : this.#answer(apdu);
      return Buffer.from([...data, status >> 8, status & 255]);
    });
  }

  #answer([, instruction, number, more, , ...data]) {
    if (instruction === 5) return [[33, 4, ...this.key.publicKey().toUint8Array(), 32, ...Array(32).fill(9)], 0x9000];
    if (number === 0) this.#chunks = [];
    else if (this.#chunks.push(data) !== number) return [[], 0xb007];
    if (more) return [[], 0x9000];
    return [[64, ...this.key.sign(Uint8Array.from(this.#chunks.flat())).toUint8Array()], 0x9000];
  }
}
