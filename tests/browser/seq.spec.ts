import { expect, type Page } from "@playwright/test";

import { headline, open, openExample, test } from "./site";

test.beforeEach(({ page, site }) => open(page, site));

async function change(page: Page, body: string) {
  await page.getByRole("textbox", { name: "New program" }).press("ControlOrMeta+a");
  await page.keyboard.insertText(`thread { ${body} }`);
}

test("SEQ shows a proof, a counter-example and the lack of both in three ways", async ({ page }) => {
  const verdict = headline(page).locator("strong");
  await openExample(page, "SEQ-load");
  await expect(verdict).toHaveText("Sound");
  await expect(verdict).toHaveClass("good");
  await expect(page.locator(".obstacle.good")).toContainText("covers every value");

  await change(page, "c := [f].rlx; if c { a := [x].na }; a := a + (a * 2 == 14)");
  await expect(verdict).toHaveText("Not shown sound");
  await expect(verdict).toHaveClass("bad");
  await expect(page.getByLabel("Distinguishing trace")).toContainText("reads x = 7");
  await expect(page.locator(".obstacle.bad")).toContainText("a is 8 in the new program and 7 in the old");

  // This holds for integers, but not for `null`.
  await change(page, "c := [f].rlx; if c { a := [x].na }; a := a + 0");
  await expect(verdict).toHaveText("Not proved");
  await expect(verdict).toHaveClass("doubtful");
  await expect(headline(page)).toContainText(/no counter-example for the values .*-100 to 100/);
  await expect(page.locator(".obstacle.doubtful")).toContainText("an operator may fail");
  await expect(page.locator(".obstacle.good")).toHaveCount(0);
});
