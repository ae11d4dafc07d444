import { sha3_256 } from "@noble/hashes/sha3.js";
import { CHAIN_IDS } from "../../api/networks.js";
import { toHex } from "../../bcs/bytes.js";
import { isBytes } from "../../errors.js";
import { formatApt } from "../../move/amounts.js";
import { APT_ASSET } from "../../move/derived-addresses.js";
import type { MoveValue } from "../../move/value-codec.js";
import type { BalanceChange } from "../balances/balance-changes.js";
import type { DecodedArgument, DecodedCall, DecodedScriptArgument } from "./decoded-call.js";
import type { Explanation } from "./explanation.js";
import { printable } from "./printable.js";

type Facts = Omit<Explanation, "text">;
type Line = [label: string, text: string];

const LABEL_WIDTH = 18;
const MAX_LINE_LENGTH = 1000;
/** No function has more parameters or type parameters than this. */
const MAX_LISTED = 255;
/** The end of the year 9999. */
const LAST_DATE_SECONDS = 253_402_300_799n;

function valueText(value: MoveValue | undefined): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (isBytes(value)) return toHex(value);
  if (Array.isArray(value)) return `[${value.map(valueText).join(", ")}]`;
  if (typeof value !== "object" || !value) return String(value ?? "none");
  const fields = Object.entries(value).map(([name, field]) => `${name}: ${valueText(field)}`);
  return `{ ${fields.join(", ")} }`;
}

function argumentText({ type, value, problem, bytes }: DecodedArgument): string {
  if (problem) return `not decoded (${problem}): ${toHex(bytes)}`;
  return `${type === "address" ? value : valueText(value)} (${type})`;
}

function numberedLines<T>(label: string, items: T[], textOf: (item: T) => string): Line[] {
  const lines = items.slice(0, MAX_LISTED).map((item, i): Line => [`  ${label} ${i + 1}`, textOf(item)]);
  const hidden = items.length - lines.length;
  return hidden ? [...lines, [`  ${label}s`, `${hidden} more, which no function takes`]] : lines;
}

/** `accounts` are the addresses of a script's signers, in order. */
function scriptArgumentText(argument: DecodedScriptArgument, accounts: string[]): string {
  switch (argument.from) {
    case "value":
      return argumentText(argument);
    case "signer":
      return `the signer of ${accounts[argument.signer] ?? `account ${argument.signer + 1}, which is not named`}`;
    case "result":
      return `result ${argument.result + 1} of call ${argument.call + 1}`;
    case "vector":
      return `[${argument.items.map((item) => scriptArgumentText(item, accounts)).join(", ")}]`;
    case "changed":
      return `argument ${argument.argument + 1} of call ${argument.call + 1}, which may have been changed since`;
  }
}

/** `accounts` are those that make the call. */
function detailLines({ script, calls, typeArgs, args }: DecodedCall, accounts: string[]): Line[] {
  if (!calls) {
    const warning: Line = ["  Its calls", "not known, so the arguments may not show what it does"];
    const given = [...numberedLines("Type", typeArgs, String), ...numberedLines("Argument", args, argumentText)];
    return script ? [warning, ...given] : given;
  }
  return calls.flatMap((call, i): Line[] => [
    [`Call ${i + 1}`, call.function],
    ...numberedLines("Type", call.typeArgs, String),
    ...numberedLines("Argument", call.args, (argument) => scriptArgumentText(argument, accounts)),
  ]);
}

function callText(call: DecodedCall): string {
  return call.script ? `a script whose SHA3-256 is ${toHex(sha3_256(call.script))}` : `${call.function}`;
}

function callLines({ call, multisig, encrypted, signers }: Facts): Line[] {
  const caller: Line[] = multisig ? [["As multisig", multisig]] : [];
  const absent = encrypted ? "encrypted" : multisig ? "the account's next stored proposal" : "none";
  if (!call) return [["Call", absent], ...caller];
  const parties = signers.filter(({ role }) => role !== "fee payer").map(({ address }) => address);
  return [["Call", callText(call)], ...detailLines(call, multisig ? [multisig] : parties), ...caller];
}

