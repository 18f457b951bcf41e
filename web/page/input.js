// Turns the page's events into egui's, in the form that serde gives them.

const IS_MAC = /Mac|iPhone|iPad/.test(navigator.userAgent);
const BUTTONS = ["Primary", "Middle", "Secondary"];
const KEYS = {
  " ": "Space", "+": "Plus", "-": "Minus", "=": "Equals", "[": "OpenBracket", "]": "CloseBracket", "?": "Questionmark",
};
// With Ctrl or Cmd, only these keys are taken from the browser.
const SHORTCUTS = /^([aeosyz]|Arrow.*|Backspace|Delete|Home|End|Enter)$/i;

const modifiersOf = ({ altKey, ctrlKey, shiftKey, metaKey }) => ({
  alt: altKey, ctrl: ctrlKey, shift: shiftKey, mac_cmd: IS_MAC && metaKey, command: IS_MAC ? metaKey : ctrlKey,
});

function keyEvent(event, name, pressed) {
  const key = KEYS[name] ?? (/^\d$/.test(name) ? `Num${name}` : name.length === 1 ? name.toUpperCase() : name);
  return { Key: { key, physical_key: null, pressed, repeat: false, modifiers: modifiersOf(event) } };
}

// Calls `send` with the events of `canvas`, and with what is typed into the unseen field `typing`.
export function listen(canvas, typing, hasKeyboard, send) {
  const pointer = (phase) => (event) => {
    const [pos, modifiers] = [{ x: event.clientX, y: event.clientY }, modifiersOf(event)];
    const isTouch = event.pointerType === "touch";
    const events = [{ ModifiersChanged: modifiers }];
    if (isTouch) events.push({ Touch: { device_id: 0, id: event.pointerId, phase, pos, force: null } });
    if (event.isPrimary) {
      events.push({ PointerMoved: pos });
      const button = BUTTONS[Math.max(event.button, 0)];
      if (phase !== "Move") events.push({ PointerButton: { pos, button, pressed: phase === "Start", modifiers } });
      if (isTouch && (phase === "End" || phase === "Cancel")) events.push("PointerGone");
    }
    if (phase === "Start") {
      canvas.setPointerCapture(event.pointerId);
      if (hasKeyboard) typing.focus();
      event.preventDefault();
    }
    send(...events);
  };
  canvas.onpointerdown = pointer("Start");
  canvas.onpointermove = pointer("Move");
  canvas.onpointerup = pointer("End");
  canvas.onpointercancel = pointer("Cancel");
  canvas.onpointerleave = (event) => event.isPrimary && send("PointerGone");
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const unit = ["Point", "Line", "Page"][event.deltaMode];
    const delta = { x: -event.deltaX, y: -event.deltaY };
    send({ MouseWheel: { unit, delta, phase: "Move", source: "Unknown", modifiers: modifiersOf(event) } });
  }, { passive: false });

  addEventListener("keydown", (event) => {
    if (event.isComposing || ["Dead", "Unidentified", "Process"].includes(event.key)) return;
    const isCommand = modifiersOf(event).command && !event.altKey;
    if (isCommand ? !SHORTCUTS.test(event.key) : /^F(5|11|12)$/.test(event.key)) return;
    event.preventDefault();
    const text = [...event.key].length === 1 && !isCommand ? [{ Text: event.key }] : [];
    send({ ModifiersChanged: modifiersOf(event) }, keyEvent(event, event.key, true), ...text);
  });
  addEventListener("keyup", (event) => {
    send({ ModifiersChanged: modifiersOf(event) }, keyEvent(event, event.key, false));
  });

  // A phone's keyboard and a composed character come only as text.
  const takeText = (event) => {
    if (event.isComposing || !typing.value) return;
    send({ Text: typing.value });
    typing.value = "";
  };
  typing.addEventListener("input", takeText);
  typing.addEventListener("compositionend", takeText);
  typing.addEventListener("beforeinput", (event) => {
    const name = { deleteContentBackward: "Backspace", insertLineBreak: "Enter" }[event.inputType];
    if (!name) return;
    event.preventDefault();
    const plain = { altKey: false, ctrlKey: false, shiftKey: false, metaKey: false };
    send(keyEvent(plain, name, true), keyEvent(plain, name, false));
  });
  addEventListener("paste", (event) => {
    event.preventDefault();
    send({ Paste: event.clipboardData.getData("text").replaceAll("\r\n", "\n") });
  });
  addEventListener("copy", () => send("Copy"));
  addEventListener("cut", () => send("Cut"));
}
