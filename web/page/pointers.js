// Turns the events of the mouse, the wheel and fingers into egui's.

import { modifiersOf } from "./keys.js";

// In the order of the bits of `buttons`.
const BUTTONS = ["Primary", "Secondary", "Middle"];
// Two taps are a double tap within so many milliseconds and pixels.
const DOUBLE_TAP = { time: 300, reach: 28 };
// The milliseconds without a touch after which a frame gives swipes back to the page around it.
const RELEASE = 4000;

const placeOf = (event) => ({ x: event.clientX, y: event.clientY });
const touch = (id, phase, pos) => ({ Touch: { device_id: 0, id, phase, pos, force: null } });
const button = (event, pos, button, pressed) => ({ PointerButton: { pos, button, pressed, modifiers: modifiersOf(event) } });

// It tells egui of a touch screen before the first touch, whose swipe a slider would otherwise take.
export const TOUCH_SCREEN = touch(0, "Cancel", { x: 0, y: 0 });

// A second button comes as a move, so the buttons are told by what has changed.
function mouse() {
  let held = 0;
  return (event) => {
    const changed = held ^ event.buttons;
    held = event.buttons;
    const presses = BUTTONS.flatMap((name, bit) => changed >> bit & 1 ? [button(event, placeOf(event), name, Boolean(held >> bit & 1))] : []);
    return [{ PointerMoved: placeOf(event) }, ...presses];
  };
}

// egui's pointer follows the finger that has been down the longest, and stays pressed until the last lifts.
function fingers() {
  const down = new Map();
  let [offset, pos, isPinch, lastTap] = [];
  const shift = (from, to) => (offset = { x: to.x - from.x, y: to.y - from.y });
  return (event, phase) => {
    const [id, place] = [event.pointerId, placeOf(event)];
    if (phase !== "Start" && !down.has(id)) return [];
    down.set(id, place);
    const [isLead, isAlone, lifts] = [down.keys().next().value === id, down.size === 1, phase === "End" || phase === "Cancel"];
    if (phase === "Start") {
      isPinch = !isAlone;
      const isSecondTap = lastTap && event.timeStamp - lastTap.time < DOUBLE_TAP.time &&
        Math.hypot(place.x - lastTap.pos.x, place.y - lastTap.pos.y) < DOUBLE_TAP.reach;
      if (isAlone) shift(place, isSecondTap ? lastTap.pos : place);
    }
    // A cancelled touch has no place.
    if (isLead && phase !== "Cancel") pos = { x: place.x + offset.x, y: place.y + offset.y };
    const events = [touch(id, lifts && isPinch ? "Cancel" : phase, place), { PointerMoved: pos }];
    if (isAlone && phase !== "Move") events.push(button(event, pos, "Primary", !lifts));
    if (lifts) {
      down.delete(id);
      lastTap = { pos, time: event.timeStamp };
      if (isAlone) events.push("PointerGone");
      else if (isLead) shift(down.values().next().value, pos);
    }
    return events;
  };
}

// Calls `send` with the events of `canvas`. In a frame, the wheel and upright swipes scroll the page
// around it until the reader clicks or taps the canvas.
export function listenToPointers(canvas, send) {
  const [ofMouse, ofFingers] = [mouse(), fingers()];
  let [isEngaged, release, start] = [];
  const engage = (is) => document.body.classList.toggle("passive", !(isEngaged = is || self === top));
  engage(false);

  const pointer = (phase) => (event) => {
    const isTouch = event.pointerType === "touch";
    if (phase === "Start") {
      canvas.setPointerCapture(event.pointerId);
      event.preventDefault();
      clearTimeout(release);
      start = event.isPrimary && placeOf(event);
    } else if (phase === "End") {
      engage(true);
      clearTimeout(release);
      if (isTouch && event.isPrimary) release = setTimeout(() => engage(Boolean(document.fullscreenElement)), RELEASE);
    }
    const scrolls = isTouch && !isEngaged && start && Math.abs(event.clientY - start.y) > Math.abs(event.clientX - start.x);
    if (phase === "Move" && scrolls) return;
    send(event, { ModifiersChanged: modifiersOf(event) }, ...(isTouch ? ofFingers : ofMouse)(event, phase));
  };
  canvas.onpointerdown = pointer("Start");
  canvas.onpointermove = pointer("Move");
  canvas.onpointerup = pointer("End");
  canvas.onpointercancel = pointer("Cancel");
  canvas.onpointerleave = (event) => {
    if (event.pointerType === "touch") return;
    engage(false);
    send(event, "PointerGone");
  };
  canvas.oncontextmenu = (event) => event.preventDefault();
  // The click that follows a tap would take the focus from the field that has just been given it.
  canvas.addEventListener("touchend", (event) => event.cancelable && event.preventDefault());
  canvas.addEventListener("wheel", (event) => {
    if (!isEngaged && !event.ctrlKey && !event.metaKey) {
      return document.querySelector("#hint").animate({ opacity: [1, 1, 0] }, 1200);
    }
    event.preventDefault();
    // Firefox gives pixels, as other browsers do, only if the deltas are read before their mode.
    const delta = { x: -event.deltaX, y: -event.deltaY };
    const unit = ["Point", "Line", "Page"][event.deltaMode];
    send(event, { MouseWheel: { unit, delta, phase: "Move", source: "Unknown", modifiers: modifiersOf(event) } });
  }, { passive: false });
}
