// The frame loop keeps up with the screen, and frees what it drops.

const assert = require("node:assert/strict");
const { download, open, settle } = require("./driver.cjs");

// Runs in the worker. It counts animation frames, pictures, and the bytes that are made and not destroyed.
function watch() {
  self.counts = { frames: 0, pictures: 0, bytes: 0 };
  const after = (type, name, action) => {
    const plain = type.prototype[name];
    type.prototype[name] = function (...list) {
      const result = plain.apply(this, list);
      action(this, result, ...list);
      return result;
    };
  };
  const sizes = new WeakMap();
  const made = (thing, bytes) => (sizes.set(thing, bytes), (counts.bytes += bytes));
  after(GPUDevice, "createBuffer", (_, buffer) => made(buffer, buffer.size));
  after(GPUDevice, "createTexture", (_, texture) => made(texture, 4 * texture.width * texture.height));
  for (const type of [GPUBuffer, GPUTexture]) after(type, "destroy", (thing) => made(thing, -Math.max(sizes.get(thing) ?? 0, 0)));
  after(GPUCommandEncoder, "beginRenderPass", (_, pass, { label }) => (counts.pictures += label === "compose"));
  const tick = () => (counts.frames++, requestAnimationFrame(tick));
  requestAnimationFrame(tick);
}

async function watched(page) {
  await settle(page, "watched");
  const [worker] = page.workers();
  await worker.evaluate(watch);
  return () => worker.evaluate(() => counts);
}

module.exports = {
  async "a small picture is drawn in nine animation frames of ten"(browser) {
    const page = await open(browser, "theta=80&depth=3&layers=branches&panels=0", { viewport: { width: 64, height: 48 } });
    const counts = await watched(page);
    await page.keyboard.press("Space");
    // The best of several spells, since other work on the machine may hold up any one.
    let best = 0;
    for (let spell = 0; spell < 10 && best < 0.9; spell++) {
      const before = await counts();
      await page.waitForTimeout(2000);
      const now = await counts();
      console.log(`  ${now.pictures - before.pictures} pictures in ${now.frames - before.frames} frames`);
      best = Math.max(best, (now.pictures - before.pictures) / Math.max(now.frames - before.frames, 20));
    }
    assert(best >= 0.9);
    await page.close();
  },

  async "200 resizes and a large export leave the GPU's memory level"(browser) {
    const page = await open(browser, "theta=80&depth=3&size=5000x3000&panels=0", { viewport: { width: 200, height: 150 } });
    const counts = await watched(page);
    const resize = async (times) => {
      for (let step = 1; step <= times; step++) {
        await page.setViewportSize({ width: 200 + 2 * (step % 20), height: 150 + step % 20 });
        await page.waitForTimeout(50);
      }
      await settle(page, "resized");
      return (await counts()).bytes;
    };
    const level = await resize(20);
    const resized = await resize(200);
    await page.keyboard.press("Control+e");
    await settle(page, "large");
    await download(page, () => page.keyboard.press("Enter"));
    const exported = await resize(20);
    console.log(`  ${[level, resized, exported].map((bytes) => (bytes / 1e6).toFixed(2)).join(", ")} MB`);
    assert(level > 0 && Math.max(resized, exported) < level + 2e6);
    await page.close();
  },
};
