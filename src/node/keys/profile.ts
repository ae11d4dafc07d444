import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { accountFromPrivateKey } from "../../account/account.js";
import { toAuthenticationKey } from "../../account/public-key.js";
import { type Account, authenticationKey } from "../../account/signer.js";
import type { NetworkName } from "../../api/networks.js";
import { type Address, paddedAddress } from "../../bcs/address.js";
import { locate } from "../../bcs/codec.js";
import { describe, fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { ANY, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { type FilePath, pathOf, readTextFile, showPath } from "../text-file.js";

/** A profile of the Aptos CLI. `createClient` takes it as it is. */
export interface Profile {
  /** The profile's name, such as `default`. */
  name: string;
  /** The profile's account. It is `undefined` if the profile holds no private key, as for a Ledger. */
  account: Account | undefined;
  /** The account's address. After a key rotation, it does not follow from the key. */
  address: Address | undefined;
  /** The network's name. It is `undefined` for a custom network. */
  network: NetworkName | undefined;
  /** The node's URL, from `rest_url`. */
  url: string | undefined;
  /** The faucet's URL, from `faucet_url`. */
  faucetUrl: string | undefined;
  /** The key's path on a Ledger. */
  derivationPath: string | undefined;
}

/** Where `loadProfile` looks for the Aptos CLI's configuration. */
export interface ProfileOptions {
  /** The `config.yaml` to read. Defaults to the one that the CLI would use in `cwd`. */
  path?: FilePath | undefined;
  /** Where the search for an `.aptos` folder starts. Defaults to the working directory. */
  cwd?: FilePath | undefined;
}

const PROFILE_KINDS: Kinds<ProfileOptions> = { path: ANY, cwd: ANY };
const PROFILE_ALIASES = { path: "file|config(path|file)?", cwd: "dir(ectory)?|folder" };

/** Room for some hundred profiles. */
export const MAX_CONFIG_BYTES = 2 ** 17;
const NETWORKS: readonly NetworkName[] = ["mainnet", "testnet", "devnet", "local"];

type YamlMap = Map<unknown, unknown>;

const mapOf = (value: unknown): YamlMap | undefined => (value instanceof Map ? value : undefined);

async function parseYaml(text: string): Promise<YamlMap | undefined> {
  // Loaded here, so that programs which read no profile do not pay for it.
  const { parse } = await import("yaml");
  try {
    // The failsafe schema keeps every scalar as text: bare hex could otherwise be read as a number.
    return mapOf(parse(text, { schema: "failsafe", mapAsMap: true, logLevel: "error" }));
  } catch (error) {
    // The parser's message quotes the line, which may hold a key.
    const { line } = fieldsOf(fieldsOf(fieldsOf(error).linePos)[0]);
    fail("file_error", `it is not valid YAML${line ? ` at line ${line}` : ""}`);
  }
}

/** One field's text as `parse` reads it, or `undefined` when it is absent or null. */
function field<T = string>(
  fields: YamlMap | undefined,
  name: string,
  parse = (text: string) => text as T,
): T | undefined {
  const value = fields?.get(name) ?? "";
  if (typeof value !== "string") fail("file_error", `${name} must be one plain value`);
  try {
    return /^(|~|null)$/i.test(value.trim()) ? undefined : parse(value.trim());
  } catch (error) {
    throw locate(error, name);
  }
}

function parseNetwork(text: string): NetworkName | undefined {
  const network = NETWORKS.find((known) => known === text.toLowerCase());
  if (network || text.toLowerCase() === "custom") return network;
  fail("file_error", `${describe(text)} is not Mainnet, Testnet, Devnet, Local or Custom`);
}

function profileFields(config: YamlMap | undefined, name: string): YamlMap {
  const profiles = mapOf(config?.get("profiles")) ?? fail("file_error", "it has no profiles. Run aptos init");
  const names = [...profiles.keys()].slice(0, 20).map(describe).join(", ") || "none";
  return (
    mapOf(profiles.get(name)) ?? fail("not_found", `it has no profile ${describe(name)}; its profiles are ${names}`)
  );
}

/** Reads one profile from the text of a `config.yaml`. An error's message is the reason alone. */
export async function parseProfile(text: string, name = "default"): Promise<Profile> {
  const fields = profileFields(await parseYaml(text), name);
  const stated = field(fields, "account", paddedAddress);
  const account = field(fields, "private_key", (key) => accountFromPrivateKey(key, { address: stated }));
  const statedKey = field(fields, "public_key", toAuthenticationKey);
  if (account && statedKey && statedKey !== authenticationKey(account.publicKey)) {
    fail("invalid_key", "the profile's public_key does not belong to its private_key. Correct one of them");
  }
  return {
    name,
    account,
    address: stated ?? account?.address ?? statedKey,
    network: field(fields, "network", parseNetwork),
    url: field(fields, "rest_url"),
    faucetUrl: field(fields, "faucet_url"),
    derivationPath: field(fields, "derivation_path"),
  };
}

async function readConfig<T>(path: string, parse: (text: string) => Promise<T>): Promise<T> {
  const text = await readTextFile(path, MAX_CONFIG_BYTES);
  return parse(text).catch((error) => {
    throw locate(error, `Cannot use ${showPath(path)}`);
  });
}

/** The CLI's rule: the home folder's `.aptos` if its global setting says so, or else the nearest one upward. */
async function configFolder(start: string): Promise<string> {
  const inHome = join(homedir(), ".aptos");
  const settings = join(inHome, "global_config.yaml");
  const readType = async (text: string) => field(await parseYaml(text), "config_type");
  if (existsSync(settings) && (await readConfig(settings, readType))?.toLowerCase() === "global") return inHome;
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, ".aptos"))) return join(folder, ".aptos");
    if (folder === dirname(folder))
      fail("not_found", `There is no .aptos folder in ${showPath(start)} or above it. Run aptos init`);
  }
}

async function findConfig(cwd: FilePath = "."): Promise<string> {
  const folder = await configFolder(resolve(pathOf(cwd)));
  const [current, older] = [join(folder, "config.yaml"), join(folder, "config.yml")];
  return !existsSync(current) && existsSync(older) ? older : current;
}

/**
 * Reads a profile that `aptos init` made, with its network and its account. It finds `config.yaml` as the Aptos CLI
 * does.
 *
 * @param name - Defaults to `default`.
 * @throws `AptosError` with the code `not_found` if there is no such file or profile, `file_error` if the file is not
 *   the CLI's, or `invalid_key` if the profile's keys do not belong together.
 * @example
 * const profile = await loadProfile("default");
 * const client = createClient(profile);
 * if (profile.address) console.log(await client.getBalance(profile.address));
 */
export async function loadProfile(name = "default", options: ProfileOptions = {}): Promise<Profile> {
  if (typeof name !== "string")
    fail("invalid_argument", "loadProfile takes the profile's name first, and then options");
  checkOptions("loadProfile", options, PROFILE_KINDS, { aliases: PROFILE_ALIASES });
  const path = options.path === undefined ? await findConfig(options.cwd) : pathOf(options.path);
  return readConfig(path, (text) => parseProfile(text, name));
}
