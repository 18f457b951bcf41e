// Drives web/dist in headless Chromium, and compares it with the desktop program.
//
//   node web/check.cjs RAMULA [FOLDER [WORDS]]     FOLDER keeps the screenshots; WORDS pick the checks
//
// It needs Debian's chromium, ImageMagick, and playwright-core on NODE_PATH.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { chromium } = require("playwright-core");
const { complaints, folder, server } = require("./checks/driver.cjs");

const FLAGS = `--enable-unsafe-webgpu --use-webgpu-adapter=swiftshader --enable-features=Vulkan
  --use-vulkan=swiftshader --use-angle=swiftshader --disable-quic --no-first-run
  --disable-background-networking --disable-component-update --disable-sync`.split(/\s+/);
const checks = ["scenes", "frames", "input"]
  .flatMap((name) => Object.entries(require(`./checks/${name}.cjs`)))
  .filter(([name]) => new RegExp(process.argv[4] ?? "").test(name));

server.listen(0, "127.0.0.1", async () => {
  const browser = await chromium.launch({ executablePath: "/usr/bin/chromium", args: FLAGS });
  for (const [name, check] of checks) {
    try {
      await check(browser);
      assert.deepEqual(complaints, [], "the console has errors");
      console.log(`ok: ${name}`);
    } catch (error) {
      console.error(`FAILED: ${name}`, error, complaints.splice(0));
      process.exitCode = 1;
      await Promise.all(browser.contexts().map((context) => context.close()));
    }
  }
  await browser.close();
  server.close();
  if (!process.argv[3]) fs.rmSync(folder, { recursive: true });
});
