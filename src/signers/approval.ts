/** How long a person gets to read a transaction and approve it, in a wallet or on a device. */
export const SECONDS_TO_APPROVE = 300;
