// Pays from a Ledger. Call `payFromLedger` with an open transport, such as `await TransportWebHID.create()`.
import { AptosError, type Client, parseApt, transfer } from "aptos-sdk";
import { connectLedger, type LedgerTransport } from "aptos-sdk/signers";

export async function payFromLedger(
  aptos: Client,
  transport: LedgerTransport,
  to: string,
  apt: string,
): Promise<string> {
  try {
    const ledger = await connectLedger(transport, { confirm: true });
    const receipt = await aptos.send(ledger, transfer({ to, amount: parseApt(apt) }));
    return `Paid from ${ledger.address} in ${receipt.hash}`;
  } catch (error) {
    // These messages tell the user what to do, such as unlocking the device.
    if (error instanceof AptosError && ["device_error", "user_refused"].includes(error.code)) return error.message;
    throw error;
  }
}
