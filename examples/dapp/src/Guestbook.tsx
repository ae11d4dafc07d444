// A module of your own. The ABI types the call's arguments, the view's result and the events' data.
import { shortAddress } from "aptos-sdk";
import { useConnection, useEvents, useSend, useView } from "aptos-sdk/react";
import { type SyntheticEvent, useState } from "react";
import { LIVE, sponsor } from "./aptos.js";
import { guestbookAbi as abi } from "./guestbook-abi.js";
import { Progress } from "./Progress.js";
import { Card } from "./ui.js";

export function Guestbook() {
  const { address } = useConnection();
  const [text, setText] = useState("");
  const count = useView({ abi, function: "0xcafe::guestbook::count" }, { query: LIVE });
  const signed = useEvents({ abi, type: "0xcafe::guestbook::Signed", limit: 3, query: LIVE });
  const sending = useSend({ onSuccess: () => setText("") });

  function submit(event: SyntheticEvent) {
    event.preventDefault();
    sending.send({ abi, function: "0xcafe::guestbook::sign", args: [text] }, { feePayer: sponsor });
  }

  return (
    <Card title="Guestbook" aside={count.data && <span className="hint">{`${count.data[0]} so far`}</span>}>
      <form onSubmit={submit} autoComplete="off">
        <fieldset className="row" disabled={!address || sending.isPending}>
          <input
            aria-label="Message"
            placeholder="Say hello"
            required
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
          <button type="submit">Sign</button>
        </fieldset>
      </form>
      <Progress sending={sending} />
      <ol>
        {signed.data?.items.map(({ position, data }) => (
          <li key={position}>
            {data.message}
            <span className="hint whole">{shortAddress(data.guest)}</span>
          </li>
        ))}
      </ol>
    </Card>
  );
}
