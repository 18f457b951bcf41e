// The page: loads the program into a worker, and does for it what only a page can.

import { listenToKeys } from "./keys.js";
import { TOUCH_SCREEN, listenToPointers } from "./pointers.js";

// The size of ramula.bin, which web/build writes here.
const BYTES = MODULE_BYTES;
const MAX_FILE_BYTES = 512 << 20;
const NO_WEBGPU = `ramula draws with WebGPU, which this browser does not offer here.
It works in Chrome and Edge from version 132, in Safari from 26, and in Firefox from 141 on Windows and 147 on \
Apple's processors. A phone needs iOS 26, or Chrome on Android 12. On Linux, WebGPU may have to be turned on in the browser's settings. \
The page must come over HTTPS, or from this computer.`;
// Safari lets a page open its picker, copy, show the keyboard or fill the screen only while it answers one of these.
const GESTURES = ["pointerup", "keydown", "copy", "cut"];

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
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  let received = 0;
  const counter = new TransformStream({
    transform(chunk, out) {
      find("progress").value = (received += chunk.length) / BYTES;
      out.enqueue(chunk);
    },
  });
  const unpacked = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  return new Response(unpacked).arrayBuffer();
}

function failToFetch(error) {
  throw new Error(`The program, ramula.bin, did not arrive whole (${error.message}).\nCheck the connection, and reload the page.`);
}

// The canvas fills what a phone's keyboard leaves free. Returns its size in the screen's own pixels.
function fitCanvas(exact) {
  const { height, offsetTop, scale } = visualViewport;
  const isCovered = Math.abs(scale - 1) < 0.01 && height < innerHeight - 1;
  Object.assign(canvas.style, { height: isCovered ? `${height}px` : "", top: isCovered ? `${offsetTop}px` : "" });
  const box = canvas.getBoundingClientRect();
  // Safari gives no exact size, and an emulated screen gives a wrong one.
  return [[box.width, exact?.inlineSize], [box.height, exact?.blockSize]].map(([side, pixels]) =>
    Math.abs(pixels - side * devicePixelRatio) <= 1 ? pixels : Math.round(side * devicePixelRatio));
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
const isHandheld = matchMedia("(pointer: coarse)").matches;
let isTyping = false;
let isExporting = false;
addEventListener("beforeunload", (event) => isExporting && event.preventDefault());

const actions = {
  working: () => (document.body.dataset.state = "working"),
  drawn({ delay, cursor, is_typing, is_exporting, copied, title, full_screen, link, isGesture }) {
    document.body.dataset.state = delay === null ? "idle" : "moving";
    cover.hidden = true;
    canvas.style.cursor = CURSORS[cursor] ?? cursor.toLowerCase();
    [isTyping, isExporting] = [is_typing, is_exporting];
    if (isTyping && isGesture) typing.focus({ preventScroll: true });
    else if (!isTyping && isHandheld) typing.blur();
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
    Object.assign(picker, { accept: isHandheld ? "" : endings, value: "" }).click();
  },
  fail: ({ message }) => stop(`${message}\nReloading the page brings the scene back.`, false),
};

async function start() {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: "high-performance" }).catch(() => null);
  if (!adapter || !canvas.transferControlToOffscreen || !("adapterInfo" in GPUDevice.prototype)) return stop(NO_WEBGPU, true);
  const card = [adapter.info?.vendor, adapter.info?.architecture].join(" ").trim() || "an unnamed adapter";
  const module = await WebAssembly.compile(await fetchModule().catch(failToFetch));
  const worker = new Worker("worker.js", { type: "module" });
  const send = (kind, data, moved = []) => worker.postMessage({ kind, ...data }, moved);
  worker.onmessage = ({ data }) => document.body.dataset.state === "failed" || actions[data.kind](data);
  worker.onerror = (error) => stop(`The program could not be started${error.message ? ` (${error.message})` : ""}.\nReload the page, or try a newer browser.`, true);
  const surface = canvas.transferControlToOffscreen();
  send("open", { module, surface, address: location.href, agent: navigator.userAgent, card, isHandheld }, [surface]);

  let exact;
  const measure = () => send("screen", { screen: { size: fitCanvas(exact), scale: devicePixelRatio, is_focused: document.hasFocus() } });
  new ResizeObserver(([entry]) => {
    exact = entry.devicePixelContentBoxSize?.[0];
    measure();
  }).observe(canvas);
  for (const name of ["resize", "focus", "blur"]) addEventListener(name, measure);
  for (const name of ["resize", "scroll"]) visualViewport.addEventListener(name, measure);
  addEventListener("hashchange", () => {
    clearTimeout(linkTimer);
    send("follow", { address: location.href });
  });
  addEventListener("fullscreenchange", () => document.fullscreenElement || send("leaveFullScreen"));

  const sendEvents = (cause, ...events) => {
    const time = performance.timeOrigin + cause.timeStamp;
    send("events", { events, time, isGesture: GESTURES.includes(cause.type) && !cause.repeat });
  };
  listenToKeys(typing, () => isTyping, sendEvents);
  listenToPointers(canvas, sendEvents);
  canvas.addEventListener("pointerdown", (event) => {
    // On a phone, focus in the field would bring up the keyboard.
    if (event.pointerType !== "touch" && !isHandheld) typing.focus({ preventScroll: true });
  });
  if (navigator.maxTouchPoints > 0) sendEvents({ timeStamp: 0 }, TOUCH_SCREEN);

  // The program refuses a file that is too large, and needs only one byte too many to tell.
  const open = async (file) => {
    const bytes = file ? await file.slice(0, MAX_FILE_BYTES + 1).arrayBuffer() : new ArrayBuffer(0);
    send("receive", { name: file?.name ?? "", bytes }, [bytes]);
  };
  picker.onchange = picker.oncancel = () => open(picker.files[0]);
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    const text = event.dataTransfer.getData("text");
    if (event.dataTransfer.files.length > 0) open(event.dataTransfer.files[0]);
    else sendEvents(event, { Paste: text.replaceAll("\r\n", "\n") });
  });
}

start().catch((error) => stop(error.message, true));
