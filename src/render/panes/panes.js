/**
 * All content is inserted as text nodes, so it needs no escaping.
 * @typedef {[from: number, to: number, className: string]} Colour
 * @typedef {{ source: string, colours: Colour[], listing: { text: string, from: number, to: number }[] }} Program
 * @typedef {{ text: string, change: string | null }} Item `change` is non-null if the last step produced the item.
 */

/** @param {string} id */
export function getElement(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element with the id "${id}".`);
  return found;
}

/** @param {number} number */
export const formatCount = (number) => number.toLocaleString("en");

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, text?: string, className?: string) => HTMLElementTagNameMap[K]} */
export const createElement = (tag, text = "", className = "") =>
  Object.assign(document.createElement(tag), { textContent: text }, className && { className });

/** @param {Element | null | undefined} child */
function scrollIntoPane(child) {
  const pane = child?.parentElement;
  if (!pane || !(child instanceof HTMLElement)) return;
  const top = child.offsetTop - pane.scrollTop;
  if (top < 0 || top + child.offsetHeight > pane.clientHeight) {
    pane.scrollTop = child.offsetTop - pane.clientHeight / 2;
  }
}

/** The source, bytecode, stack and state panes. Hovering over an instruction marks its source span. */
export class Panes {
  /** @type {Program} */
  #program = { source: "", colours: [], listing: [] };
  /** @type {number | null} */
  #nextRow = null;
  /** @type {number | null} */
  #hoveredRow = null;
  #codeList = getElement("code");

  constructor() {
    this.#codeList.addEventListener("pointerover", ({ target }) => {
      const row = [...this.#codeList.children].findIndex((child) => child === target);
      this.#hoverRow(row < 0 ? null : row);
    });
    this.#codeList.addEventListener("mouseleave", () => this.#hoverRow(null));
    this.#codeList.addEventListener("blur", () => this.#hoverRow(null));
    this.#codeList.addEventListener("keydown", (event) => {
      const direction = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      const row = (this.#hoveredRow ?? this.#nextRow ?? -1) + direction;
      if (this.#program.listing[row]) this.#hoverRow(row);
      scrollIntoPane(this.#codeList.children[row]);
    });
  }

  /** @param {Program} program */
  showProgram(program) {
    this.#program = program;
    const rows = document.createDocumentFragment();
    for (const { text } of program.listing) rows.append(createElement("li", text));
    this.#codeList.replaceChildren(rows);
    this.showNext(null);
  }

  /** @param {number | null} row */
  showNext(row) {
    this.#nextRow = row;
    this.#markRow("marked", row);
    scrollIntoPane(this.#codeList.querySelector(".marked"));
    this.#hoverRow(null);
  }

  /** @type {(pane: "stack" | "state", items: Item[], hiddenCount: number) => void} */
  showValues(pane, items, hiddenCount) {
    const rows = document.createDocumentFragment();
    for (const { text, change } of items) {
      rows.append(change === null ? createElement("li", text) : createElement("li", `${text}  ← ${change}`, "marked"));
    }
    if (hiddenCount > 0) rows.append(createElement("li", `… ${formatCount(hiddenCount)} more`));
    getElement(pane).replaceChildren(rows);
    scrollIntoPane(getElement(pane).querySelector(".marked"));
  }

  /** @param {number | null} row */
  #hoverRow(row) {
    this.#hoveredRow = row;
    this.#markRow("pointed", row);
    const { source, listing } = this.#program;
    const { from, to } = listing[row ?? this.#nextRow ?? -1] ?? { from: 0, to: 0 };
    const marks = from < to ? [createElement("mark")] : [];
    marks[0]?.append(this.#highlightSource(from, to));
    getElement("source").replaceChildren(this.#highlightSource(0, from), ...marks, this.#highlightSource(to, source.length));
    scrollIntoPane(marks[0]);
  }

  /** @type {(start: number, end: number) => DocumentFragment} */
  #highlightSource(start, end) {
    const { source, colours } = this.#program;
    const fragment = document.createDocumentFragment();
    let offset = start;
    for (const [first, last, className] of colours) {
      const [from, to] = [Math.max(first, start), Math.min(last, end)];
      if (from >= to) continue;
      fragment.append(source.slice(offset, from), createElement("span", source.slice(from, to), className));
      offset = to;
    }
    if (offset < end) fragment.append(source.slice(offset, end));
    return fragment;
  }

  /** @type {(className: string, row: number | null) => void} */
  #markRow(className, row) {
    this.#codeList.querySelector(`.${className}`)?.classList.remove(className);
    this.#codeList.children[row ?? -1]?.classList.add(className);
  }
}
