import type { Address } from "../../bcs/address.js";

/** Begins the `type` of an entry that the chain keeps in a table, and that so is no resource. */
export const TABLE_ITEM = "table ";

export function isResource(type: string): boolean {
  return !type.startsWith(TABLE_ITEM);
}

/** One value of a resource, linked to the value that it replaced. */
export interface Write {
  readonly address: Address;
  readonly type: string;
  /** A decoded Move value that is never mutated, or `undefined` for a deletion. */
  readonly value: unknown;
  version: number;
  previous?: Write | undefined;
}

export interface EmittedEvent {
  readonly type: string;
  readonly data: unknown;
  /** Its place in an event handle's list. A module event has none. */
  readonly handle?: { address: Address; creationNumber: bigint; sequenceNumber: bigint } | undefined;
}

export interface Snapshot {
  read<T>(address: Address, type: string): T | undefined;
}

/** Every account's resources, at every version that has not been pruned. */
export class State {
  private readonly accounts = new Map<Address, Map<string, Write>>();

  at(version: number): Snapshot {
    return {
      read: <T>(address: Address, type: string) => {
        let write = this.accounts.get(address)?.get(type);
        while (write && write.version > version) write = write.previous;
        return write?.value as T | undefined;
      },
    };
  }

  /** The resource types that an address holds or once held. */
  typesAt(address: Address): string[] {
    return [...(this.accounts.get(address)?.keys() ?? [])].filter(isResource);
  }

  apply(writes: readonly Write[], version: number): void {
    for (const write of writes) {
      const resources = this.accounts.get(write.address) ?? new Map<string, Write>();
      write.version = version;
      write.previous = resources.get(write.type);
      this.accounts.set(write.address, resources.set(write.type, write));
    }
  }
}

/** The effects of one transaction, kept apart from the state until it is known to stand. */
export class Session implements Snapshot {
  readonly events: EmittedEvent[] = [];
  gasUnits = 0n;
  storageOctas = 0n;
  private readonly changed = new Map<string, Write>();

  constructor(
    private readonly base: Snapshot,
    /** The block's time in microseconds. */
    readonly timestamp: number,
  ) {}

  read<T>(address: Address, type: string): T | undefined {
    const write = this.changed.get(`${address}/${type}`);
    return write ? (write.value as T | undefined) : this.base.read(address, type);
  }

  write(address: Address, type: string, value: unknown): void {
    this.changed.set(`${address}/${type}`, { address, type, value, version: 0, previous: undefined });
  }

  charge({ units, octas = 0n }: { units: bigint; octas?: bigint }): void {
    this.gasUnits += units;
    this.storageOctas += octas;
  }

  get writes(): Write[] {
    return [...this.changed.values()];
  }
}
