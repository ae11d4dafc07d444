import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { createContext, createElement, type ReactElement, type ReactNode, useContext } from "react";
import type { Connected } from "../api/connection.js";
import type { AddressInput } from "../bcs/address.js";
import { fail, refuse } from "../errors.js";
import { balanceOptions } from "../query/options.js";

const ClientContext = createContext<Connected | undefined>(undefined);

/** Gives the hooks below it their client. TanStack's `QueryClientProvider` must be above them too. */
export function AptosProvider({ client, children }: { client: Connected; children?: ReactNode }): ReactElement {
  if (!client?.connection) refuse("a client", client);
  return createElement(ClientContext.Provider, { value: client }, children);
}

/** An account's balance of APT. */
export function useBalance(input: { owner: AddressInput }): UseQueryResult<bigint> {
  const client = useContext(ClientContext) ?? fail("invalid_argument", "This hook needs an AptosProvider above it");
  return useQuery(balanceOptions(client, input));
}
