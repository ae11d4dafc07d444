import {
  type Account,
  type AccountAddress,
  type InputGenerateTransactionPayloadData,
  type InputViewFunctionData,
  parseTypeTag,
  U64,
} from "@aptos-labs/ts-sdk";
import { address, createClient, generateAccount, type MoveValue, transfer } from "aptos-sdk";
import { expectTypeOf } from "vitest";
import { toSigner } from "../../src/transactions/to-signer.js";

const aptos = createClient("local");
const alice = generateAccount();
declare const data: InputGenerateTransactionPayloadData;
declare const viewData: InputViewFunctionData;
declare const account: Account;
declare const accountAddress: AccountAddress;

aptos.send(alice, data);
aptos.send(alice, { function: "0x1::m::f", typeArguments: [parseTypeTag("u8")], functionArguments: [new U64(1)] });
aptos.send(alice, { type: "entry_function_payload", function: "0x1::m::f", type_arguments: [], arguments: ["1"] });
aptos.send(toSigner(account), transfer({ to: accountAddress, amount: 1 }));
expectTypeOf(await aptos.view(viewData)).toEqualTypeOf<MoveValue[]>();
expectTypeOf(await aptos.view({ ...viewData, returns: ["u64"] })).toEqualTypeOf<[bigint]>();
address(account);
