import { address } from "aptos-sdk";
import type { TestNode } from "aptos-sdk/testing";
import { guestbookAbi } from "../src/guestbook-abi.js";

const BOOK = address(guestbookAbi.address, { pad: true });
const MAX_MESSAGE_LENGTH = 60;

type Book = { count: bigint };

/** The test node runs no Move, so these handlers stand in for the module. */
export function defineGuestbook(node: TestNode): void {
  node.defineModule(guestbookAbi, {
    sign({ sender, read, write, emit, abort }, message: string) {
      if (message.length > MAX_MESSAGE_LENGTH) abort(1, "ETOO_LONG", "A message has at most 60 characters.");
      write(BOOK, "Book", { count: (read<Book>(BOOK, "Book")?.count ?? 0n) + 1n });
      emit("Signed", { guest: sender, message });
    },
    count: ({ read }) => [read<Book>(BOOK, "Book")?.count ?? 0n],
  });
}
