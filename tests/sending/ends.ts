import { pause } from "../support/virtual-time.js";

export const FIXED = { maxGas: 20_000 };
export const endOf = (call) =>
  call.then(
    () => "confirmed",
    (error) => `${error.outcome ?? error.code}: ${error.vmStatus ?? error.message}`,
  );
export const outcomes = async (calls) =>
  (await Promise.allSettled(calls)).map(({ reason }) => reason?.outcome ?? "confirmed");
export async function tally(calls) {
  const counts = {};
  for (const end of await Promise.all(calls.map(endOf))) counts[end] = (counts[end] ?? 0) + 1;
  return counts;
}
export const slow = (signer, ms, more) => ({
  ...signer,
  ...more,
  authenticate: (message) => pause(ms).then(() => signer.authenticate(message)),
});
export const isSubmission = (url, init) => init.method === "POST" && /\/transactions(\/batch)?$/.test(url);
