import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createClient } from "aptos-sdk";
import { loadAccount, loadProfile } from "aptos-sdk/node";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { errorOf, everythingShownOf } from "../../support/errors.js";
import { SAVINGS, scratchFile, scratchFolder } from "../../support/folders.js";
import { step } from "../../support/recordings.js";
import { officialAccount } from "../../support/wallet.js";

const { privateKey, address } = step("signers", "multi-agent: submit").given.sender;
const HEX = privateKey.slice(-64);
const PUBLIC_KEY = officialAccount(`0x${HEX}`).publicKey.toString();
// All digits, so that YAML's usual rules would read it as a number.
const ROTATED = "0012".repeat(16);

const CONFIG = `---
profiles:
  default:
    network: Testnet
    private_key: "${privateKey}"
    public_key: "ed25519-pub-${PUBLIC_KEY}"
    account: ${address.slice(2)}
    rest_url: "https://node.example.com"
    faucet_url: "https://faucet.example.com/"
  rotated:
    network: Custom
    private_key: 0x${HEX}
    public_key: ${PUBLIC_KEY}
    account: ${ROTATED}
    rest_url: http://127.0.0.1:9000/v1
    faucet_url: ~
  ledger:
    public_key: ${PUBLIC_KEY}
    derivation_path: "m/44'/637'/1'/0'/0'"
  2024:
    private_key: ${HEX}`;

let home = "";
beforeEach(() => {
  home = scratchFolder();
  for (const name of ["HOME", "USERPROFILE"]) vi.stubEnv(name, home);
});
afterEach(() => vi.unstubAllEnvs());

function write(text, ...parts) {
  mkdirSync(dirname(join(...parts)), { recursive: true });
  writeFileSync(join(...parts), text);
}
const profileOf = (config, name) => loadProfile(name, { path: scratchFile(config) });
const configAt = (account) => `profiles:\n  default:\n    account: ${account}`;

test.each(Object.entries(SAVINGS))("reads a config saved %s", async (_, save) => {
  const profile = await profileOf(save(CONFIG));
  expect(profile).toMatchObject({ name: "default", address, account: { address }, network: "testnet" });
  expect(createClient(profile).connection).toMatchObject({
    network: "testnet",
    url: "https://node.example.com/v1",
    faucetUrl: "https://faucet.example.com",
  });
  expect(everythingShownOf(profile)).not.toContain(HEX);
  expect((await loadAccount(scratchFile(save(CONFIG)))).address).toBe(address);
});

test("a rotated account keeps the profile's address", async () => {
  expect(await profileOf(CONFIG, "rotated")).toMatchObject({
    account: { address: `0x${ROTATED}` },
    network: undefined,
    url: "http://127.0.0.1:9000/v1",
    faucetUrl: undefined,
  });
  expect((await loadAccount(scratchFile(CONFIG), { profile: "rotated" })).address).toBe(`0x${ROTATED}`);
});

test("the address follows from the key where the profile states none", async () => {
  expect((await profileOf(CONFIG, "2024")).address).toBe(address);
});

test("a Ledger's profile has a path and no account", async () => {
  const expected = { address, account: undefined, derivationPath: "m/44'/637'/1'/0'/0'" };
  expect(await profileOf(CONFIG, "ledger")).toMatchObject(expected);
  await expect(loadAccount(scratchFile(CONFIG), { profile: "ledger" })).rejects.toThrow(/connectLedger/);
});

test("finds the config as the CLI does", async () => {
  const project = scratchFolder();
  const cwd = join(project, "sources", "deep");
  const found = async () => (await loadProfile(undefined, { cwd })).address;
  write(configAt("0xa"), home, ".aptos", "config.yaml");
  write(configAt("0xb"), project, ".aptos", "config.yml");
  expect(await found()).toBe("0xb");
  write(configAt("0xc"), project, ".aptos", "config.yaml");
  expect(await found()).toBe("0xc");
  write(configAt("0xd"), project, "sources", ".aptos", "config.yaml");
  write("---\nconfig_type: Workspace\n", home, ".aptos", "global_config.yaml");
  expect(await found()).toBe("0xd");
  write("---\nconfig_type: Global\n", home, ".aptos", "global_config.yaml");
  expect(await found()).toBe("0xa");
});

// On Windows the temporary folder is below the home folder, which may have a config.
test.skipIf(process.platform === "win32")("says how to make a config when there is none", async () => {
  await expect(loadProfile("default", { cwd: scratchFolder() })).rejects.toThrow(/no .aptos folder.*aptos init/);
});

const aliases = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`).join("\n");

test.each([
  [CONFIG, "main", /no profile "main"; its profiles are "default", "rotated", "ledger", "2024"/],
  [CONFIG, "constructor", /no profile/],
  [CONFIG, privateKey, /no profile/],
  [CONFIG, { path: "config.yaml" }, /name first/],
  [HEX, undefined, /no profiles/],
  [CONFIG.replace(`${privateKey}"`, `${privateKey}" x`), undefined, /not valid YAML at line 5/],
  [`${CONFIG}\n    private_key: ${HEX}`, undefined, /not valid YAML/],
  [`a0: &a0 [x]\n${aliases}\n${CONFIG.slice(4)}`, undefined, /not valid YAML/],
  [CONFIG.replace(HEX, HEX.slice(0, 62)), undefined, /private_key: .*32 bytes/],
  [CONFIG.replace(HEX, `${HEX.slice(0, 60)}0000`), undefined, /does not belong/],
  [CONFIG.replace(`"${privateKey}"`, `[${privateKey}]`), undefined, /private_key must be one plain value/],
  [CONFIG.replace("Testnet", "Testnt"), undefined, /network: "Testnt" is not/],
  [CONFIG.replace(address.slice(2), privateKey), undefined, /account: expected an Aptos address/],
])("says what is wrong with a config, and shows no key (%#)", async (config, name, reason) => {
  const error = await errorOf(() => profileOf(config, name));
  expect(error.message).toMatch(reason);
  expect(everythingShownOf(error)).not.toContain(HEX.slice(4, 14));
});
