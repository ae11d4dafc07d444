// A module of your own. The ABI types the call's arguments, the view's result and the events' data.
import { shortAddress } from "aptos-sdk";
import { useConnection, useEvents, useSend, useView } from "aptos-sdk/react";
import { type SyntheticEvent, useState } from "react";
import { LIVE, sponsor } from "./aptos.js";
import { guestbookAbi as abi } from "./guestbook-abi.js";
import { Progress } from "./Progress.js";
import { Card, Notice } from "./ui.js";

const MAX_CHARACTERS = 60;

function findMistake(message: string): string | undefined {
  if (!/[^\s\p{Default_Ignorable_Code_Point}]/u.test(message)) return "Write something first.";
  // `length` counts one emoji as two characters or more.
  const { length } = [...new Intl.Segmenter().segment(message)];
  if (length > MAX_CHARACTERS) return `A message has at most ${MAX_CHARACTERS} characters. This one has ${length}.`;
}

export function Guestbook() {
  const { address } = useConnection();
  const [text, setText] = useState("");
  const [mistake, setMistake] = useState<string>();
  const count = useView({ abi, function: "0xcafe::guestbook::count" }, { query: LIVE });
  const signed = useEvents({ abi, type: "0xcafe::guestbook::Signed", limit: 3, query: LIVE });
  const sending = useSend({ onSuccess: () => setText("") });

  function sign(feePayer: typeof sponsor) {
    const message = text.trim();
    const found = findMistake(message);
    sending.reset();
    setMistake(found);
    if (!found) sending.send({ abi, function: "0xcafe::guestbook::sign", args: [message] }, { feePayer });
  }

  function submit(event: SyntheticEvent) {
    event.preventDefault();
    const isSecondClick = sending.isPending || (sending.stage === "confirmed" && !text);
    if (!isSecondClick) sign(sponsor);
  }

  return (
    <Card title="Guestbook" aside={count.data && <span className="hint">{`${count.data[0]} so far`}</span>}>
      <form onSubmit={submit} autoComplete="off">
        <fieldset className="row" disabled={!address}>
          <input
            aria-label="Message"
            placeholder="Say hello"
            readOnly={sending.isPending}
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
          <button type="submit" aria-disabled={sending.isPending}>
            Sign
          </button>
        </fieldset>
      </form>
      {mistake && <Notice tone="error">{mistake}</Notice>}
      <Progress sending={sending} summary="You signed the guestbook." onPayFee={() => sign(undefined)} />
      <ol>
        {signed.data?.items.map(({ position, data }) => (
          <li key={position}>
            <bdi>{data.message}</bdi>
            <span className="hint whole">{shortAddress(data.guest)}</span>
          </li>
        ))}
      </ol>
    </Card>
  );
}
