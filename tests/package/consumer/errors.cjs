// Tells, for each entry, whether its errors are the main entry's AptosError. The argument is "import" or "require".
const load = process.argv[2] === "import" ? (entry) => import(entry) : async (entry) => require(entry);

const MISTAKES = {
  bcs: ({ encode, u8 }) => encode(u8, 256),
  compose: ({ compose }) => compose("not a client", []),
  confidential: ({ importDecryptionKey }) => importDecryptionKey("not a key"),
  indexer: ({ balancesQuery }) => balancesQuery({ owner: "not an address" }),
  keyless: ({ keylessAddress }) => keylessAddress({ jwt: "not a token" }),
  node: ({ createHttp2Fetch }) => createHttp2Fetch({ proxy: "not a URL" }),
  otel: ({ openTelemetry }) => openTelemetry({ tracerProvider: "not a provider" }),
  query: ({ balanceOptions }) => balanceOptions("not a client", {}),
  react: ({ AptosProvider }) => AptosProvider({}),
  server: ({ createSignInServer }) => createSignInServer({}),
  signers: ({ connectLedger }) => connectLedger({}),
  testing: ({ createTestNode }) => createTestNode().fund("not an address", 1),
  wallet: ({ createWalletStore }) => createWalletStore({}),
};

load("aptos-sdk").then(async ({ AptosError }) => {
  for (const [entry, mistake] of Object.entries(MISTAKES)) {
    const error = await load(`aptos-sdk/${entry}`)
      .then(mistake)
      .catch((thrown) => thrown);
    console.log(`aptos-sdk/${entry}`, error instanceof AptosError || String(error));
  }
});
