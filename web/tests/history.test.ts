// Moving through the history loses no typed text.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ADDRESS, PromptPage, withPrompt } from "./prompt.ts";

async function pressKeys({ page }: PromptPage, ...keys: string[]) {
  for (const key of keys) await page.keyboard.press(key);
}

/** Types a draft, edits the two newest entries, and ends on the unedited entry above them. */
async function createHiddenEdits(prompt: PromptPage) {
  await prompt.runInput("a := 1\nb := 2\nc := 3");
  for (const text of ["draft := 4", "0", "00"]) {
    await prompt.page.keyboard.type(text);
    await pressKeys(prompt, "ArrowUp");
  }
  assert.equal(await prompt.readDraft(), "a := 1");
}

/** Returns the editor's text and every entry that Up reaches, without duplicates. */
async function collectTexts(prompt: PromptPage) {
  const texts = new Set([await prompt.readDraft()]);
  for (let count = 0; count < 9; count++) {
    await prompt.input.press("ArrowUp");
    texts.add(await prompt.readDraft());
  }
  return texts;
}

const ACTIONS: Record<string, (prompt: PromptPage) => Promise<unknown>> = {
  "running another entry and a reload": async (prompt) => {
    await pressKeys(prompt, "Enter");
    await prompt.waitUntilIdle();
    await prompt.reload();
  },
  "a reload": (prompt) => prompt.reload(),
  "a button that takes the text": (prompt) => prompt.getButton("Derivation").click(),
  "Down to an edited entry, and Ctrl-C": (prompt) => pressKeys(prompt, "ArrowDown", "Control+c"),
};

for (const [name, performAction] of Object.entries(ACTIONS)) {
  test(
    `a draft and edited entries survive ${name}`,
    withPrompt(async (prompt) => {
      await createHiddenEdits(prompt);
      await performAction(prompt);
      await prompt.waitUntilIdle();
      const texts = await collectTexts(prompt);
      texts.delete("");
      const expected = ["a := 1", "b := 2", "b := 200", "c := 3", "c := 30", "draft := 4"];
      assert.deepEqual([...texts].sort(), expected);
    }),
  );
}

test(
  "Down brings back each edit, and the next tab gets those of a closed one",
  withPrompt(async (prompt, page) => {
    await createHiddenEdits(prompt);
    const expectedTexts = ["b := 200", "c := 30", "draft := 4"];
    for (const expected of expectedTexts) {
      await pressKeys(prompt, "ArrowDown");
      assert.equal(await prompt.readDraft(), expected);
    }
    const nextPage = await page.context().newPage();
    await page.close();
    const texts = await collectTexts(await new PromptPage(nextPage).open());
    for (const expected of expectedTexts) assert.ok(texts.has(expected), expected);
  }),
);

test(
  "after Up and Down, an unfinished draft is still unfinished",
  withPrompt(async (prompt, page) => {
    await prompt.runInput("a := 1");
    await page.keyboard.type("while a < 3 do");
    await pressKeys(prompt, "ArrowUp", "ArrowDown", "Enter");
    assert.equal(await prompt.readDraft(), "while a < 3 do\n  ");
  }),
);

test(
  "a link's program survives Up and running another entry",
  withPrompt(async (prompt, page) => {
    await prompt.runInput("a := 1");
    await page.goto(`${ADDRESS}#program=linked:=1`);
    await page.locator("#editor").getByText("linked").waitFor();
    await pressKeys(prompt, "ArrowUp", "Enter");
    await prompt.waitUntilIdle();
    assert.ok((await collectTexts(prompt)).has("linked:=1"));
  }),
);

test(
  "a stored draft with the field `hidden` opens whole",
  withPrompt(async (prompt, page) => {
    const draft = JSON.stringify({ text: "shown := 1", reading: "whole", hidden: "hidden := 2" });
    await page.addInitScript((draft) => sessionStorage.setItem("pfl:1:draft", draft), draft);
    await prompt.reload();
    assert.deepEqual([...(await collectTexts(prompt))], ["shown := 1", "hidden := 2"]);
  }),
);
