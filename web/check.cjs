// Drives web/dist in headless Chromium, and compares it with the desktop program.
//
//   node web/check.cjs RAMULA [FOLDER]     FOLDER keeps the screenshots
//
// It needs Debian's chromium, ImageMagick, and playwright-core on NODE_PATH.

const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const http = require("node:http");
const os = require("node:os");
const path = require("node:path");
const { chromium } = require("playwright-core");

const SITE = path.join(__dirname, "dist");
const BASE = "/a/course/";
const TYPES = { ".html": "text/html", ".js": "text/javascript" };
const FLAGS = `--enable-unsafe-webgpu --use-webgpu-adapter=swiftshader --enable-features=Vulkan
  --use-vulkan=swiftshader --use-angle=swiftshader --disable-quic --no-first-run
  --disable-background-networking --disable-component-update --disable-sync`.split(/\s+/);
const PATIENCE = 240_000;

// A scene of each family, in the plane and in space, and a deep zoom.
const LINKS = [
  "theta=80",
  "theta=80&center=LR%5E3(LR)&view-height=1e-40",
  "preset=frond",
  "preset=pointed-arch",
  "preset=fern",
  "axiom=F&rules=F%20-%3E%20F%5B+F%5DF%5B-F%5DF&angle=25&depth=4",
  "preset=golden",
];

const program = path.resolve(process.argv[2]);
const folder = process.argv[3] ?? fs.mkdtempSync(path.join(os.tmpdir(), "ramula-"));
const file = (name) => path.join(folder, name);
const run = (name, ...list) => execFileSync(name, list, { encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });
const sceneOf = (source) => run(program, "export", source, "--size", "96x54", "--format", "toml", "-o", "-");

// The share of pixels in which a channel differs by over an eighth of its range.
const difference = (a, b) => Number(run("convert", a, b, "-alpha", "off", "-compose", "difference", "-composite",
  "-separate", "-evaluate-sequence", "max", "-threshold", "12.5%", "-format", "%[fx:mean]", "info:"));

const server = http.createServer((request, response) => {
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
  await page.goto(`${home()}#${link}`);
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

const checks = {
  async "the site is under 5 MB"() {
    const bytes = fs.readdirSync(SITE).reduce((sum, name) => sum + fs.statSync(path.join(SITE, name)).size, 0);
    assert(bytes < 5e6, `${bytes} bytes`);
  },

  async "a link gives the desktop's picture"(browser) {
    const page = await open(browser, `${LINKS[0]}&panels=0`, { viewport: { width: 480, height: 320 } });
    let previous;
    for (const [index, link] of LINKS.entries()) {
      const shown = await follow(page, `${link}&panels=0`, `link-${index}`);
      const expected = file(`desktop-${index}.png`);
      run(program, "render", page.url(), "--size", "480x320", "-o", expected);
      const share = difference(shown, expected);
      console.log(`  ${(100 * share).toFixed(2)}% differ: ${link}`);
      assert(share < 0.02, link);
      assert(!previous || difference(shown, previous) > 0.02, "another scene passes as well");
      previous = expected;
    }
    await page.close();
  },

  async "the controls change the address, and files come and go"(browser) {
    const page = await open(browser, "theta=80", { viewport: { width: 1280, height: 820 } });
    const fitted = await settle(page, "wide");
    await drag(page, [1114, 149], [1170, 149]);
    await changes(page, /theta=1\d\d/);
    await page.mouse.move(400, 300);
    await page.mouse.wheel(0, -600);
    await changes(page, /view-height=/);
    assert(difference(await settle(page, "zoomed"), fitted) > 0.02);

    const picture = await download(page, () => page.keyboard.press("s"));
    assert.equal(sceneOf(picture), sceneOf(page.url()));
    await follow(page, "theta=30", "other");
    const [picker] = await Promise.all([page.waitForEvent("filechooser"), page.keyboard.press("Control+o")]);
    await picker.setFiles(picture);
    await changes(page, /view-height=/);
    assert.equal(sceneOf(picture), sceneOf(page.url()));

    // A bad link is named in a notice on the canvas, and the scene stays.
    await follow(page, "thetta=%3Cimg%20src=x%3E", "bad-link");
    assert.equal(sceneOf(await download(page, () => page.keyboard.press("Control+s"))), sceneOf(picture));
    await page.close();
  },

  async "a dropped scene downloads as the desktop's SVG and mesh"(browser) {
    const page = await open(browser, "theta=80", { viewport: { width: 1280, height: 820 } });
    await settle(page, "before-drop");
    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["children = 3\ntheta = 40\ndepth = 3"], "dropped.toml"));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    });
    await changes(page, /children=3/);
    for (const [command, ending, chip] of [["render", "svg", [526, 352]], ["export", "glb", [482, 384]]]) {
      await page.keyboard.press("Control+e");
      await settle(page, "export");
      await page.mouse.move(...chip);
      await settle(page, "export");
      await page.mouse.click(...chip);
      await settle(page, `export-${ending}`);
      const offered = await download(page, () => page.keyboard.press("Enter"));
      run(program, command, page.url(), "-o", file(`desktop.${ending}`));
      assert.equal(path.basename(offered), `dropped.${ending}`);
      // The two may round a last digit differently.
      assert(Math.abs(fs.statSync(offered).size / fs.statSync(file(`desktop.${ending}`)).size - 1) < 0.01);
      await settle(page, "exported");
    }
    await page.close();
  },

  async "fingers orbit and pinch on a phone"(browser) {
    const page = await open(browser, "preset=golden", { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true });
    await settle(page, "phone");
    const session = await page.context().newCDPSession(page);
    const swipe = async (fingers) => {
      for (const [step, type] of ["touchStart", "touchMove", "touchMove", "touchMove", "touchEnd"].entries()) {
        const touchPoints = type === "touchEnd" ? [] : fingers.map(([x, pace], id) => ({ x: x + step * pace, y: 220, id }));
        await session.send("Input.dispatchTouchEvent", { type, touchPoints });
        await page.waitForTimeout(500);
      }
    };
    await swipe([[120, 30]]);
    await changes(page, /azimuth=/);
    await swipe([[170, -20], [220, 20]]);
    await changes(page, /view-height=/);
    await settle(page, "phone-pinched");
    await page.close();
  },

  async "without WebGPU the page shows the sweep and names browsers"(browser) {
    const page = await open(browser, "", {}, () => delete Navigator.prototype.gpu);
    await page.waitForFunction(() => document.querySelector("img").naturalWidth > 0);
    assert.match(await page.textContent("p"), /Chrome.*Safari.*Firefox/);
    await page.screenshot({ path: file("no-webgpu.png") });
    await page.close();
  },
};

server.listen(0, "127.0.0.1", async () => {
  const browser = await chromium.launch({ executablePath: "/usr/bin/chromium", args: FLAGS });
  for (const [name, check] of Object.entries(checks)) {
    try {
      await check(browser);
      assert.deepEqual(complaints, [], "the console has errors");
      console.log(`ok: ${name}`);
    } catch (error) {
      console.error(`FAILED: ${name}`, error, complaints.splice(0));
      process.exitCode = 1;
    }
  }
  await browser.close();
  server.close();
  if (!process.argv[3]) fs.rmSync(folder, { recursive: true });
});
