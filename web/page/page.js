// The page: loads the program into a worker, and does for it what only a page can.

import { listen } from "./input.js";

// The size of ramula.bin, which web/build writes here.
const BYTES = MODULE_BYTES;
const MAX_FILE_BYTES = 512 << 20;
const NO_WEBGPU = `ramula draws with WebGPU, which this browser does not offer here.
It works in Chrome and Edge from version 113 (on Android from 121), in Safari from 26, and in Firefox \
on Windows from 141. On Linux, WebGPU may have to be turned on in the browser's settings. \
The page must come over HTTPS, or from this computer.`;

const find = (selector) => document.querySelector(selector);
const [canvas, typing, picker, cover] = ["canvas", "textarea", "input", "main"].map(find);

function stop(message, withPicture) {
  document.body.dataset.state = "failed";
  [cover.hidden, find("progress").hidden, find("img").hidden] = [false, true, !withPicture];
  if (withPicture) find("img").src = "small-sweep.gif";
  find("p").textContent ||= message;
}

async function fetchModule() {
  const response = await fetch("ramula.bin");
  if (!response.ok) throw new Error(`ramula.bin could not be fetched: ${response.status}`);
  let received = 0;
  const counter = new TransformStream({
    transform(chunk, out) {
      find("progress").value = (received += chunk.length) / BYTES;
      out.enqueue(chunk);
    },
  });
  const unpacked = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

// Browsers limit how often the address may change.
let linkTimer;
function showLink(link) {
  clearTimeout(linkTimer);
  const address = location.pathname + location.search + (link && `#${link}`);
  linkTimer = setTimeout(() => history.replaceState(null, "", address), 200);
}

// The few cursors whose names in CSS are not egui's own.
const CURSORS = { PointingHand: "pointer", ResizeHorizontal: "ew-resize", ResizeVertical: "ns-resize" };
const hasKeyboard = matchMedia("(pointer: fine)").matches;

const actions = {
  working: () => (document.body.dataset.state = "working"),
  drawn({ delay, cursor, is_typing, copied, title, full_screen, link }) {
    document.body.dataset.state = delay === null ? "idle" : "moving";
    cover.hidden = true;
    canvas.style.cursor = CURSORS[cursor] ?? cursor.toLowerCase();
    if (is_typing) typing.focus();
    else if (!hasKeyboard) typing.blur();
    if (title !== null) document.title = title;
    if (link !== null) showLink(link);
    if (copied !== null) {
      const byHand = () => prompt("Copy this:", copied);
      navigator.clipboard ? navigator.clipboard.writeText(copied).catch(byHand) : byHand();
    }
    // A frame may forbid it, and the panels are hidden all the same.
    if (full_screen) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (full_screen === false && document.fullscreenElement) document.exitFullscreen();
  },
  download({ name, bytes }) {
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
  pick({ endings }) {
    // A phone's picker offers nothing whose ending it does not know.
    Object.assign(picker, { accept: hasKeyboard ? endings : "", value: "" }).click();
  },
  fail: ({ message }) => stop(`${message}\nReloading the page brings the scene back.`, false),
};

async function start() {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter || !canvas.transferControlToOffscreen) return stop(NO_WEBGPU, true);
  const card = [adapter.info?.vendor, adapter.info?.architecture].join(" ").trim() || "an unnamed adapter";
  const module = await fetchModule();
  const worker = new Worker("worker.js", { type: "module" });
  const send = (kind, data, moved = []) => worker.postMessage({ kind, ...data }, moved);
  worker.onmessage = ({ data }) => document.body.dataset.state === "failed" || actions[data.kind](data);
  worker.onerror = (error) => stop(error.message ?? "The program could not be started.", true);
  const surface = canvas.transferControlToOffscreen();
  send("open", { module, surface, address: location.href, agent: navigator.userAgent, card }, [surface]);

  const measure = () => {
    const size = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    send("screen", { screen: { size, scale: devicePixelRatio, is_focused: document.hasFocus() } });
  };
  measure();
  for (const name of ["resize", "focus", "blur"]) addEventListener(name, measure);
  addEventListener("hashchange", () => send("follow", { address: location.href }));
  listen(canvas, typing, hasKeyboard, (...events) => send("events", { events }));

  // The program refuses a file that is too large, and needs only one byte too many to tell.
  const open = async (file) => {
    const bytes = file ? await file.slice(0, MAX_FILE_BYTES + 1).arrayBuffer() : new ArrayBuffer(0);
    send("receive", { name: file?.name ?? "", bytes }, [bytes]);
  };
  picker.onchange = picker.oncancel = () => open(picker.files[0]);
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    open(event.dataTransfer.files[0]);
  });
}

start().catch((error) => stop(error.message, true));
