import type { Connected } from "../api/connection.js";
import type { CallOptions } from "../api/rest-types.js";
import { paymentRules } from "../compat/payment-fields.js";
import { fail, refuse } from "../errors.js";
import { type Kinds, SIGNAL, wholeNumberFrom } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { abortable } from "../internal/timers.js";
import type { ModuleAbi } from "../move/abi.js";
import type { TypeList } from "../move/typed-call.js";
import type { Payload } from "../transactions/payload.js";
import { scriptExplainers } from "../transactions/script-explainers.js";
import { CallList } from "./call-list.js";
import { callsOfCallback } from "./callback.js";
import type { Call } from "./calls.js";
import { explainRejection } from "./failed-call.js";
import { openModules } from "./modules.js";
import type { ScriptValue } from "./script-value.js";
import { countSigners } from "./signers.js";
import type { Step, StepResults, Steps } from "./typed-call.js";
import { type ComposedScript, MAX_SLOTS, writeScript } from "./write-script.js";

/** The options of `compose`. */
export interface ComposeOptions extends CallOptions {
  /**
   * How many accounts sign the transaction: the sender and the secondary signers, but not a fee payer. It must be
   * exact, even if no call uses the last ones. Defaults to as many as the calls use, and at least 1. With 0, no call can
   * take a signer of the transaction, and any number of accounts may sign.
   */
  signers?: number | undefined;
}

/** What the callback of `compose` gets, to add calls to the script. */
export interface ScriptBuilder {
  /**
   * Adds a call of a public function, and resolves with one placeholder for each of its results. Nothing runs yet.
   * Await it before you add the next call.
   *
   * A leading signer parameter defaults to the sender. To name another signer, or if the function takes several, give
   * every argument, with `script.signer(n)` or a result in each signer's place. A result is moved, copied or borrowed
   * as the function needs.
   *
   * @throws What `compose` throws about one call. `compose` then throws too, even if you catch the error.
   * @example
   * await compose(aptos, async (script) => {
   *   const typeArgs = ["0x1::aptos_coin::AptosCoin"];
   *   const [coin] = await script.call({ function: "0x1::coin::withdraw", typeArgs, args: [100n] });
   *   await script.call({ function: "0x1::aptos_account::deposit_coins", typeArgs, args: [bob, coin] });
   * });
   */
  call<Abi extends ModuleAbi, Id extends string, const TypeArgs extends TypeList>(
    payload: Step<Abi, Id, TypeArgs>,
  ): Promise<StepResults<Abi, Id, TypeArgs>>;
  /**
   * Returns a placeholder for one of the transaction's signers.
   *
   * @param index - 0 for the sender, 1 for the first of `secondarySigners`, and so on. A fee payer has no number.
   * @example
   * const payload = await compose(aptos, async (script) => {
   *   await script.call({ function: "0x1::aptos_account::transfer", args: [script.signer(1), carol, 100n] });
   * });
   * await aptos.send(alice, payload, { secondarySigners: [bob] }); // Bob pays Carol, and Alice pays the fee.
   */
  signer(index: number): ScriptValue<"signer">;
}

const COMPOSE_KINDS: Kinds<ComposeOptions> = { signers: wholeNumberFrom(0, MAX_SLOTS), signal: SIGNAL };
const ALIASES = { signers: "(num(berof)?signers|signers?count)" };

function collectCalls(calls: unknown, list: CallList): Promise<Call[]> {
  if (typeof calls === "function") return callsOfCallback((script) => calls(script), list);
  if (!Array.isArray(calls)) refuse("an array of payloads or a callback for compose", calls);
  for (const payload of calls) list.add(payload);
  return list.made();
}

/**
 * Returns one script payload that makes several calls in order: all of them take effect, or none. Nothing is sent until
 * you pass it to `send`.
 *
 * It fetches each module that the calls name, once for each client. The same calls give the same bytes, so the payload
 * can have an idempotency key. If this client's `send` or `build` finds that the script aborts, its error names the call.
 *
 * @param calls - Payloads of public functions. Or a callback that adds calls with `script.call`, and can pass one
 *   call's results to the next. The callback runs once, and must await each call before it makes the next.
 * @throws `AptosError` with the code `invalid_script` if the chain would not run the calls: a function is not public, a
 *   result has the wrong type, or a coin is used twice or left over. A bad plain value has the same codes as in `send`,
 *   and too many calls have `limit_exceeded`. The message names the call and the argument, counting from 1.
 * @example
 * const payload = await compose(aptos, [
 *   transfer({ to: bob, amount: parseApt("1") }),
 *   transfer({ to: carol, amount: parseApt("2") }),
 * ]);
 * await aptos.send(alice, payload);
 */
export async function compose<const Calls extends readonly Payload[]>(
  client: Connected,
  calls: (Calls & NoInfer<Steps<Calls>>) | ((script: ScriptBuilder) => unknown),
  options: ComposeOptions = {},
): Promise<ComposedScript> {
  const connection = client?.connection ?? refuse("a client", client);
  checkOptions("compose", options, COMPOSE_KINDS, paymentRules(Object.keys(COMPOSE_KINDS), { aliases: ALIASES }));
  const { signers, signal } = options ?? {};
  const modules = openModules(connection, signal);
  const made = await abortable(collectCalls(calls, new CallList(connection, modules)), signal);
  if (!made.length) fail("invalid_argument", "compose needs at least one call");
  const count = countSigners(made, signers);
  scriptExplainers.set(connection, explainRejection);
  return modules.use(() => writeScript(made, count, modules));
}
