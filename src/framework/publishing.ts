import type { Signer } from "../account/signer.js";
import type { Connected } from "../api/connection.js";
import { CHAIN_IDS } from "../api/networks.js";
import { getSequenceNumber } from "../api/reads.js";
import type { CallOptions } from "../api/rest-types.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { toHex } from "../bcs/bytes.js";
import type { Client } from "../client.js";
import { paymentRules } from "../compat/payment-fields.js";
import { checkRow } from "../compat/rows.js";
import { fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { ANY, type Kinds, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { abortable } from "../internal/timers.js";
import type { FunctionCall } from "../move/call.js";
import { codeObjectAddress } from "../move/derived-addresses.js";
import { undefinedIfAbsent } from "../reading/state/absent.js";
import type { SendOptions } from "../sending/send.js";
import { SEND_KINDS } from "../sending/send-options.js";
import type { Receipt } from "../transactions/receipt.js";
import { type Argument, BYTES, call } from "./calls.js";
import {
  type CheckedPackage,
  type CompiledPackage,
  checkPackage,
  packageSize,
  splitPackage,
} from "./compiled-package.js";

/** A transaction holds 65,536 bytes. The rest is left for its other fields and its signatures. */
const MAX_WHOLE_BYTES = 60_000;
const CHUNK_BYTES = 55_000;
const HOSTED_LARGE_PACKAGES = "0x0e1ca3011bdd07246d4d16d909dbb2d6953a86c4735d5acf5865d962c630cce7";

/** The function that publishes a whole package, and the one that takes the last chunk, for each destination. */
const FUNCTIONS = {
  account: { whole: "0x1::code::publish_package_txn", last: "stage_code_chunk_and_publish_to_account" },
  newObject: { whole: "0x1::object_code_deployment::publish", last: "stage_code_chunk_and_publish_to_object" },
  object: { whole: "0x1::object_code_deployment::upgrade", last: "stage_code_chunk_and_upgrade_object_code" },
};

/** A compiled package and where it goes. */
export interface Publication extends CompiledPackage {
  /** `"new"` for a new object, or the address of a code object to upgrade. Defaults to the sender's own account. */
  object?: "new" | (AddressInput & {}) | undefined;
}

export interface DeploymentOptions extends CallOptions {
  /** Where the `large_packages` module is. Defaults to its address on mainnet and testnet, and 0x7 elsewhere. */
  largePackages?: AddressInput | undefined;
}

/** The transactions that would publish a package, if they are the publisher's next. */
export interface DeploymentPlan {
  /** Where the code will live, and so what it must be compiled for. */
  address: Address;
  /** To be sent in order, each after the one before has succeeded. */
  payloads: FunctionCall[];
}

const PLAN_KINDS: Kinds<DeploymentOptions> = { largePackages: ANY, signal: SIGNAL };
const GAS_OPTIONS = ["feePayer", "gasPrice", "maxGas"] as const;

/** `planDeployment` takes the gas options too, and has no use for them, so that one object serves both functions. */
function checkDeploymentOptions(owner: string, options: DeploymentOptions): void {
  if (fieldsOf(options).object !== undefined) {
    fail("invalid_argument", `${owner} would ignore "object". Use object beside metadata and modules`);
  }
  const kinds = { ...PLAN_KINDS, ...Object.fromEntries(GAS_OPTIONS.map((name) => [name, SEND_KINDS[name]])) };
  // Every chunk takes a sequence number, so an `orderless` that is false asks for what happens anyway.
  checkOptions(owner, options, kinds, paymentRules(Object.keys(kinds), { inUse: { orderless: false } }));
}

function destinationOf({ object }: Publication): { whole: string; last: string; extra: Argument[] } {
  if (object === undefined) return { ...FUNCTIONS.account, extra: [] };
  if (object === "new") return { ...FUNCTIONS.newObject, extra: [] };
  return { ...FUNCTIONS.object, extra: [["0x1::object::Object<0x1::code::PackageRegistry>", address(object)]] };
}

function checkPublication(publication: Publication): CheckedPackage {
  const aliases = {
    metadata: "metadata(bytes|serialized)",
    modules: "code|(module)?bytecode",
    object: "(code)?object(address)?|(to|as|new)object|upgrade",
  };
  checkRow("A publication", publication, ["metadata", "modules", "object"], { aliases });
  return checkPackage(publication);
}

function checkAddress({ compiledFor }: CheckedPackage, destination: Address): void {
  if (compiledFor === destination) return;
  fail("invalid_argument", `The package was compiled for ${compiledFor}. Compile it for ${destination}, where it goes`);
}

function wholePayload({ metadata, modules }: CheckedPackage, publication: Publication): FunctionCall {
  const { whole, extra } = destinationOf(publication);
  return call(whole, [[BYTES, toHex(metadata)], [`vector<${BYTES}>`, modules.map(toHex)], ...extra]);
}

/**
 * Creates the payload that publishes or upgrades a Move package in one transaction. Nothing is sent until you pass it
 * to `send`.
 *
 * It does not check that the package was compiled for the address where it goes. `deployPackage` does, and takes a
 * package of any size.
 *
 * @throws `AptosError` with the code `limit_exceeded` if the package is over 60,000 bytes, or `invalid_argument` if its
 *   modules are for several addresses.
 * @example
 * declare const compiled: CompiledPackage;
 * await aptos.send(alice, publishPackage(compiled));
 */
export function publishPackage(publication: Publication): FunctionCall {
  const code = checkPublication(publication);
  const size = packageSize(code);
  if (size > MAX_WHOLE_BYTES) {
    fail("limit_exceeded", `The package has ${size} bytes, too many for one transaction. Use deployPackage`);
  }
  return wholePayload(code, publication);
}

async function chunkPayloads(
  { connection }: Connected,
  publisher: Address,
  code: CheckedPackage,
  publication: Publication,
  { largePackages, signal }: DeploymentOptions,
): Promise<FunctionCall[]> {
  const isHosted = async () => Object.values(CHAIN_IDS).includes(await abortable(connection.chainId(), signal));
  const module = `${address(largePackages ?? ((await isHosted()) ? HOSTED_LARGE_PACKAGES : "0x7"))}::large_packages`;
  const { last, extra } = destinationOf(publication);
  const payloads = splitPackage(code, CHUNK_BYTES).map(({ metadata, indices, pieces }, i, { length }) => {
    const args: Argument[] = [
      [BYTES, toHex(metadata)],
      ["vector<u16>", indices],
      [`vector<${BYTES}>`, pieces.map(toHex)],
    ];
    return i < length - 1 ? call(`${module}::stage_code_chunk`, args) : call(`${module}::${last}`, [...args, ...extra]);
  });
  // The chain would append these chunks to any that an interrupted deployment left behind.
  const leftover = await connection.rest
    .getAccountResource({ address: publisher, resource_type: `${module}::StagingArea`, signal })
    .catch(undefinedIfAbsent);
  return leftover ? [call(`${module}::cleanup_staging_area`, []), ...payloads] : payloads;
}

/**
 * Returns the payloads that publish a package of any size, and the address that it will get. Nothing is sent.
 *
 * For a new object, plan with the package compiled for any address, then compile it again for the plan's. That address
 * holds only if the publisher sends nothing else first.
 *
 * @example
 * declare const compiled: CompiledPackage;
 * const plan = await planDeployment(aptos, alice, { ...compiled, object: "new" });
 * console.log(`Compile the package for ${plan.address}`);
 */
export async function planDeployment(
  client: Connected,
  publisher: AddressInput,
  publication: Publication,
  options: DeploymentOptions = {},
): Promise<DeploymentPlan> {
  checkDeploymentOptions("planDeployment", options);
  const sender = address(publisher);
  const code = checkPublication(publication);
  const payloads =
    packageSize(code) > MAX_WHOLE_BYTES
      ? await chunkPayloads(client, sender, code, publication, options)
      : [wholePayload(code, publication)];
  const { object = sender } = publication;
  if (object !== "new") return { address: address(object), payloads };
  const first = await getSequenceNumber(client.connection, sender, { signal: options.signal });
  return { address: codeObjectAddress(sender, first + BigInt(payloads.length - 1)), payloads };
}

/**
 * Publishes or upgrades a Move package of any size. It sends one transaction, or one for each chunk of a package over
 * 60,000 bytes, and waits for each.
 *
 * If it is interrupted, call it again: it starts from the first chunk, and pays for each again.
 *
 * @param options - `feePayer`, `gasPrice` and `maxGas` apply to each transaction.
 * @throws `AptosError` with the code `invalid_argument` before anything is paid, if the package was compiled for
 *   another address. Otherwise it throws what `send` throws.
 * @example
 * declare const compiled: CompiledPackage;
 * const deployed = await deployPackage(aptos, alice, compiled);
 * console.log(deployed.address, deployed.receipts.length);
 */
export async function deployPackage(
  client: Client,
  publisher: Signer,
  publication: Publication,
  options: DeploymentOptions & Pick<SendOptions, "feePayer" | "gasPrice" | "maxGas"> = {},
): Promise<{
  /** Where the code now lives. */
  address: Address;
  /** The receipt of each transaction, in order. */
  receipts: Receipt[];
}> {
  checkDeploymentOptions("deployPackage", options);
  const plan = await planDeployment(client, publisher, publication, options);
  checkAddress(checkPackage(publication), plan.address);
  const { feePayer, gasPrice, maxGas, signal } = options;
  const receipts: Receipt[] = [];
  for (const payload of plan.payloads) {
    // A new object's address counts on every one of these taking a sequence number.
    receipts.push(await client.send(publisher, payload, { feePayer, gasPrice, maxGas, signal, orderless: false }));
  }
  return { address: plan.address, receipts };
}
