import { formatApt } from "aptos-sdk";

export const apt = (octas: bigint): string => `${formatApt(octas)} APT`;

/** A change of balance, with its sign. */
export const signedApt = (octas: bigint): string => (octas > 0n ? `+${apt(octas)}` : apt(octas).replace("-", "−"));

/** The word joiner keeps the two ends on one line. */
export const shorten = (hex: string): string => (hex.length > 12 ? `${hex.slice(0, 6)}…\u2060${hex.slice(-4)}` : hex);
