// How each provider must be asked, so that it puts an ID token into the fragment of the page's URL.
import { fail } from "../errors.js";

type Query = Readonly<Record<string, string>>;

const APPLE = /^(appleid|account)\.apple\.com$/;
const COGNITO = /\.amazoncognito\.com$/;

/** The parameters that ask a provider for an ID token. Those that are `given` win. */
export function tokenRequest({ hostname }: URL, given: Query = {}): Query {
  // Cognito has no `id_token` type. With the scope `openid`, `token` returns an ID token too.
  if (COGNITO.test(hostname)) return { response_type: "token", scope: "openid", ...given };
  if (!APPLE.test(hostname)) return { response_type: "id_token", scope: "openid", ...given };

  // Apple returns an ID token only beside a code. With a scope, it answers only by a POST to a server.
  const query = { response_type: "code id_token", response_mode: "fragment", ...given };
  if (/\b(name|email)\b/.test(given.scope ?? "") && query.response_mode !== "form_post") {
    const advice = "Leave scope out, or set response_mode to form_post and have your server pass the token on";
    fail("invalid_argument", `Apple sends a name or an email only to a server. ${advice}`);
  }
  return query;
}
