// Real Chromium on real peers. Every tab is watched: a test fails if its page throws, breaks its content security
// policy, calls another host, or lets a private key out.
import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

const PROGRAMS = ["chromium", "chromium-browser", "google-chrome"];
const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
const PATIENCE_MS = 30_000;

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

function isProgram(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export function launch() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = PROGRAMS.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
  const executablePath = process.env.CHROMIUM_PATH || onPath;
  if (executablePath === undefined) throw new Error("Install Chromium, or set CHROMIUM_PATH to it or to Chrome");
  return chromium.launch({ executablePath, args: QUIET });
}

/** A key's 32 bytes in each way that a page might spell them. */
function spellings(keyPair) {
  const bytes = Buffer.from(keyPair.exposePrivateKey().slice(-64), "hex");
  const texts = ["hex", "base64", "base64url", "latin1"].map((encoding) => bytes.toString(encoding).replace(/=+$/, ""));
  return [...texts, bytes.toString("hex").toUpperCase()];
}

async function watch(context, origin) {
  const [faults, sent] = [[], []];
  await context.exposeFunction("reportViolation", (text) => faults.push(`policy: ${text}`));
  await context.addInitScript(() => {
    addEventListener("securitypolicyviolation", (e) => reportViolation(`${e.violatedDirective} ${e.blockedURI}`));
  });
  const page = await context.newPage();
  page.on("pageerror", (error) => faults.push(`thrown: ${error.stack}`));
  page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`));
  page.on("console", (message) => {
    sent.push(message.text());
    // Chromium logs each 404 and each refused connection, which the page handles.
    const isNetwork = /^(Failed to load resource|WebSocket connection)/.test(message.text());
    if (message.type() === "error" && !isNetwork) faults.push(`logged: ${message.text()}`);
  });
  page.on("framenavigated", (frame) => sent.push(frame.url()));
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== origin) faults.push(`outside: ${request.url()}`);
    sent.push(request.url(), JSON.stringify(request.headers()), request.postDataBuffer()?.toString("latin1") ?? "");
  });
  page.on("websocket", (socket) => {
    sent.push(socket.url());
    socket.on("framesent", ({ payload }) => sent.push(payload.toString("latin1")));
  });
  return { page, faults, sent };
}

/** Gives a function that opens a tab at a URL. `secrets` are the key pairs that must not leave it; more may be pushed. */
export function useBrowser() {
  let browser: Awaited<ReturnType<typeof launch>>;
  beforeAll(async () => {
    browser = await launch();
  });
  afterAll(() => browser?.close());

  return async (url, { secrets = [], ...options } = {}) => {
    const context = await browser.newContext({ locale: "en-GB", ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    const { page, faults, sent } = await watch(context, new URL(url).origin);
    onTestFinished(async () => {
      const stored = await page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie]));
      await context.close();
      expect(faults).toEqual([]);
      const everything = [...sent, stored].join("\n");
      expect(secrets.flatMap(spellings).filter((spelling) => everything.includes(spelling))).toEqual([]);
    });
    await page.goto(url);
    return Object.assign(page, { sent });
  };
}

export function card(page, name) {
  return page.getByRole("region", { name, exact: true });
}

export function button(page, name) {
  return page.getByRole("button", { name, exact: true });
}

export function heading(page) {
  return page.getByRole("heading", { level: 1 });
}

/** Waits until the text is on the page, or in that part of it. */
export function sees(within, text) {
  return within.getByText(text).first().waitFor();
}

/** Moves by the console's own links, which keeps the key. */
export function goTo(page, name) {
  return page.getByRole("navigation", { name: "Main" }).getByRole("link", { name, exact: true }).click();
}

export async function loadKey(page, file) {
  await page.getByLabel("Choose a client.toml or a key file").setInputFiles(file);
  await page.getByRole("link", { name: "Your key" }).waitFor();
}

export async function fill(page, values) {
  for (const [label, value] of Object.entries(values)) await page.getByLabel(label, { exact: true }).fill(value);
}

export async function previewAndSubmit(page) {
  await button(page, "Preview").click();
  await button(page, "Sign and submit").click();
  await sees(card(page, "Outcome"), "is final, in block");
}

export async function search(page, text) {
  await page.getByRole("searchbox", { name: "Search" }).fill(text);
  await page.keyboard.press("Enter");
}

/** How the console shortens an account. */
export function short(account) {
  const [key, domain] = account.split("@");
  return `${key.slice(0, 10)}…${key.slice(-6)}@${domain}`;
}

/** Resolves when nothing on the page is loading. */
export async function settled(page) {
  await heading(page).waitFor();
  await page.waitForFunction(() => document.querySelector(".loading") === null);
}

export function overflow(page) {
  return page.evaluate(() => {
    const width = document.documentElement.clientWidth;
    const wide = [...document.querySelectorAll("main *, header *")].filter((element) => {
      const { left, right } = element.getBoundingClientRect();
      return right > width + 1 || left < -1;
    });
    return wide.slice(0, 3).map((element) => `${element.tagName} ${element.textContent.slice(0, 40)}`);
  });
}
