// The parts that the dialog's screens share.
import {
  createElement,
  type MouseEvent,
  type ReactElement,
  type ReactNode,
  useEffect,
  useId,
  useLayoutEffect,
  useRef,
} from "react";

export function button(label: string, onClick: () => void, className?: string): ReactElement {
  return createElement("button", { type: "button", className, onClick }, label);
}

export function paragraph(text: string, className?: string, role?: string): ReactElement {
  return createElement("p", { className, role }, text);
}

/** The second half of a double click lands on the next screen, where it could cancel what the first half began. */
const isRepeat = (event: MouseEvent) => event.detail > 1;

interface ModalProps {
  title: string;
  /** Names what is shown. When it changes, the focus moves to the title. */
  screen: string;
  closeLabel: string;
  onClose(): void;
  children?: ReactNode;
}

/** A `<dialog>` that is open while it is mounted. The browser keeps the focus inside it, and closes it on Escape. */
export function Modal({ title, screen, closeLabel, onClose, children }: ModalProps): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useRef<HTMLHeadingElement>(null);
  const id = useId();

  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing it before it is removed gives the focus back to what opened it.
    return () => element?.close();
  }, []);

  // The button that was pressed has gone with the last screen.
  useEffect(() => heading.current?.focus(), [screen]);

  function onMouseDown(event: MouseEvent): void {
    // The content fills the element, so only the backdrop has it as the target.
    if (event.target !== dialog.current) return;
    event.preventDefault();
    if (!isRepeat(event)) onClose();
  }
  const onClickCapture = (event: MouseEvent) => isRepeat(event) && event.stopPropagation();

  // Strict mode closes it and opens it again, and the event comes after both.
  const onNativeClose = () => dialog.current?.open === false && onClose();

  const head = createElement(
    "div",
    { className: "aptos-head" },
    createElement("h2", { id, ref: heading, tabIndex: -1 }, title),
    createElement(
      "button",
      { type: "button", className: "aptos-close", "aria-label": closeLabel, onClick: onClose },
      "×",
    ),
  );
  return createElement(
    "dialog",
    {
      ref: dialog,
      className: "aptos-dialog",
      "aria-labelledby": id,
      onMouseDown,
      onClickCapture,
      onClose: onNativeClose,
    },
    createElement("div", null, head, children),
  );
}
