/** Gas units and storage octas, set so that APT transfers cost what they cost on a real local network. */
export const COSTS = {
  call: { units: 29n },
  payment: { units: 34n },
  newAccount: { units: 5n, octas: 491_600n },
  newStore: { units: 28n, octas: 532_400n },
  newNonce: { units: 1n, octas: 507_600n },
  newResource: { units: 5n, octas: 440_000n },
};

/** What checking signatures adds. A wallet's figure is for a transfer from a domain of 15 characters. */
export const SURCHARGES = { keyless: 320n, ethereum: 198n, solana: 386n, sui: 148n, authenticationFunction: 44n };

export const MIN_GAS_PRICE = 100n;
export const MAX_GAS_PRICE = 10_000_000_000n;

/** The least gas limit for a transaction of this many bytes. */
export function intrinsicGas(size: number): bigint {
  return BigInt(Math.ceil(27.6 + Math.max(0, size - 600) * 0.01158));
}

/** The octas that an account's first transaction must be able to spend, which is more than it does spend. */
export function firstTransactionFloor(gasPrice: bigint): bigint {
  return 10n * gasPrice + 520_000n;
}

/** It is charged once, however many keyless signatures there are. */
export function keylessGas(signatures: readonly unknown[]): bigint {
  return signatures.length ? SURCHARGES.keyless : 0n;
}
