import { deployPackage, parseApt } from "aptos-sdk";
import { expect, test } from "vitest";
import { shopAt } from "../support/packages.js";
import { aptos, fundedAccount, needsMoveVm } from "./setup.js";

test("a loot box never runs out of gas, whatever was drawn in its simulation", {
  timeout: 900_000,
}, async (context) => {
  needsMoveVm(context);
  const player = await fundedAccount(parseApt("10"));
  await deployPackage(aptos, player, shopAt(player.address));
  // Half of the boxes are empty. With a limit from one draw, one call in four would fail.
  const payload = { function: `${player.address}::loot::open_box` };
  const calls = Array.from({ length: 24 }, (_, i) => aptos.send(player, i % 2 ? payload : { ...payload, params: [] }));
  const prizes = (await Promise.all(calls)).map(({ events }) => events.find(({ data }) => data.prizes).data.prizes);
  expect(new Set(prizes)).toEqual(new Set(["0", "5"]));
});
