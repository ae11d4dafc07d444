import { dehydrate, HydrationBoundary, QueryClient } from "@tanstack/react-query";
import { balanceOptions, viewOptions } from "aptos-sdk/query";
import { aptos, SHOP, total } from "./aptos.js";
import { Shop } from "./shop.jsx";

export default async function Page() {
  const queries = new QueryClient();
  await queries.prefetchQuery(balanceOptions(aptos, { owner: SHOP }));
  await queries.prefetchQuery(viewOptions(aptos, total));
  return (
    <HydrationBoundary state={dehydrate(queries)}>
      <Shop />
    </HydrationBoundary>
  );
}
