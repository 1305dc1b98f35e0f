import { readdirSync } from "node:fs";
import { basename } from "node:path";

import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";

import { button, exampleNames, open, openExample, test } from "./site";

const TEST = /\.(wl|litmus)$/;

// The layout measures text without a font, so this checks its promise against the real one.
function collisions(svg: Element) {
  const all = (selector: string) => [...svg.querySelectorAll<SVGGeometryElement>(selector)];
  const meet = (a: DOMRect, b: DOMRect) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const found: string[] = [];
  const texts = all("text");
  texts.forEach((text, index) => {
    const covered = texts.slice(0, index).find((other) => meet(text.getBBox(), other.getBBox()));
    if (covered) found.push(`${text.textContent} covers ${covered.textContent}`);
  });
  for (const box of all(".box")) {
    const name = box.parentElement?.textContent;
    if ((box.nextElementSibling as SVGGeometryElement).getBBox().width > box.getBBox().width) found.push(`${name} overflows`);
    for (const line of all(".line")) {
      const steps = Array.from({ length: (line.getTotalLength() - 4) / 2 }, (_, step) => 3 + 2 * step);
      if (steps.some((step) => box.isPointInFill(line.getPointAtLength(step)))) found.push(`an edge crosses ${name}`);
    }
  }
  return found;
}

test("every example opens, and nothing collides in its graph", async ({ page, site }) => {
  test.slow();
  await open(page, site);
  const names = await exampleNames(page);
  const files = readdirSync("web/gallery", { recursive: true }).map((it) => basename(String(it))).filter((it) => TEST.test(it));
  expect(names.toSorted()).toEqual(files.map((file) => file.replace(TEST, "")).sort());
  for (const name of names) {
    await openExample(page, name);
    await expect(page.locator(".refusal")).toHaveCount(0);
    if (await page.locator(".move, .drf, .behaviour").count()) continue;
    expect(await page.locator("svg.graph").evaluate(collisions), name).toEqual([]);
  }
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe finds no fault in the ${colorScheme} theme`, async ({ page, site }) => {
    await page.emulateMedia({ colorScheme });
    await open(page, site);
    for (const view of ["Unfold all", "Compile", "Model", "Step", "Step under Viewfronts", "Show the nearest attempt", "Examples"]) {
      await button(page, view).click();
      await expect(page.locator("main")).toHaveAttribute("data-state", "ready");
      const { violations } = await new AxeBuilder({ page }).withTags(["wcag2a", "wcag2aa"]).analyze();
      expect(violations.map(({ id, nodes }) => `${view}: ${id} at ${nodes[0].html}`)).toEqual([]);
    }
  });
}

test("nothing sticks out of a phone's screen", async ({ page, site }) => {
  await page.setViewportSize({ width: 390, height: 844 });
  await open(page, site);
  for (const view of ["Why", "Compile", "Model", "Step", "Step under Viewfronts"]) {
    await button(page, view).click();
    await expect(page.locator("main")).toHaveAttribute("data-state", "ready");
    const overflow = (selector: string) => page.locator(selector).evaluate((it) => it.scrollWidth - it.clientWidth);
    expect([await overflow("html"), await overflow(".tab")], view).toEqual([0, 0]);
  }
});
