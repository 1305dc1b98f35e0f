// The time from the end of the debounce to the frame that shows the answer, for each example.

import { exampleNames, open, openExample, program, test } from "./site";

const KEYSTROKES = 5;

function nextAnswer() {
  const main = document.querySelector("main") as HTMLElement;
  let asked = 0;
  const answered = new Promise<number>((done) => {
    const watcher = new MutationObserver(() => {
      if (main.dataset.state === "working") asked = performance.now();
      if (main.dataset.state !== "ready" || !asked) return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(() => done(performance.now() - asked)));
    });
    watcher.observe(main, { attributeFilter: ["data-state"] });
  });
  return { answered };
}

test("keystroke to answer", async ({ page, site }) => {
  test.setTimeout(900_000);
  await open(page, site);
  const median = (times: number[]) => times.toSorted((a, b) => a - b)[Math.floor(times.length / 2)];
  const medians: Record<string, number[]> = { graphs: [], machines: [], "random runs": [], "promises, DRF or SEQ": [] };
  console.log(`milliseconds from the end of the debounce to the painted answer, median of ${KEYSTROKES} keystrokes`);
  for (const name of await exampleNames(page)) {
    await openExample(page, name);
    await program(page).press("ControlOrMeta+Home");
    const times = [];
    for (let count = 0; count < KEYSTROKES; count++) {
      // A new first line moves every node's line, so the graph is laid out again too.
      const pending = await page.evaluateHandle(nextAnswer);
      await page.keyboard.press("Enter");
      times.push(await pending.evaluate(({ answered }) => answered));
    }
    const extent = await page.locator(".outcomes .bar").innerText();
    const promising = /^(vrc11|psir|ps2)/.test(await page.getByRole("combobox", { name: "Model" }).inputValue());
    medians[Object.keys(medians)[promising ? 3 : /random/.test(extent) ? 2 : Number(/states/.test(extent))]].push(median(times));
    console.log(`${name.padEnd(28)}${median(times).toFixed(1).padStart(7)}`);
  }
  for (const [kind, times] of Object.entries(medians)) {
    console.log(`${times.length} examples with ${kind}: median ${median(times).toFixed(1)} ms, slowest ${Math.max(...times).toFixed(1)} ms`);
  }
});
