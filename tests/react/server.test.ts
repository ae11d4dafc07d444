import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { createClient } from "aptos-sdk";
import { balanceOptions } from "aptos-sdk/query";
import { AptosProvider, useBalance } from "aptos-sdk/react";
import { createTestNode } from "aptos-sdk/testing";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { expect, test } from "vitest";

test("a server renders what it has prefetched", async () => {
  const node = createTestNode();
  node.fund("0xa", 7n);
  const client = createClient({ network: "local", fetch: node.fetch });
  const queries = new QueryClient();
  await queries.prefetchQuery(balanceOptions(client, { owner: "0xa" }));
  const Balance = () => `${useBalance({ owner: "0xa" }).data}`;
  const app = createElement(AptosProvider, { client }, createElement(Balance));
  expect(renderToString(createElement(QueryClientProvider, { client: queries }, app))).toBe("7");
});
