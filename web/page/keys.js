// Turns the keyboard's and the clipboard's events into egui's, in the form that serde gives them.

const IS_MAC = /Mac|iPhone|iPad/.test(navigator.userAgent);
const KEYS = {
  " ": "Space", "+": "Plus", "-": "Minus", "=": "Equals", "[": "OpenBracket", "]": "CloseBracket", "?": "Questionmark",
};
// With Ctrl or Cmd, only these keys are taken from the browser.
const SHORTCUTS = /^([aeosyz]|Arrow.*|Backspace|Delete|Home|End|Enter)$/i;

export const modifiersOf = ({ altKey = false, ctrlKey = false, shiftKey = false, metaKey = false }) => ({
  alt: altKey, ctrl: ctrlKey, shift: shiftKey, mac_cmd: IS_MAC && metaKey, command: IS_MAC ? metaKey : ctrlKey,
});

function keyEvent(event, name, pressed) {
  const key = KEYS[name] ?? (/^\d$/.test(name) ? `Num${name}` : name.length === 1 ? name.toUpperCase() : name);
  return { Key: { key, physical_key: null, pressed, repeat: false, modifiers: modifiersOf(event) } };
}

const stroke = (name) => [keyEvent({}, name, true), keyEvent({}, name, false)];

// Whether the browser keeps a key: its own shortcuts, Back and Forward, and Tab where that leaves a frame.
function isBrowsers(event, isTyping) {
  const isCommand = modifiersOf(event).command && !event.altKey;
  if (event.key.startsWith("Arrow") && (event.altKey || event.metaKey)) return !isTyping;
  if (event.key === "Tab") return self !== top && !isTyping;
  return isCommand ? !SHORTCUTS.test(event.key) : /^(F5|F11|F12|Browser.*)$/.test(event.key);
}

// Calls `send` with the keys, the clipboard's events, and what is typed into the unseen field `typing`.
// `isTyping` tells whether a box of the panels has the keyboard.
export function listenToKeys(typing, isTyping, send) {
  addEventListener("keydown", (event) => {
    if (event.isComposing || event.keyCode === 229 || ["Dead", "Unidentified", "Process"].includes(event.key)) return;
    if (isBrowsers(event, isTyping())) return;
    event.preventDefault();
    const isText = [...event.key].length === 1 && !(modifiersOf(event).command && !event.altKey);
    send(event, { ModifiersChanged: modifiersOf(event) }, keyEvent(event, event.key, true), ...(isText ? [{ Text: event.key }] : []));
  });
  addEventListener("keyup", (event) => {
    send(event, { ModifiersChanged: modifiersOf(event) }, keyEvent(event, event.key, false));
  });

  // A phone's keyboard and a composed character come only as text. A word is rewritten while it
  // is composed, so each change takes back what no longer stands and types the rest.
  let sent = [];
  const forget = () => ([typing.value, sent] = ["", []]);
  const takeText = (event) => {
    const text = [...typing.value];
    let same = 0;
    while (same < sent.length && sent[same] === text[same]) same++;
    const added = text.slice(same).join("");
    send(event, ...sent.slice(same).flatMap(() => stroke("Backspace")), ...(added ? [{ Text: added }] : []));
    sent = text;
    if (!event.isComposing) forget();
  };
  typing.addEventListener("input", takeText);
  typing.addEventListener("compositionend", takeText);
  // A press may move the caret, so it ends the word.
  addEventListener("pointerdown", forget, true);
  typing.addEventListener("beforeinput", (event) => {
    const name = { deleteContentBackward: "Backspace", insertLineBreak: "Enter" }[event.inputType];
    if (!name || !event.cancelable) return;
    event.preventDefault();
    forget();
    send(event, ...stroke(name));
  });
  addEventListener("paste", (event) => {
    event.preventDefault();
    send(event, { Paste: event.clipboardData.getData("text").replaceAll("\r\n", "\n") });
  });
  addEventListener("copy", (event) => send(event, "Copy"));
  addEventListener("cut", (event) => send(event, "Cut"));
}
