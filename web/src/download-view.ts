// The text of a download, to read and copy. A browser can block a download without any error.
import { createElement } from "../../src/render/panes/panes.js";
import { MODIFIER } from "./keys.ts";
import { createProse } from "./prose.ts";

/** Returns a closed `<details>`. It lays out `text`, which can be megabytes, only when opened. */
export function createDownloadView(name: string, text: string): HTMLElement {
  const [view, summary] = [createElement("details", "", "download"), createElement("summary")];
  summary.append(createProse(`No download? Show the text of \`${name}\``));
  view.append(summary);
  const showText = () => {
    const block = Object.assign(createElement("pre", text), { translate: false, tabIndex: 0 });
    const [button, result] = [createElement("button", "Copy"), createElement("output")];
    button.onclick = () => {
      result.textContent = copyText(block) ? "Copied." : `Press ${MODIFIER}+C to copy it.`;
    };
    view.append(block, button, result);
    view.scrollIntoView({ block: "nearest" });
  };
  view.addEventListener("toggle", showText, { once: true });
  return view;
}

/** Selects `block`, and returns whether its text was copied. */
function copyText(block: HTMLElement): boolean {
  // A button with the focus would pass it to the editor, which would remove the selection.
  block.focus();
  getSelection()?.selectAllChildren(block);
  // The default action would drop the final line break.
  const writeClipboard = (event: ClipboardEvent) => {
    event.clipboardData?.setData("text/plain", block.textContent);
    event.preventDefault();
  };
  addEventListener("copy", writeClipboard);
  // Unlike `navigator.clipboard`, this needs no permission from the page around a frame.
  const isCopied = document.execCommand("copy");
  removeEventListener("copy", writeClipboard);
  return isCopied;
}
