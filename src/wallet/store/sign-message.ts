import type { KeySigner, Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { toHex, utf8 } from "../../bcs/bytes.js";
import { fail } from "../../errors.js";
import { isConnectedWallet } from "../browser/is-connected.js";
import type { MessageRequest, SignedWalletMessage } from "../browser/message.js";
import { checkRequest, layOut } from "../browser/message-layout.js";

/** A connector's account signs the text that a wallet would, so that `verifyWalletMessage` checks both. */
export async function signMessageAs(
  { connection }: Connected,
  signer: Signer | undefined,
  request: MessageRequest,
): Promise<SignedWalletMessage> {
  if (!signer) fail("wallet_error", "No account is connected");
  if (isConnectedWallet(signer)) return signer.signMessage(request);
  checkRequest(request);
  const account = signer as KeySigner;
  const { address, publicKey } = account;
  if (!publicKey || !account.sign) fail("unsupported", "This account has no key with which to sign a message");
  const added = { address, application: globalThis.location?.origin, chainId: `${await connection.chainId()}` };
  const fullMessage = layOut(added, request);
  const signature = toHex(await account.sign(utf8(fullMessage)));
  return { address, fullMessage, publicKey: { scheme: publicKey.scheme, bytes: toHex(publicKey.bytes) }, signature };
}
