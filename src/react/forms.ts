import type { UseQueryResult } from "@tanstack/react-query";
import type { Address, AddressInput } from "../bcs/address.js";
import type { CheckedPayload } from "../client.js";
import type { ModuleAbi } from "../move/abi.js";
import type { TypeList } from "../move/typed-call.js";
import {
  type RecipientParameters,
  recipientOptions,
  type Simulation,
  type SimulationParameters,
  simulationOptions,
} from "../query/forms.js";
import type { Payload } from "../transactions/payload.js";
import { useStoreState } from "./provider.js";
import { type QueryParameter, useRead } from "./use-read.js";

/**
 * Whatever the app's defaults are, a form must never show the answer for other input, or one from minutes ago. Offline,
 * it must show an error and not wait in silence.
 */
const FORM_DEFAULTS = { placeholderData: undefined, staleTime: 0, gcTime: 0, networkMode: "always" };

type SimulationHookParameters = Omit<SimulationParameters, "sender"> & {
  /** Left out, it is the connected account. If it is set to `undefined`, the query waits. */
  sender?: AddressInput | undefined;
};

/**
 * Finds the address for what a person has typed or pasted: all 64 digits, an Aptos Name, or a shorter address that is in
 * use. For text at which a payment would probably be lost, `error` says why. The query waits while the text is blank.
 *
 * Pay `data` only while `isSuccess` is true, and show it to the user first.
 *
 * @example
 * function Recipient({ text }: { text: string }) {
 *   const { data, isSuccess, error } = useRecipient(text);
 *   return <p>{isSuccess ? `To ${data}` : error?.message}</p>;
 * }
 */
export function useRecipient<Selected = Address>(
  text: string | undefined,
  parameters: RecipientParameters & QueryParameter<Address, Selected> = {},
): UseQueryResult<Selected> {
  const isBlank = !text || (typeof text === "string" && !text.trim());
  return useRead(
    (client) => (isBlank ? undefined : recipientOptions(client, text, parameters)),
    parameters,
    FORM_DEFAULTS,
  );
}

/**
 * Simulates a call, by default from the connected account, with no prompt. Its data has the `fee` in octas and the
 * `balanceChanges`. A call that would fail is no error: `data.success` is false. The query waits while `payload` is
 * `undefined` or no account is connected.
 *
 * @example
 * function Fee({ payload }: { payload: Payload | undefined }) {
 *   const { data } = useSimulation(payload);
 *   return data && <p>{data.success ? `The fee is about ${formatApt(data.fee)} APT` : "This would fail"}</p>;
 * }
 */
export function useSimulation<
  Abi extends ModuleAbi,
  Id extends string,
  const TypeArgs extends TypeList,
  Selected = Simulation,
>(
  payload: CheckedPayload<Abi, Id, TypeArgs> | undefined,
  parameters: SimulationHookParameters & QueryParameter<Simulation, Selected> = {},
): UseQueryResult<Selected> {
  const { signer } = useStoreState((state) => state);
  const sender = "sender" in parameters ? parameters.sender : signer;
  return useRead(
    (client) =>
      payload && sender ? simulationOptions(client, payload as Payload, { ...parameters, sender }) : undefined,
    parameters,
    FORM_DEFAULTS,
  );
}
