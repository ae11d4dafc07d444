import type { Address } from "../../bcs/address.js";
import { fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { recordField, textField, u64TextField } from "../../internal/shape.js";
import { addressField } from "../../move/json-fields.js";
import type { ChainEvent } from "../../transactions/receipt.js";

/** One deposit or withdrawal, from any of the forms that the framework's events have had. */
export interface Movement {
  isCoin: boolean;
  /** The account for a coin, and the store for a fungible asset. */
  holder: Address;
  /** Below zero for a withdrawal. */
  amount: bigint;
  coinType?: string;
  /** The oldest events name no coin, only the number of an event handle at the holder's address. */
  handle?: bigint;
}

/** `fungible_asset::Deposit`, `coin::CoinDeposit`, `coin::Deposit<T>`, each module's `DepositEvent`, and the reverse. */
const MOVEMENT = /^0x1::(fungible_asset|coin)::(?:Coin)?(Deposit|Withdraw)(?:(Event)|<(.+)>)?$/;

function readMovement(event: ChainEvent & { guid?: unknown }, path: string): Movement | undefined {
  const [, module, direction, byHandle, typeArgument] = MOVEMENT.exec(event.type) ?? [];
  if (!module) return undefined;
  const data = recordField(event.data, `${path}.data`);
  const isCoin = module === "coin";
  const amount = u64TextField(data.amount, `${path}.data.amount`) * (direction === "Deposit" ? 1n : -1n);
  if (!byHandle && !isCoin) return { isCoin, amount, holder: addressField(data.store, `${path}.data.store`) };
  if (!byHandle) {
    const coinType = typeArgument ?? textField(data.coin_type, `${path}.data.coin_type`);
    return { isCoin, amount, coinType, holder: addressField(data.account, `${path}.data.account`) };
  }
  if (event.guid === undefined) fail("unsupported", `Only ${path}.guid could name the holder, and the event has none`);
  const guid = recordField(event.guid, `${path}.guid`);
  const holder = addressField(guid.account_address, `${path}.guid.account_address`);
  return { isCoin, amount, holder, handle: u64TextField(guid.creation_number, `${path}.guid.creation_number`) };
}

/** For a time the framework emitted each movement twice, side by side: as a module event and through a handle. */
function isDuplicate(event: ChainEvent & { guid?: unknown }, named: Movement | undefined): boolean {
  const [, module, direction] = MOVEMENT.exec(event.type) ?? [];
  if (!named || named.isCoin !== (module === "coin")) return false;
  const amount = direction === "Deposit" ? named.amount : -named.amount;
  if (fieldsOf(event.data).amount !== `${amount}`) return false;
  return event.guid === undefined || addressField(fieldsOf(event.guid).account_address, "guid") === named.holder;
}

/** The movements, each once, at the index of its event. */
export function readMovements(events: readonly ChainEvent[]): (Movement | undefined)[] {
  const isByHandle = ({ type }: ChainEvent) => type.endsWith("Event");
  const named = events.map((event, i) => (isByHandle(event) ? undefined : readMovement(event, `events[${i}]`)));
  const unpaired = [...named];
  return events.map((event, i) => {
    if (!isByHandle(event) || !MOVEMENT.test(event.type)) return named[i];
    const original = [i - 1, i + 1].find((neighbour) => isDuplicate(event, unpaired[neighbour]));
    if (original === undefined) return readMovement(event, `events[${i}]`);
    unpaired[original] = undefined;
    return undefined;
  });
}
