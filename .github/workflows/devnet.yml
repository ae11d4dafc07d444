name: Devnet

on:
  schedule:
    - cron: "17 5 * * *"
  workflow_dispatch:

permissions:
  contents: read

# Runs share the faucet's rate limit and the account that publishes the probe package.
concurrency: devnet

jobs:
  integration:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: "24"
          cache: npm
      - run: npm run test:integration -- --no-file-parallelism
        env:
          APTOS_NETWORK: devnet
          APTOS_API_KEY: ${{ secrets.APTOS_API_KEY }}
