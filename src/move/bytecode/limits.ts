// The limits of the chain's bytecode verifier that both writing and reading a script depend on.

/** How many values a script's code may push in all. */
export const MAX_PUSHES = 10_000;

/** How deep a type may nest. */
export const MAX_TYPE_DEPTH = 20;
