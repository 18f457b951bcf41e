// Scenes come and go by links and files, and look as they do on the desktop.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { SITE, changes, difference, download, drag, file, follow, open, program, run, sceneOf, settle } = require("./driver.cjs");

// A scene of each family, in the plane and in space, and a deep zoom.
const LINKS = [
  "theta=80",
  "theta=80&center=LR%5E3(LR)&view-height=1e-40",
  "preset=frond",
  "preset=pointed-arch",
  "preset=fern",
  "axiom=F&rules=F%20-%3E%20F%5B+F%5DF%5B-F%5DF&angle=25&depth=4",
  "preset=golden",
  "theta=80&ratio=0.75&layers=branches,density&center=0.3,1.2&view-height=1e-4",
];

// Clicks a format in the dialog of export.
async function choose(page, chip) {
  await settle(page, "export");
  await page.mouse.move(...chip);
  await settle(page, "export");
  await page.mouse.click(...chip);
  await settle(page, "chosen");
}

module.exports = {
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
    await drag(page, [1114, 170], [1170, 170]);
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
    const page = await open(browser, "theta=80", { viewport: { width: 1280, height: 690 } });
    await settle(page, "before-drop");
    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["children = 3\ntheta = 40\ndepth = 3"], "dropped.toml"));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    });
    await changes(page, /children=3/);
    for (const [command, ending, chip] of [["render", "svg", [523, 269]], ["export", "glb", [478, 333]]]) {
      await page.keyboard.press("Control+e");
      await choose(page, chip);
      const offered = await download(page, () => page.keyboard.press("Enter"));
      run(program, command, page.url(), "-o", file(`desktop.${ending}`));
      assert.equal(path.basename(offered), `dropped.${ending}`);
      // The two may round a last digit differently.
      assert(Math.abs(fs.statSync(offered).size / fs.statSync(file(`desktop.${ending}`)).size - 1) < 0.01);
      await settle(page, "exported");
    }
    await page.close();
  },

  async "each scene that arrives is one step of undo, and the address follows"(browser) {
    const page = await open(browser, "theta=80", { viewport: { width: 640, height: 480 } });
    await settle(page, "first");
    await follow(page, "theta=33", "second");
    await page.evaluate(() => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text", "n = 2\naxiom: F\nF -> F[+F]F");
      dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    });
    await changes(page, /axiom/);
    for (const earlier of [/theta=33/, /theta=80/]) {
      await page.keyboard.press("Control+z");
      await changes(page, earlier);
    }
    // A change that is made while the sweep plays.
    await page.keyboard.press("Space");
    await page.keyboard.press("1");
    await changes(page, /layers=.*play=1/);
    await page.close();
  },

  async "a film downloads as a GIF, and the page asks before it is left meanwhile"(browser) {
    const film = "size = '64x48'\n[[keyframe]]\ntime = 0\ntheta = 40\n[[keyframe]]\ntime = 1\ntheta = 100";
    const page = await open(browser, `scene=${encodeURIComponent(film)}`, { viewport: { width: 1280, height: 690 } });
    await settle(page, "film");
    await page.keyboard.press("Control+e");
    await choose(page, [478, 300]);
    const asks = () => !dispatchEvent(new Event("beforeunload", { cancelable: true }));
    const gif = await download(page, async () => {
      await page.keyboard.press("Enter");
      await page.waitForFunction(asks, null, { timeout: 30_000 });
    });
    await settle(page, "exported");
    assert(!(await page.evaluate(asks)));
    const frames = run("identify", "-format", "%m %# \n", gif).trim().split("\n");
    assert(frames.length === 31 && new Set(frames).size > 25 && frames[0].startsWith("GIF"), frames);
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
