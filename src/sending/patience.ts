/** How long a transaction's fate may stay open before it is reported as `unknown`. */
export const PATIENCE_MS = 120_000;
/** How often in a row a node may lack the evidence, or be on another chain, before the same is reported. */
export const MAX_DEAD_ENDS = 3;
