// Drives the page of `pfl trace --format html`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { runPfl, withHtmlPage } from "./browser.ts";

const program = `// 😀 <img src=x> </script><!--
[Push 7, Store "</script>", Tru, Store "a_b%", Push 1, Store "__proto__"]
n := 2; f := 99999999999999999999;
while n > 0 do (f := f * n; n := n - 1;)`;
const runTrace = (format: string) => runPfl("trace", "--format", format, "-e", program);
type Value = string | boolean;
type Step = { code: string; stack: Value[]; state: Record<string, Value> };
// Integers go through as text, since they may not fit a double.
const steps = runTrace("json")
  .trim()
  .split("\n")
  .map(
    (line) =>
      JSON.parse(
        line.replace(/(?<=[:[,])(-?\d+)(?=[,\]}])(?=(?:[^"\\]|"(?:[^"\\]|\\.)*")*$)/g, '"$1"'),
      ) as Step,
  );
const formatValue = (value: Value) =>
  typeof value === "string" ? value : value ? "True" : "False";

test("the page shows every configuration", () =>
  withHtmlPage(runTrace("html"), async (page) => {
    const readItems = async (id: string) =>
      (await page.locator(`#${id} li`).allTextContents()).map((text) => text.split("  ←")[0]);
    const expectStep = async (step: number) => {
      const { code, stack, state } = steps[step]!;
      const bindings = Object.entries(state).map(
        ([name, value]) => `${name} = ${formatValue(value)}`,
      );
      assert.equal(await page.textContent("#counter"), `step ${step} of ${steps.length - 1}`);
      assert.deepEqual(await readItems("stack"), stack.map(formatValue));
      assert.deepEqual(await readItems("state"), bindings);
      assert.ok(code.startsWith((await page.textContent("#remaining"))!.replace(/…$/, "")));
      assert.equal(await page.textContent("#source"), program);
    };

    for (let step = 0; step < steps.length; step++) {
      await expectStep(step);
      await page.keyboard.press("ArrowRight");
    }
    await expectStep(steps.length - 1);
    assert.match(await page.innerText("#ending"), /ends after/);
    await page.click("#back");
    await expectStep(steps.length - 2);
    await page.click("#first");
    await page.click("#forward");
    await expectStep(1);
    assert.equal(await page.textContent("#source mark"), 'Store "</script>"');
    assert.equal(await page.textContent("#code .marked"), 'Store "</script>"');
    await page.fill("#slider", "20");
    await page.press("#slider", "ArrowLeft");
    await expectStep(19);
    await page.locator("#code li").first().hover();
    assert.equal(await page.textContent("#source mark"), "Push 7");
  }));
