// What users stored with a release must open in every later one. Add fixtures; never change one.
import { readFileSync } from "node:fs";

import { expect } from "@playwright/test";

import { button, open, programText, settled, test, viewOf } from "./site";

const fixture = (name: string) => JSON.parse(readFileSync(`tests/fixtures/${name}`, "utf8"));

test("the links of format 1 open whole", async ({ page, site }) => {
  for (const { link, view, shows } of fixture("links-v1.json")) {
    await page.goto("about:blank");
    await open(page, site + link);
    await expect(page.locator("main")).toContainText(shows);
    await expect(page.getByRole("alert")).toHaveCount(0);
    expect(viewOf(page.url())).toMatchObject(view);
  }
});

test("the drafts and the progress of format 1 open whole", async ({ page, site }) => {
  const stored: Record<string, string> = fixture("storage-v1.json");
  await page.addInitScript((stored) => Object.assign(localStorage, stored), stored);
  await open(page, site);
  const drafts = Object.entries(stored).filter(([key]) => key.includes(".draft.")).map(([, json]) => JSON.parse(json));
  expect(drafts.length).toBeGreaterThan(2);
  for (const [index, { query, after }] of drafts.sort((a, b) => b.edited - a.edited).entries()) {
    await button(page, "Examples").click();
    await page.locator(".draft").nth(index).click();
    await expect.poll(() => programText(page)).toBe(query.source);
    await settled(page);
    expect(viewOf(page.url())).toMatchObject({ query, after });
  }
  await button(page, "Learn").click();
  await expect(page.locator(".lesson").first()).toContainText("1 of 2 exercises");
});
