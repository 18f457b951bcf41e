// The worker: runs the program's frames, and sleeps until there is input or it asks for one.

import init, { Viewer } from "./ramula.js";

const post = (kind, data = {}, moved = []) => postMessage({ kind, ...data }, moved);

// What the program calls.
self.download = (name, view) => {
  const bytes = view.slice().buffer;
  post("download", { name, bytes }, [bytes]);
};
self.pick = (endings) => post("pick", { endings });
self.fail = (message) => post("fail", { message });

let viewer, screen, timer;
let [events, isDue, hasFailed] = [[], false, false];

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
  if (isDue || !viewer || !screen) return;
  isDue = true;
  requestAnimationFrame(() => guarded(frame));
}

function frame() {
  isDue = false;
  post("working");
  const input = { ...screen, seconds: performance.now() / 1000, events: events.splice(0) };
  const output = JSON.parse(viewer.frame(JSON.stringify(input)));
  post("drawn", output);
  if (output.delay === 0) wake();
  else if (output.delay !== null) timer = setTimeout(wake, output.delay);
}

const actions = {
  async open({ module, surface, address, agent, card }) {
    try {
      await init({ module_or_path: module });
      viewer = await Viewer.open(surface, address, agent, card);
    } catch (error) {
      fail(error.message);
    }
    wake();
  },
  screen: (data) => (screen = data.screen),
  events: (data) => viewer && events.push(...data.events),
  follow: ({ address }) => viewer?.follow(address),
  receive: ({ name, bytes }) => viewer?.receive(name, new Uint8Array(bytes)),
};

onmessage = ({ data }) => {
  guarded(() => actions[data.kind](data));
  wake();
};
