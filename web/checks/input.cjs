// Fingers, Safari's rule about gestures, and the page in a frame.

const assert = require("node:assert/strict");
const { PHONE, changes, difference, hand, open, settle, swipe } = require("./driver.cjs");

// Places on the phone's screen.
const MENU = [355, 22];
const FULL_SCREEN = [305, 485];
const CONTROLS = [335, 748];
const ANGLE = [362, 640];
const SLIDER = [120, 675];

// Runs in the page. As in Safari, four things are allowed only within a gesture, or within a message
// that the worker posted while it answered one.
function requireGestures() {
  const isGesture = () => event?.isTrusted && (["pointerup", "pointerdown", "keydown"].includes(event.type) || event.data?.inGesture);
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (data, moved) {
    post.call(this, { ...data, inGesture: isGesture() }, moved);
  };
  self.granted = [];
  const guarded = [[HTMLInputElement, "click"], [Clipboard, "writeText"], [HTMLTextAreaElement, "focus"], [Element, "requestFullscreen"]];
  for (const [{ prototype }, name] of guarded) {
    const plain = prototype[name];
    prototype[name] = function (...list) {
      if (!isGesture()) return console.error(`${name} outside a gesture`);
      granted.push(name);
      return name === "focus" ? plain.apply(this, list) : Promise.resolve();
    };
  }
}

// The worker's half of that rule.
function passGestures() {
  const [answer, post] = [onmessage, postMessage.bind(self)];
  let inGesture = false;
  self.postMessage = (data, moved) => post({ ...data, inGesture }, moved);
  onmessage = (message) => {
    inGesture = message.data.inGesture;
    answer(message);
    inGesture = false;
  };
}

async function openAsSafari(browser, link, options) {
  const page = await open(browser, link, options, requireGestures);
  await settle(page, "safari");
  await page.workers()[0].evaluate(passGestures);
  return page;
}

const isGranted = (page, name) => page.waitForFunction((name) => granted.includes(name), name, { timeout: 20_000 });
const hashOf = (page) => page.waitForTimeout(500).then(() => page.evaluate(() => location.hash));

module.exports = {
  async "fingers orbit, pinch and fit on a phone"(browser) {
    const page = await open(browser, "children=3&depth=4", PHONE);
    await settle(page, "phone");
    const touch = await hand(page);
    await touch(swipe([60, 100], [150, 100]));
    await changes(page, /azimuth=/);
    await touch([0, 20, 40, 60].map((apart) => [[170 - apart, 100], [220 + apart, 100]]));
    await changes(page, /view-height=/);
    await page.setViewportSize({ width: 780, height: 390 });
    await settle(page, "phone-on-its-side");
    await page.close();
  },

  async "a finger types, scrolls, and comes back from full screen, all within gestures"(browser) {
    const page = await openAsSafari(browser, "theta=80", PHONE);
    const touch = await hand(page);
    await touch([[MENU]], "touchCancel");
    await touch([[ANGLE]]);
    await isGranted(page, "focus");
    // A phone's keyboard composes a word, and shrinks the page.
    await page.setViewportSize({ width: 390, height: 440 });
    const session = await page.context().newCDPSession(page);
    for (const text of ["4", "57"]) await session.send("Input.imeSetComposition", { text, selectionStart: text.length, selectionEnd: text.length });
    await settle(page, "typing");
    await session.send("Input.insertText", { text: "57" });
    await page.keyboard.press("Enter");
    await changes(page, /theta=57$/);
    await page.setViewportSize(PHONE.viewport);
    await page.reload();
    await settle(page, "reloaded");
    await page.workers()[0].evaluate(passGestures);

    await touch(swipe(SLIDER, [SLIDER[0] + 6, SLIDER[1] - 80]));
    assert.equal(await hashOf(page), "#theta=57");
    const withPanels = await settle(page, "scrolled");
    await touch([[MENU]]);
    await touch([[FULL_SCREEN]]);
    await isGranted(page, "requestFullscreen");
    assert(difference(await settle(page, "full-screen"), withPanels) > 0.1);
    await page.touchscreen.tap(30, 740);
    await page.waitForTimeout(1500);
    await page.touchscreen.tap(...CONTROLS);
    assert(difference(await settle(page, "back"), withPanels) < 0.05);
    await page.close();
  },

  async "the picker and the clipboard are reached within a gesture"(browser) {
    const page = await openAsSafari(browser, "theta=80", { viewport: { width: 640, height: 480 } });
    for (const [key, name] of [["l", "writeText"], ["Control+o", "click"]]) {
      await page.keyboard.press(key);
      await isGranted(page, name);
    }
    await page.close();
  },

  async "in a frame the wheel and Tab go to the lesson, and the tree can be fitted again"(browser) {
    const page = await open(browser, "lesson", { viewport: { width: 640, height: 480 } });
    const frame = page.frames()[1];
    await frame.waitForFunction(() => document.body.dataset.state === "idle");
    await page.mouse.move(60, 200);
    await page.mouse.wheel(0, 40);
    await page.waitForFunction(() => scrollY > 0);
    await page.evaluate(() => scrollTo(0, 0));
    await page.mouse.click(60, 200);
    await page.mouse.wheel(0, -300);
    await changes(frame, /view-height=/);
    assert.equal(await page.evaluate(() => scrollY), 0);
    // A third click so soon would make no double click.
    await page.waitForTimeout(1500);
    await page.mouse.dblclick(60, 200);
    await changes(frame, /^#theta=80&panels=0$/);
    await page.keyboard.press("Tab");
    await page.waitForFunction(() => document.activeElement.tagName === "A");
    await page.close();
  },
};
