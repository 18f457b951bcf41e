// What the checks share: a server for the site, and ways to open, drive and see the page.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const http = require("node:http");
const os = require("node:os");
const path = require("node:path");

const SITE = path.join(__dirname, "../dist");
const BASE = "/a/course/";
const TYPES = { ".html": "text/html", ".js": "text/javascript" };
const PATIENCE = 240_000;

const program = path.resolve(process.argv[2]);
const folder = process.argv[3] ?? fs.mkdtempSync(path.join(os.tmpdir(), "ramula-"));
const file = (name) => path.join(folder, name);
const run = (name, ...list) => execFileSync(name, list, { encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
const sceneOf = (source) => run(program, "export", source, "--size", "96x54", "--format", "toml", "-o", "-");

// The share of pixels in which a channel differs by over an eighth of its range.
const difference = (a, b) => Number(run("convert", a, b, "-alpha", "off", "-compose", "difference", "-composite",
  "-separate", "-evaluate-sequence", "max", "-threshold", "12.5%", "-format", "%[fx:mean]", "info:"));

// Course notes with the page in a frame.
const LESSON = `<!doctype html><link rel="icon" href="data:,"><body style="margin: 0; height: 3000px">
  <iframe src="./#theta=80&panels=0" width="400" height="300" style="border: 0"></iframe><a href="#next">Next</a>`;

const server = http.createServer((request, response) => {
  if (request.url === `${BASE}lesson`) return response.setHeader("Content-Type", "text/html").end(LESSON);
  const name = request.url.startsWith(BASE) && (request.url.slice(BASE.length) || "index.html");
  if (!fs.readdirSync(SITE).includes(name)) return response.writeHead(404).end();
  response.setHeader("Content-Type", TYPES[path.extname(name)] ?? "application/octet-stream");
  response.end(fs.readFileSync(path.join(SITE, name)));
});
const home = () => `http://127.0.0.1:${server.address().port}${BASE}`;
const complaints = [];

async function open(browser, link, options, script) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(PATIENCE);
  page.on("console", (line) => ["error", "warning"].includes(line.type()) && complaints.push(line.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => /^(blob|data):/.test(request.url()) || request.url().startsWith(home()) || complaints.push(request.url()));
  if (script) await page.addInitScript(script);
  await page.goto(home() + (link === "lesson" ? link : `#${link}`));
  return page;
}

// Waits until the viewer has asked for no frame for half a second, and takes a screenshot.
async function settle(page, name) {
  const state = () => page.evaluate(() => document.body.dataset.state);
  for (let [calm, start] = [0, Date.now()]; calm < 5; calm = (await state()) === "idle" ? calm + 1 : 0) {
    assert.notEqual(await state(), "failed", await page.textContent("p"));
    assert(Date.now() - start < PATIENCE, `${name} never came to rest: ${complaints}`);
    await page.waitForTimeout(100);
  }
  await page.screenshot({ path: file(`${name}.png`) });
  return file(`${name}.png`);
}

async function follow(page, link, name) {
  await page.evaluate((link) => (location.hash = link), link);
  return settle(page, name);
}

async function download(page, action) {
  const [offered] = await Promise.all([page.waitForEvent("download"), action()]);
  await offered.saveAs(file(offered.suggestedFilename()));
  return file(offered.suggestedFilename());
}

async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.waitForTimeout(300);
  await page.mouse.down();
  await page.waitForTimeout(300);
  await page.mouse.move(...to, { steps: 3 });
  await page.waitForTimeout(300);
  await page.mouse.up();
}

const changes = (page, pattern) => page.waitForFunction((text) => new RegExp(text).test(location.hash), pattern.source);

const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true };

// Returns a function that moves fingers through their places, given as a list for each step.
async function hand(page) {
  const session = await page.context().newCDPSession(page);
  return async (steps, end = "touchEnd") => {
    for (const [step, places] of steps.entries()) {
      const touchPoints = places.map(([x, y], id) => ({ x, y, id }));
      await session.send("Input.dispatchTouchEvent", { type: step ? "touchMove" : "touchStart", touchPoints });
      await page.waitForTimeout(steps.length > 1 ? 300 : 50);
    }
    await session.send("Input.dispatchTouchEvent", { type: end, touchPoints: [] });
    await settle(page, "touched");
  };
}

// The steps of one finger that goes straight from one place to another.
const swipe = (from, to) => [0, 1, 2, 3].map((step) => [from.map((start, axis) => start + (to[axis] - start) * step / 3)]);

module.exports = {
  PHONE, SITE, changes, complaints, difference, download, drag, file, folder, follow, hand, open, program, run, sceneOf, server, settle, swipe,
};
