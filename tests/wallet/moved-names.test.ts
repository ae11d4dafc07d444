import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import * as server from "../../src/server/index.js";
import * as signers from "../../src/signers/index.js";
import * as wallet from "../../src/wallet/index.js";

/** What `aptos-sdk/wallet` exported in 0.2.0, by where it lives now. Types begin with a capital. */
const RELEASED = {
  signers: `AbstractAccountOptions ChainWallet CreatePasskeyOptions DerivedAccount DerivedAccountOptions
    EthereumProvider GasStationOptions KeyStorage KeyStore KeyStoreOptions KmsOptions LedgerOptions
    LedgerSigner LedgerTransport OtherChain Passkey PasskeyAccountOptions PasskeyOptions
    RecoverPasskeyOptions StoredKey abstractAccount browserKeyStorage connectLedger createKeyStore
    createPasskey ethereumAccount gasStation kmsAccount openKeyStore passkeyAccount recoverPasskey
    solanaAccount suiAccount watchChainWallets webCryptoAccount`,
  server: `GasStationRules SignInServer SignInServerOptions SignInStore createGasStation createSignInServer`,
  wallet: `ConnectOptions ConnectedWallet Connector ExpectedMessage MessageRequest SignInRequest SignedSignIn
    SignedWalletMessage UnconfirmedSend Wallet WalletAdapter WalletLink WalletNetwork WalletSendOptions
    WalletState WalletStore WalletStoreOptions connectWallet createWalletStore explainRefusal findWallets
    fromWalletAdapter preloadForWallet sendWithWallet signInWithAptos verifyTransaction verifyWalletMessage
    watchWallets`,
};
const namesOf = (entry) => RELEASED[entry].split(/\s+/);
const isValue = (name) => /^[a-z]/.test(name);

test("a function is the same under its old path and its new one", () => {
  for (const [entry, exports] of Object.entries({ signers, server, wallet })) {
    for (const name of namesOf(entry).filter(isValue)) {
      expect(exports[name], name).toBeTypeOf("function");
      expect(wallet).toHaveProperty(name, exports[name]);
    }
  }
});

/** The names that an editor strikes through in a file that imports these from an entry point. */
function struckThrough(imports) {
  const folder = join(import.meta.dirname, "../../src");
  const programs = new Map(
    imports.map(([entry, names], i) => [
      join(folder, `user-${i}.ts`).replaceAll("\\", "/"),
      `import { ${names.join(", ")} } from "./${entry}/index.js";`,
    ]),
  );
  const readFile = (file) => programs.get(file) ?? ts.sys.readFile(file);
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    readFile,
    getScriptFileNames: () => [...programs.keys()],
    getScriptVersion: () => "1",
    getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(readFile(file) ?? ""),
    getCompilationSettings: () => ({ module: ts.ModuleKind.NodeNext, noLib: true, types: [] }),
    getDefaultLibFileName: () => "lib.d.ts",
  });
  return Array.from(programs, ([file, text]) => {
    expect(service.getSemanticDiagnostics(file).map(({ messageText }) => messageText)).toEqual([]);
    const marks = service.getSuggestionDiagnostics(file).filter(({ reportsDeprecated }) => reportsDeprecated);
    return marks.map(({ start, length }) => text.slice(start, start + length));
  });
}

test("an editor shows a moved name as deprecated under its old path only", () => {
  const moved = [...namesOf("signers"), ...namesOf("server")];
  const marks = struckThrough([
    ["wallet", [...moved, ...namesOf("wallet")]],
    ["signers", namesOf("signers")],
    ["server", namesOf("server")],
  ]);
  expect(marks).toEqual([moved, [], []]);
});
