// Why a gas station did not pay. Its errors have no published shape, so the status says the most.
import { ApiError } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { withNotes } from "../../internal/error-notes.js";

const MAX_DETAIL_LENGTH = 2000;
const CHECK_RULES = "Allow this function in the station's rules";

function adviceFor(status: number, detail: string): string | undefined {
  if (status === 401) return "Check the apiKey of gasStation: it is the station's own, for this network and site";
  if (status === 429) return "The station's own limit on requests or on gas is used up";
  if (/rule not found/i.test(detail)) return CHECK_RULES;
  if (status === 404) return `Check the station's url. If that is right: ${CHECK_RULES.toLowerCase()}`;
  if (status !== 400) return undefined;
  if (/max.?gas.?amount/i.test(detail)) return "Pass a maxGas within the station's rule, or raise its bound";
  if (/gas.?unit.?price/i.test(detail)) return "Pass a gasPrice within the station's rule, or change its bounds";
  const livesTooLong = /expir/i.test(detail) && /too (far|long)|exceed|duration/i.test(detail);
  return livesTooLong ? "Set maxLifeSeconds of gasStation to the station's rule" : undefined;
}

/** Marks an error as the station's, and replaces the advice that is meant for a node. */
export function asStationError(error: unknown): unknown {
  if (error instanceof ApiError) {
    const { status, error_code, body } = error;
    // A node has its words in `message`, and other servers often in `error`.
    const other = fieldsOf(body).error;
    const detail = error.detail || (typeof other === "string" ? other.slice(0, MAX_DETAIL_LENGTH) : "");
    const lead = `The gas station answered HTTP ${status}${error_code ? ` ${error_code}` : ""}`;
    const parts = [detail ? `${lead}: ${detail.replace(/\.$/, "")}` : lead, !error_code && adviceFor(status, detail)];
    Object.assign(error, { detail, message: parts.filter(Boolean).join(". ") });
  }
  return withNotes(error, { service: "sponsor", isWrite: true });
}
