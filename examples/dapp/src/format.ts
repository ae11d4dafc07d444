import { formatApt } from "aptos-sdk";

export const apt = (octas: bigint): string => `${formatApt(octas)} APT`;

/** A change of balance, with its sign. */
export const signedApt = (octas: bigint): string => (octas > 0n ? `+${apt(octas)}` : apt(octas).replace("-", "−"));

export const clockTime = (time: Date | number): string => new Date(time).toLocaleTimeString([], { timeStyle: "short" });
