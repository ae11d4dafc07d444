import { address, utf8 } from "aptos-sdk";
import type { TestNode } from "aptos-sdk/testing";
import { guestbookAbi } from "../src/guestbook-abi.js";

const BOOK = address(guestbookAbi.address, { pad: true });
/** Move counts bytes, and one emoji can take 35. The page counts characters as a person does. */
const MAX_MESSAGE_BYTES = 60 * 35;

type Book = { count: bigint };

/** The test node runs no Move, so these handlers stand in for the module. */
export function defineGuestbook(node: TestNode): void {
  node.defineModule(guestbookAbi, {
    sign({ sender, read, write, emit, abort }, message: string) {
      if (utf8(message).length > MAX_MESSAGE_BYTES) abort(1, "ETOO_LONG", "The message is too long.");
      if (!message.trim()) abort(2, "EBLANK", "The message is blank.");
      write(BOOK, "Book", { count: (read<Book>(BOOK, "Book")?.count ?? 0n) + 1n });
      emit("Signed", { guest: sender, message });
    },
    count: ({ read }) => [read<Book>(BOOK, "Book")?.count ?? 0n],
  });
}
