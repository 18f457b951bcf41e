// The worker: runs the program's frames, and sleeps until there is input or it asks for one.

import init, { Viewer } from "./ramula.js";

const post = (kind, data = {}, moved = []) => postMessage({ kind, ...data }, moved);

const IS_FIREFOX = navigator.userAgent.includes("Firefox/");
// In milliseconds. It is longer than Firefox takes to notice that the GPU is done.
const REPEAT_DELAY = 300;

// What the program calls.
self.download = (name, view) => {
  const bytes = view.slice().buffer;
  post("download", { name, bytes }, [bytes]);
};
self.pick = (endings) => post("pick", { endings });
self.fail = (message) => post("fail", { message });

// Firefox 153 crashes with "Cannot remove a vacant resource" if the address changes after it has collected command
// encoders or buffers. Until a version is known to be safe, none is let go in Firefox. Each takes under 1 kB, and a page at rest makes none.
if (IS_FIREFOX) {
  const kept = [];
  for (const [{ prototype }, name] of [[GPUDevice, "createCommandEncoder"], [GPUCommandEncoder, "finish"]]) {
    const make = prototype[name];
    prototype[name] = function (descriptor) {
      kept.push(make.call(this, descriptor));
      return kept.at(-1);
    };
  }
}

let viewer, screen, timer;
let [waiting, seconds, lastFrame, isRequested, hasFailed] = [[], 0, 0, false, false];

function guarded(work) {
  try {
    if (!hasFailed) work();
  } catch (error) {
    hasFailed = true;
    fail(error.message);
  }
}

function wake() {
  clearTimeout(timer);
  if (isRequested || !viewer || !screen) return;
  isRequested = true;
  requestAnimationFrame(() => {
    isRequested = false;
    guarded(() => (viewer.is_behind() ? postpone() : frame(false)));
  });
}

function postpone() {
  post("working");
  timer = setTimeout(wake, 10);
}

// A press or a release ends a frame's input, and gives the frame its time. So however slow the
// frames are, it lands where it was made, and a double click stays one.
function takeInput() {
  const press = waiting.findIndex(({ events }) => events.some((event) => event.PointerButton));
  const taken = waiting.splice(0, press < 0 ? waiting.length : press + 1);
  const time = press < 0 ? performance.now() : taken[press].time - performance.timeOrigin;
  seconds = Math.max(seconds + 1e-4, Math.min(time, performance.now()) / 1000);
  return { ...screen, seconds, events: taken.flatMap(({ events }) => events) };
}

function frame(isGesture) {
  post("working");
  const output = JSON.parse(viewer.frame(JSON.stringify(takeInput())));
  post("drawn", { ...output, isGesture });
  clearTimeout(timer);
  if (output.delay === 0 || waiting.length > 0) wake();
  else if (output.delay !== null) timer = setTimeout(wake, output.delay);
  // Firefox may not show the last of a run of frames, so that is drawn once more.
  else if (IS_FIREFOX && performance.now() - lastFrame < REPEAT_DELAY) timer = setTimeout(wake, REPEAT_DELAY);
  lastFrame = performance.now();
}

const actions = {
  async open({ module, surface, address, agent, card, isHandheld }) {
    try {
      await init({ module_or_path: module });
      viewer = await Viewer.open(surface, address, agent, card, isHandheld);
      for (const data of early.splice(0)) guarded(() => actions[data.kind](data));
    } catch (error) {
      fail(`The graphics card could not be opened (${error.message}). Update the browser or the graphics driver.`);
    }
    wake();
  },
  screen: (data) => (screen = data.screen),
  events(data) {
    waiting.push(data);
    if (!data.isGesture || !viewer || !screen) return;
    // Safari passes the user's gesture on only to what is posted from this handler. A command
    // takes one frame to be given, and another to open its dialog.
    while (waiting.length > 0) frame(true);
    frame(true);
  },
  leaveFullScreen: () => viewer?.leave_full_screen(),
  follow: ({ address }) => viewer.follow(address),
  receive: ({ name, bytes }) => viewer.receive(name, new Uint8Array(bytes)),
};

// The links and files that came while the program was starting.
const early = [];

onmessage = ({ data }) => {
  if (!viewer && ["follow", "receive"].includes(data.kind)) return early.push(data);
  guarded(() => actions[data.kind](data));
  wake();
};
