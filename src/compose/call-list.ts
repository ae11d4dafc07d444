// Collects one script's calls in the order in which they were made, however long each waits for its modules.
import type { Connection } from "../api/connection.js";
import { locate } from "../bcs/codec.js";
import { fail, refuse } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import type { Scope } from "../move/abi-cache.js";
import type { OwnCall } from "../move/call.js";
import { checkDeployment } from "../move/check-deployment.js";
import { copy } from "../transactions/copy.js";
import { type Payload, toPayload } from "../transactions/payload.js";
import { matchArguments } from "./arguments.js";
import type { Call, ResultValue, SignerValue } from "./calls.js";
import type { Modules } from "./modules.js";
import { Placeholder } from "./script-value.js";
import { findSignature, valueType } from "./signature.js";
import { MAX_SLOTS } from "./write-script.js";

const SIGNER = valueType({ type: "value", of: { type: "signer" } });

/** Returns a call that its caller's later changes do not reach. */
function snapshotCall(position: string, payload: Payload): OwnCall {
  try {
    if (fieldsOf(payload).then) fail("invalid_argument", "got a promise. Await it first");
    const call = toPayload(payload);
    const { multisig, script, executable, typeArgs, args, bcsArgs, argsForm } = call;
    // Inside a script the sender would make this call, with its own funds.
    if (multisig) fail("invalid_argument", "one call cannot have a multisig account. Give it to the composed payload");
    if (script || executable) fail("invalid_argument", "expected { function, args }, got a script or an encoded call");
    checkDeployment(call.abi, call.function);
    const copied = () => ({
      function: call.function,
      typeArgs: copy(typeArgs),
      args: copy(args),
      bcsArgs: copy(bcsArgs),
      argsForm,
    });
    return (unlessItThrows(copied) as OwnCall) ?? fail("invalid_argument", "an argument contains itself");
  } catch (error) {
    throw locate(error, position);
  }
}

export class CallList {
  private readonly id = Symbol("script");
  private readonly calls: Call[] = [];
  private readonly signers: SignerValue[] = [];
  private started = 0;
  private settled = 0;
  /** Settles after every call so far, and rejects with the first error among them. */
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly connection: Connection,
    private readonly modules: Modules,
  ) {}

  private signerValue(index: number): SignerValue {
    const name = index ? `signer ${index}` : "the sender's signer";
    this.signers[index] ??= { kind: "signer", name, type: SIGNER, index };
    return this.signers[index];
  }

  signer(index: number): Placeholder {
    if (!Number.isInteger(index) || index < 0 || index >= MAX_SLOTS) refuse("a signer's number, from 0", index);
    return new Placeholder(this.id, this.signerValue(index));
  }

  private check(number: number, call: OwnCall, scope: Scope): Call {
    const { modules } = this;
    const signature = findSignature(`Call ${number}`, call, modules);
    const subject = `Call ${number} (${signature.id})`;
    const form = call.bcsArgs ? undefined : call.argsForm;
    const context = { script: this.id, sender: this.signerValue(0), modules, scope, form };
    const args = matchArguments(subject, signature.params, call, context);
    const results = signature.returns.map(
      (type, i): ResultValue => ({ kind: "result", name: `result ${i + 1} of call ${number}`, type }),
    );
    return { subject, signature, args, results };
  }

  private async resolve(number: number, payload: Payload): Promise<Call> {
    const { abis } = this.connection;
    const call = snapshotCall(`Call ${number}`, payload);
    // Most calls need nothing fetched, and trying that first saves them several promises.
    const known = unlessItThrows(() => this.check(number, call, abis.scope()));
    return known ?? this.modules.use(() => abis.use(undefined, (scope) => this.check(number, call, scope)));
  }

  add(payload: Payload): Promise<Placeholder[]> {
    const resolving = this.resolve(++this.started, payload);
    const added = this.latest
      .then(() => resolving)
      .then(
        (call) => {
          this.settled++;
          this.calls.push(call);
          return call.results.map((result) => new Placeholder(this.id, result));
        },
        (error) => {
          this.settled++;
          throw error;
        },
      );
    // An error is thrown by `made` too, so that no script lacks a call because its caller ignored one.
    resolving.catch(() => {});
    added.catch(() => {});
    this.latest = added;
    return added;
  }

  get isBusy(): boolean {
    return this.settled < this.started;
  }

  /** Resolves with the calls, or rejects with the first error among them. */
  async made(): Promise<Call[]> {
    await this.latest;
    return this.calls;
  }
}
