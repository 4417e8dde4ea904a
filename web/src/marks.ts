// Highlights the ranges at which a proof failed. Editing a range removes its highlight.
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import type { MarkRange } from "./messages.ts";

const FAILING = Decoration.mark({ tagName: "mark", class: "failing" });

export const setMarks = StateEffect.define<MarkRange[]>();

export const marks = StateField.define({
  create: () => Decoration.none,
  update(decorations, { changes, effects, newDoc }) {
    const newMarks = effects.find((effect) => effect.is(setMarks))?.value;
    if (!newMarks)
      return decorations
        .update({ filter: (from, to) => !changes.touchesRange(from, to) })
        .map(changes);
    const validMarks = newMarks.filter(([from, to]) => from < to && to <= newDoc.length);
    return Decoration.set(
      validMarks.map(([from, to]) => FAILING.range(from, to)),
      true,
    );
  },
  provide: (field) => EditorView.outerDecorations.from(field),
});
