import { expect } from "@playwright/test";

import { MP, button, fragment, headline, open, openExample, program, programText, replaceProgram, settled, test } from "./site";

const MINE = `name mine\n${MP}`;

test("back, forward and reload lose nothing", async ({ page, site }) => {
  await open(page, site);
  await replaceProgram(page, MINE);
  await page.getByRole("combobox", { name: "Model" }).selectOption("ra");
  await page.locator(".outcomes tbody tr").first().click();
  await expect(headline(page)).toHaveText("a == 0 && b == 0 is allowed in Release/acquire");
  await openExample(page, "SB+sc");

  await page.goBack();
  await expect(headline(page)).toHaveText("a == 0 && b == 0 is allowed in Release/acquire");
  await page.reload();
  await expect(headline(page)).toHaveText("a == 0 && b == 0 is allowed in Release/acquire");
  await page.goBack();
  await page.goBack();
  await expect(headline(page)).toHaveText("a == 1 && b == 0 is forbidden in RC11");
  expect(await programText(page)).toBe(MINE);
  await page.goBack();
  await expect(program(page)).toContainText("name MP+rel+acq");
  for (let step = 0; step < 4; step++) await page.goForward();
  await expect(program(page)).toContainText("name SB+sc");
});

test("neither opening a link nor editing it overwrites the user's draft", async ({ page, site }) => {
  await open(page, site);
  await replaceProgram(page, MINE);
  await settled(page);
  await open(page, site + fragment({ query: { source: `name theirs\n${MP}` } }));
  await expect(program(page)).toContainText("name theirs");
  await open(page, site);
  expect(await programText(page)).toBe(MINE);

  await open(page, site + fragment({ query: { source: `name theirs\n${MP}` } }));
  await program(page).getByText("name theirs").click();
  await page.keyboard.press("End");
  await page.keyboard.type(", edited");
  await button(page, "Examples").click();
  await expect(page.locator(".draft strong")).toHaveText(["theirs, edited", "mine"]);
  page.once("dialog", (question) => question.accept());
  await button(page, "Delete theirs, edited").click();
  await expect(page.locator(".draft strong")).toHaveText(["mine"]);
  await page.locator(".draft").click();
  await expect.poll(() => programText(page)).toBe(MINE);
});

test("a draft in the first stored format opens", async ({ page, site }) => {
  const draft = JSON.stringify({ query: { source: MINE, model: "sc", files: {}, unroll: 3 }, edited: 1797840000000 });
  await page.addInitScript((draft) => localStorage.setItem("weaklens.draft.v1.1797840000000", draft), draft);
  await open(page, site);
  expect(await programText(page)).toBe(MINE);
  await expect(headline(page)).toContainText("forbidden in SC");
  await expect(page.getByLabel("Loop bound")).toHaveValue("3");
});
