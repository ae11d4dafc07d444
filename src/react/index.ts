"use client";

export { AptosProvider, useBalance } from "./provider.js";
