// Drives the pages of `pfl derive` and `pfl sequence`.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { resolveCheckoutPath, runPfl, withHtmlPage } from "./browser.ts";

const factorial = ["--set", "x=3", "-e", "y := 1; while not (x = 1) do (y := y * x; x := x - 1)"];
test("a tree folds, and explains its names", () =>
  withHtmlPage(runPfl("derive", "--format", "html", ...factorial), async (page) => {
    assert.equal(await page.locator(".inference").count(), 11);
    for (const [name, meaning] of [
      ["W", "W = while not (x = 1) do B"],
      ["s1", "s1 = [x↦3, y↦1]"],
      ["T1", "T1 derives ⟨W, s1⟩ → s5"],
    ] as const) {
      await page.locator(`a[href="#${name}"]`).first().hover();
      assert.equal(await page.innerText("#meaning"), meaning);
    }
    const countVisible = () => page.locator(".conclusion:visible").count();
    const fold = page.locator("#T1 .drawing > .inference > .label button");
    await fold.click();
    assert.equal(await countVisible(), 8);
    await fold.press("Enter");
    assert.equal(await countVisible(), 11);
  }));

const handouts = resolveCheckoutPath("tests/handouts");
test("each handout fits the window", async () => {
  for (const name of readdirSync(handouts).filter((name) => name.endsWith(".pfl"))) {
    for (const call of [["derive"], ["sequence", "--trees"]]) {
      await withHtmlPage(
        runPfl(...call, "--format", "html", `${handouts}/${name}`),
        async (page) => {
          const trouble = await page.evaluate(() =>
            [
              ...[...document.querySelectorAll("html, .drawing")].filter(
                (box) => box.scrollWidth > box.clientWidth,
              ),
              ...[...document.links].filter(
                (link) => !document.getElementById(decodeURIComponent(link.hash.slice(1))),
              ),
            ].map((element) => element.textContent),
          );
          assert.deepEqual(
            trouble,
            [],
            `${call[0]} ${name}: too wide, or a name that is not explained`,
          );
        },
      );
    }
  }
});
