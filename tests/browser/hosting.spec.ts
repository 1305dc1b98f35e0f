// The site in somebody's page, under its own policy, and with a worker that dies.
import { expect, test as unwatched } from "@playwright/test";

import { button, headline, MP, open, programText, replaceProgram, serve, test } from "./site";

test("the embed code shows a live test, and leaves no draft", async ({ page, site }) => {
  await open(page, site);
  await button(page, "Share").click();
  await button(page, "Embed").click();
  const body = `<h1>A blog</h1>${await page.getByLabel("Embed code").inputValue()}`;
  await page.route(`${site}blog`, (route) => route.fulfill({ contentType: "text/html", body }));
  await page.goto(`${site}blog`);
  const frame = page.frameLocator("iframe");
  await expect(frame.locator("svg.graph")).toBeInViewport();
  await expect(frame.getByRole("button", { name: "Examples" })).toHaveCount(0);
  await frame.getByRole("textbox", { name: "Program" }).fill(MP.replace(".acq", ""));
  await expect(frame.locator(".headline")).toContainText("is allowed");
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
  await open(page, await frame.getByRole("link", { name: "Open in weaklens" }).getAttribute("href") ?? "");
  await expect(headline(page)).toContainText("is allowed");
  await expect(button(page, "Examples")).toBeVisible();
});

unwatched("the policy keeps an inline script from running", async ({ page }) => {
  const { address, server } = await serve("dist");
  await open(page, address);
  await page.evaluate(() => document.body.append(Object.assign(document.createElement("script"), { text: "document.title = 'ran'" })));
  await expect(page).toHaveTitle(/weaklens/);
  server.close();
});

unwatched("a crash of the engine gives a message, keeps the text, and is over with the next edit", async ({ page, context }) => {
  const { address, server } = await serve("dist");
  // A panic reaches the worker's event loop as this error.
  const trap = `addEventListener("message", (event) => {
    if (!event.data.Ask?.request.query.source.includes("boom")) return;
    event.stopImmediatePropagation();
    throw new WebAssembly.RuntimeError("unreachable");
  });`;
  await context.route("**/worker-loader.js*", async (route) => route.fulfill({ contentType: "text/javascript", body: trap + await (await route.fetch()).text() }));
  await open(page, address);
  await replaceProgram(page, `${MP} // boom`);
  await expect(page.locator(".refusal")).toContainText("the engine crashed");
  expect(await programText(page)).toBe(`${MP} // boom`);
  await page.keyboard.press("Backspace");
  await expect(headline(page)).toContainText("is forbidden");
  server.close();
});