function proposalLines({ proposal }: Facts): Line[] {
  if (!proposal) return [];
  const { call, multisig, hash } = proposal;
  const details = call ? detailLines(call, [multisig]) : [];
  return [
    ["Proposed call", call ? callText(call) : "not known: it is given only by its hash, or is no call"],
    // Indented, so that a proposed script's calls cannot pass for the transaction's own.
    ...details.map(([label, text]): Line => [label.startsWith(" ") ? label : `  ${label}`, text]),
    ["  For multisig", multisig],
    ["  Its hash", hash],
  ];
}

function signingText({ signed, group }: Facts["signers"][number]): string {
  if (!group) return signed ? "signed" : "not signed";
  const count = `${group.signatures} of ${group.threshold} signatures`;
  return signed && group.signatures >= group.threshold ? `signed, with ${count}` : `only ${count} so far`;
}

function changeText({ owner, asset, amount, isGasFee, isOwnerUnknown, isAssetUnknown }: BalanceChange): string {
  const holder = isOwnerUnknown ? `the unknown owner of the store ${owner}` : owner;
  const unit = isAssetUnknown ? "an unknown asset" : asset;
  // An asset chooses its own symbol and could call itself APT, so others go by their address.
  const quantity = asset === APT_ASSET ? `${formatApt(amount)} APT` : `${amount} units of ${unit}`;
  return `${holder} ${amount > 0n ? "+" : ""}${quantity}${isGasFee ? " (gas fee)" : ""}`;
}

function resultLines({ result }: Facts): Line[] {
  if (!result) return [];
  const changes = result.balanceChanges?.map(changeText) ?? ["not known: its events name no owner"];
  return [
    [result.simulated ? "Simulation" : "Result", result.success ? "success" : `failure: ${result.vmStatus}`],
    ...changes.map((change): Line => ["  Balance", change]),
  ];
}

function dateText(seconds: bigint): string {
  if (seconds > LAST_DATE_SECONDS) return "never";
  return new Date(Number(seconds) * 1000).toISOString().replace(".000", "");
}

const FATES = {
  expired: "expired, so it has not committed and never can",
  replaced: "another transaction has taken its place, so it never can commit",
  unknown: "not known, so it may have committed. Do not pay again before an archive node shows that it has not",
};

function fateLines({ fate, committed, hash }: Facts): Line[] {
  if (!committed) return fate && fate !== "open" && fate !== "committed" ? [["Status", FATES[fate]]] : [];
  const place = `at ${dateText(committed.timestamp / 1_000_000n)}, in version ${committed.version}`;
  return [["Status", `already committed, ${place}${committed.hash === hash ? "" : `, as ${committed.hash}`}`]];
}

function render([label, text]: Line): string {
  const hidden = text.length - MAX_LINE_LENGTH;
  const shown = hidden > 0 ? `${text.slice(0, MAX_LINE_LENGTH)}... (${hidden} more characters)` : text;
  return `${label.padEnd(LABEL_WIDTH - 1)} ${printable(shown)}`;
}

/** One line for each fact. The labels are ours, and all else passes through `printable`. */
export function explanationText(facts: Facts): string {
  const { signers, payer, maxFee, chainId, nonce, hash } = facts;
  const network = Object.entries(CHAIN_IDS).find(([, id]) => id === chainId)?.[0];
  const lines: Line[] = [
    ...callLines(facts),
    ...proposalLines(facts),
    ...signers.map((signer): Line => {
      const party = signer.role === "fee payer" && !payer ? "any sponsor" : signer.address;
      return [signer.role.replace(/^./, (first) => first.toUpperCase()), `${party} (${signingText(signer)})`];
    }),
    ["Greatest fee", `${formatApt(maxFee)} APT, paid by ${payer ?? "the sponsor"}`],
    ["Expires", dateText(facts.expiresAt)],
    ["Chain", network ? `${chainId} (${network})` : `${chainId}`],
    nonce === null ? ["Sequence number", `${facts.sequenceNumber}`] : ["Orderless nonce", `${nonce}`],
    ...fateLines(facts),
    ...(hash ? [["Hash", hash] satisfies Line] : []),
    ...resultLines(facts),
  ];
  return lines.map(render).join("\n");
}
