// Every reason that `describeError` can give, with whose problem it is and its words in English.

/**
 * Whose problem an error is. `network` covers the connection, the node, the indexer, the faucet and the sign-in
 * services. `site` is a mistake in the dapp's own code or settings, or an error that is not known.
 */
export type ErrorFault = "user" | "wallet" | "sponsor" | "network" | "site";

/** Why something failed, as an end user needs to know it. A name keeps its meaning, and later versions may add more. */
export type ErrorReason =
  | "user_refused"
  | "cancelled"
  | "already_paid"
  | "invalid_amount"
  | "amount_has_comma"
  | "amount_too_precise"
  | "invalid_recipient"
  | "recipient_cut_off"
  | "recipient_on_other_chain"
  | "recipient_has_no_owner"
  | "recipient_is_asset"
  | "name_not_found"
  | "insufficient_balance"
  | "insufficient_fee"
  | "contract_refused"
  | "wrong_password"
  | "invalid_key"
  | "sign_in_expired"
  | "wallet_failed"
  | "wallet_locked"
  | "wallet_on_other_network"
  | "popup_blocked"
  | "passkeys_unsupported"
  | "device_failed"
  | "signature_refused"
  | "sponsor_empty"
  | "sponsor_declined"
  | "sponsor_unavailable"
  | "offline"
  | "network_unavailable"
  | "rate_limited"
  | "faucet_declined"
  | "faucet_unavailable"
  | "sign_in_unavailable"
  | "expired"
  | "replaced"
  | "out_of_gas"
  | "outcome_unknown"
  | "storage_failed"
  | "not_found"
  | "unsupported"
  | "unexpected";

/** The advice is apart, because it is left out while a payment may still go through. */
type Wording = readonly [fault: ErrorFault, whatHappened: string, advice?: string];

const TRY_LATER = "Try again in a moment.";
const ASK_FOR_ADDRESS = "Ask the recipient for their Aptos address.";
const PAY_IT_YOURSELF = "You can pay the fee yourself, or try again later.";

export const WORDINGS: Readonly<Record<ErrorReason, Wording>> = {
  user_refused: ["user", "The request was declined or closed."],
  cancelled: ["user", "You stopped waiting."],
  already_paid: [
    "user",
    "This was already paid, so nothing more was sent.",
    "Send it again only to pay a second time.",
  ],
  invalid_amount: ["user", "That is not an amount.", "Use digits and at most one point, as in 1.5."],
  amount_has_comma: [
    "user",
    "A comma could mean decimals or thousands.",
    "Use a point for decimals, as in 1.5, and nothing between thousands.",
  ],
  amount_too_precise: ["user", "The amount has more decimal places than this asset has."],
  invalid_recipient: ["user", "That is not an Aptos address or a name that ends in .apt.", "Copy it again."],
  recipient_cut_off: ["user", "This address is too short, and may have been cut off.", "Copy the whole address again."],
  recipient_on_other_chain: ["user", "This is an Ethereum address, which nobody owns on Aptos.", ASK_FOR_ADDRESS],
  recipient_has_no_owner: ["user", "Nobody owns this address, so money sent to it would be lost.", ASK_FOR_ADDRESS],
  recipient_is_asset: ["user", "This is the address of an asset, so money sent to it would be lost.", ASK_FOR_ADDRESS],
  name_not_found: ["user", "This name has no address on this network.", "Check its spelling, or use an address."],
  insufficient_balance: ["user", "Your balance does not cover this amount."],
  insufficient_fee: ["user", "You do not have enough APT for the network fee.", "Add APT, or send less of it."],
  contract_refused: ["user", "The contract refused this request."],
  wrong_password: ["user", "That password is not right."],
  invalid_key: ["user", "That key or recovery phrase is not valid.", "Check it for a typing mistake."],
  sign_in_expired: ["user", "Your sign-in is no longer valid.", "Sign in again."],

  wallet_failed: ["wallet", "Your wallet did not complete the request.", "Open it, and connect again."],
  wallet_locked: ["wallet", "Your wallet is locked or not connected.", "Unlock it, and connect again."],
  wallet_on_other_network: ["wallet", "Your wallet is on another network.", "Switch the network in the wallet."],
  popup_blocked: ["wallet", "Your browser blocked the wallet's window.", "Allow popups for this site, and try again."],
  passkeys_unsupported: ["wallet", "Passkeys do not work in this browser.", "Try another browser or device."],
  device_failed: ["wallet", "Your Ledger cannot be used.", "Plug it in, unlock it and open the Aptos app."],
  signature_refused: ["wallet", "The signature is not valid for this account.", "Connect or sign in again."],

  sponsor_empty: ["sponsor", "This site cannot pay the network fee right now.", PAY_IT_YOURSELF],
  sponsor_declined: ["sponsor", "This site does not pay the network fee for this.", "You can pay the fee yourself."],
  sponsor_unavailable: ["sponsor", "The service that pays this site's fees is not working.", PAY_IT_YOURSELF],

  offline: ["network", "You are offline.", "Check your connection, and try again."],
  network_unavailable: ["network", "The network is not answering properly.", TRY_LATER],
  rate_limited: ["network", "The network is getting too many requests.", "Try again in a few minutes."],
  faucet_declined: ["network", "The faucet is not giving out more right now.", "Try again later."],
  faucet_unavailable: ["network", "The faucet is not working.", "Look at your balance, and try again later."],
  sign_in_unavailable: ["network", "The sign-in service is not working.", "Try again in a few minutes."],
  expired: ["network", "The transaction expired before it went through.", "You can send it again."],
  replaced: [
    "network",
    "Another transaction has taken this one's place, and may be the same payment.",
    "Check your activity before you send it again.",
  ],
  out_of_gas: ["network", "The transaction needed a higher fee than it allowed.", "You can try again."],
  outcome_unknown: [
    "network",
    "It is not known yet whether this went through.",
    "Do not send it again until you have checked your activity.",
  ],

  storage_failed: ["site", "This site could not read or save its data."],
  not_found: ["site", "This does not exist on this network."],
  unsupported: ["site", "This cannot be done with this wallet or on this network."],
  unexpected: ["site", "Something went wrong."],
};
