import { signedApt } from "./format.js";
import { explain } from "./messages.js";

type Tone = "progress" | "success" | "warning" | "error";

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`index.html has no #${id}`);
  return found as Kind;
}

/** Strings become text nodes, so nothing that a chain or a wallet says can become HTML. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function say(notice: HTMLElement, text: string, tone: Tone = "progress"): void {
  notice.textContent = text;
  notice.dataset.tone = tone;
}

/** Marks a field as wrong, and ends the action with this message. */
export function refuseField(field: HTMLInputElement, message: string): never {
  field.ariaInvalid = "true";
  field.focus();
  throw new Error(message);
}

/**
 * Makes a listener for a click or a submit, which shows its errors in `notice`. The notice's section runs one action
 * at a time, and the second click of a double click does nothing, even on a button that the first one revealed.
 */
export function action(notice: HTMLElement, work: () => unknown): (event: Event) => Promise<void> {
  const section = notice.closest("section") as HTMLElement;
  return async (event) => {
    event.preventDefault();
    if (section.hasAttribute("data-busy") || (event instanceof MouseEvent && event.detail > 1)) return;
    section.toggleAttribute("data-busy", true);
    for (const field of section.querySelectorAll("input")) field.ariaInvalid = null;
    say(notice, "");
    try {
      await work();
    } catch (error) {
      say(notice, explain(error), "error");
    } finally {
      section.toggleAttribute("data-busy", false);
    }
  };
}

export function changeOfBalance(tag: string, octas: bigint): HTMLElement {
  return element(tag, octas > 0n ? "amount gain" : "amount", signedApt(octas));
}
