import { createReadClient } from "aptos-sdk";

export const aptos = createReadClient(process.env.NEXT_PUBLIC_NODE_URL);
export const SHOP = process.env.NEXT_PUBLIC_SHOP;
export const total = { function: "0xcafe::tally::total", args: [SHOP, 2n ** 100n] };
