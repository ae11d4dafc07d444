import { createReadClient } from "aptos-sdk";

const LIMIT = 2 ** 24;
const VALUES = LIMIT / 16;

/** A long number makes the parser take its slower way, and one wide character doubles the text in memory. */
function json(item, count) {
  const start = `[12345678901234567890,${item.repeat(count)}"€`;
  return Buffer.from(`${start.padEnd(LIMIT - 9, "a")}"]`);
}

const clientOf = (body) => createReadClient({ url: "http://node.invalid", fetch: async () => new Response(body) });
const info = (body) => clientOf(body).rest.info();
const listOfEmpties = () => Buffer.concat([Buffer.of(1, 0x80, 0x80, 0x80, 4), Buffer.alloc(2 ** 23)]);
const cases = {
  "objects, at the limit": () => info(json("{},", VALUES / 2 - 2)),
  "objects, past it": () => info(json("{},", VALUES * 5)),
  "text, past it": () => info(Buffer.alloc(20 * 2 ** 20, " ")),
  "BCS of empty values": () =>
    clientOf(listOfEmpties()).view({ function: "0x1::m::f", params: [], returns: ["vector<vector<u8>>"] }),
};

const report = {};
for (const [name, read] of Object.entries(cases)) {
  report[name] = await read().then(
    () => "read",
    (error) => error.code,
  );
}
console.log(JSON.stringify(report));
