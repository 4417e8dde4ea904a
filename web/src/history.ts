// Up and Down. The editor's contents at each index are kept until `rewind`, as in readline.
import type { Draft } from "./messages.ts";

const MAX_ENTRIES = 10_000;
const DRAFT_INDEX = -1;

export type EditorSnapshot = Draft & {
  /** Whether the text was put into the editor, and has not been edited since. */
  isUnedited: boolean;
  /** Whether the text is stored nowhere else. */
  isUnsaved: boolean;
};

export class History {
  /** By entry index, in the order in which they were left. The current index has none. */
  #snapshots = new Map<number, EditorSnapshot>();
  /** How many entries up from the draft. */
  #offset = 0;
  #removedCount = 0;

  /** Oldest first. */
  constructor(readonly entries: string[]) {}

  /** The unsaved texts that the editor does not show: edited entries, and then the draft. */
  get hiddenDrafts(): Draft[] {
    return [...this.#snapshots]
      .filter(([, { isUnsaved }]) => isUnsaved)
      .sort(([a], [b]) => Number(a === DRAFT_INDEX) - Number(b === DRAFT_INDEX))
      .map(([, { text, reading }]) => ({ text, reading }));
  }

  add(text: string) {
    if (this.entries.at(-1) === text) return;
    this.entries.push(text);
    if (this.entries.length > 2 * MAX_ENTRIES)
      this.#removedCount += this.entries.splice(0, MAX_ENTRIES).length;
    if (this.#offset > 0) this.#offset++;
  }

  /** Stores `current`, and returns what replaces it. Returns undefined at either end. */
  move(direction: 1 | -1, current: EditorSnapshot): EditorSnapshot | undefined {
    const offset = this.#offset + direction;
    if (offset < 0 || offset > this.entries.length) return undefined;
    this.#snapshots.set(this.#getIndex(), current);
    this.#offset = offset;
    const snapshot = this.#snapshots.get(this.#getIndex());
    this.#snapshots.delete(this.#getIndex());
    const text = this.entries[this.entries.length - offset] ?? "";
    return snapshot ?? { text, reading: "whole", isUnedited: true, isUnsaved: false };
  }

  /** Moves below the newest entry, and returns the `hiddenDrafts` that it discards. */
  rewind(): Draft[] {
    const drafts = this.hiddenDrafts;
    this.#offset = 0;
    this.#snapshots.clear();
    return drafts;
  }

  #getIndex(): number {
    if (this.#offset === 0) return DRAFT_INDEX;
    return this.#removedCount + this.entries.length - this.#offset;
  }
}
