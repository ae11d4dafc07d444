/** For a module that is published, `npx aptos-sdk typegen` writes such a file. */
export const guestbookAbi = {
  address: "0xcafe",
  name: "guestbook",
  exposed_functions: [
    {
      name: "sign",
      is_entry: true,
      is_view: false,
      generic_type_params: [],
      params: ["&signer", "0x1::string::String"],
      return: [],
    },
    { name: "count", is_entry: false, is_view: true, generic_type_params: [], params: [], return: ["u64"] },
  ],
  structs: [
    { name: "Book", abilities: ["key"], generic_type_params: [], fields: [{ name: "count", type: "u64" }] },
    {
      name: "Signed",
      abilities: ["drop", "store"],
      generic_type_params: [],
      fields: [
        { name: "guest", type: "address" },
        { name: "message", type: "0x1::string::String" },
      ],
    },
  ],
} as const;
