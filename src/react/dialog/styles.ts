import { useInsertionEffect } from "react";

// The default colours are the system's, which follow `color-scheme`. `all: revert` keeps the page's own rules for
// `button`, `h2` and the like out of the dialog.
const STYLES = `
.aptos-dialog :where(*) { all: revert; box-sizing: border-box; margin: 0; }
.aptos-connect, .aptos-dialog {
  color-scheme: var(--aptos-color-scheme, light dark);
  font: 1rem/1.4 var(--aptos-font, system-ui, sans-serif);
}
.aptos-dialog {
  box-sizing: border-box;
  width: 24rem;
  margin: auto;
  padding: 0;
  border: 1px solid var(--aptos-border, #8886);
  border-radius: calc(var(--aptos-radius, 0.6rem) * 1.6);
  background: var(--aptos-background, Canvas);
  color: var(--aptos-text, CanvasText);
  text-align: start;
  white-space: normal;
  overflow-wrap: anywhere;
}
.aptos-dialog::backdrop { background: var(--aptos-backdrop, #0009); }
.aptos-dialog > div { display: grid; gap: 0.75rem; max-height: 85dvh; padding: 1.25rem; overflow: auto; }
.aptos-dialog .aptos-head { display: flex; align-items: center; gap: 0.5rem; }
.aptos-dialog h2 { flex: 1; font-size: 1.15rem; outline: 0; }
.aptos-dialog h3, .aptos-note { font-size: 0.875rem; opacity: 0.8; }
.aptos-dialog ul { display: grid; gap: 0.5rem; padding: 0; list-style: none; }
.aptos-links { grid-template-columns: 1fr 1fr; font-size: 0.875rem; }
.aptos-connect, .aptos-dialog :where(button, a) {
  display: flex;
  align-items: center;
  justify-content: center;
  gap: 0.75rem;
  min-height: 2.75rem;
  padding: 0.5rem 1rem;
  border: 1px solid var(--aptos-border, #8886);
  border-radius: var(--aptos-radius, 0.6rem);
  font-weight: 600;
  cursor: pointer;
  outline-color: var(--aptos-accent, CanvasText);
  outline-offset: 2px;
}
.aptos-dialog :where(button, a) {
  background: none;
  color: inherit;
  font-family: inherit;
  font-size: inherit;
  text-decoration: none;
}
.aptos-dialog :where(button, a):hover { background-image: linear-gradient(#8882, #8882); }
.aptos-dialog :disabled { opacity: 0.6; cursor: progress; }
.aptos-dialog li > button { justify-content: start; width: 100%; padding: 0.6rem 0.75rem; text-align: start; }
.aptos-connect, .aptos-primary {
  border-color: transparent;
  background: var(--aptos-accent, CanvasText);
  color: var(--aptos-accent-text, Canvas);
}
.aptos-connect { display: inline-flex; white-space: nowrap; }
.aptos-close { width: 2.75rem; margin: -0.5rem; padding: 0; border: 0; font-size: 1.5rem; font-weight: 400; }
.aptos-icon { flex: none; width: 2rem; height: 2rem; border-radius: 0.5rem; line-height: 2rem; text-align: center; }
span.aptos-icon { overflow: hidden; background: #8883; }
.aptos-address, .aptos-alert { padding: 0.6rem 0.75rem; border-radius: 0.25rem; background: #8882; }
.aptos-address { font: 0.875rem/1.5 ui-monospace, monospace; user-select: all; }
.aptos-alert { border-inline-start: 4px solid var(--aptos-danger, #e5484d); }
@media (max-width: 30rem) {
  .aptos-dialog { width: 100%; max-width: none; margin-bottom: 0; border-end-start-radius: 0; border-end-end-radius: 0; }
}
`;

let isInstalled = false;

function install(): void {
  if (isInstalled) return;
  isInstalled = true;
  // A content security policy blocks an inline `<style>`, and allows a sheet that a script has made.
  if (document.adoptedStyleSheets) {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLES);
    document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
  } else {
    document.head.appendChild(document.createElement("style")).textContent = STYLES;
  }
}

/** Adds the styles of the button and the dialog to the page, once. */
export function useStyles(): void {
  useInsertionEffect(install, []);
}
