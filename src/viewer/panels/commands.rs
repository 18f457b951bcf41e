//! What keys and buttons can ask for. One table gives the keys, the tooltips and the key list.

use egui::{Key, KeyboardShortcut, Modifiers, RichText, Ui};

use super::theme::{BRIGHT, FAINT};
use crate::formats::storage::IN_BROWSER;
use crate::scene::Layer;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Play,
    /// Moves the timeline by this many steps, each 1/180 of its range or one level of growth.
    Step(f64),
    /// Goes to the next critical angle in this direction.
    Landmark(f64),
    Grow,
    /// Zooms about the middle by e to this power.
    Zoom(f64),
    Dive,
    Fit,
    Toggle(Layer),
    Gallery,
    Variants,
    Surprise,
    Keyframe,
    Open,
    Restore,
    Save,
    Export,
    Screenshot,
    Copy,
    CopyLink,
    Score,
    Undo,
    Redo,
    Measure,
    HidePanels,
    FullScreen,
    Escape,
    Keys,
    Quit,
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn shifted(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::SHIFT, key)
}

const fn control(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const REDO: KeyboardShortcut =
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z);

/// Each line of the key list, with its keys.
const KEYS: &[(&str, &[(KeyboardShortcut, Command)])] = &[
    ("Play or pause", &[(plain(Key::Space), Command::Play)]),
    (
        "Step the timeline",
        &[
            (plain(Key::ArrowLeft), Command::Step(-1.0)),
            (plain(Key::ArrowRight), Command::Step(1.0)),
        ],
    ),
    (
        "Step it finely",
        &[
            (shifted(Key::ArrowLeft), Command::Step(-0.1)),
            (shifted(Key::ArrowRight), Command::Step(0.1)),
        ],
    ),
    (
        "Go to a critical angle",
        &[
            (plain(Key::OpenBracket), Command::Landmark(-1.0)),
            (plain(Key::CloseBracket), Command::Landmark(1.0)),
        ],
    ),
    ("Grow the tree again", &[(plain(Key::R), Command::Grow)]),
    (
        "Zoom on the middle",
        &[
            (plain(Key::Minus), Command::Zoom(-0.25)),
            (plain(Key::Plus), Command::Zoom(0.25)),
            (plain(Key::Equals), Command::Zoom(0.25)),
        ],
    ),
    ("Dive towards a tip, or stop", &[(plain(Key::D), Command::Dive)]),
    ("Fit the tree", &[(plain(Key::Num0), Command::Fit), (plain(Key::Home), Command::Fit)]),
    ("Browse the presets", &[(plain(Key::G), Command::Gallery)]),
    ("Show trees near this one", &[(plain(Key::V), Command::Variants)]),
    ("Make a new tree at random", &[(plain(Key::N), Command::Surprise)]),
    ("Add a keyframe of this scene", &[(plain(Key::K), Command::Keyframe)]),
    ("Show the numbers and plots", &[(plain(Key::M), Command::Measure)]),
    ("Hide the panels", &[(plain(Key::H), Command::HidePanels)]),
    (
        "Fill the screen with the tree",
        &[(plain(Key::F), Command::FullScreen), (plain(Key::F11), Command::FullScreen)],
    ),
    ("Bring the panels back", &[(plain(Key::Escape), Command::Escape)]),
    ("Open a file", &[(control(Key::O), Command::Open)]),
    ("Restore the last session's scene", &[(control(Key::R), Command::Restore)]),
    ("Save the scene", &[(control(Key::S), Command::Save)]),
    ("Export a picture, a video or a mesh", &[(control(Key::E), Command::Export)]),
    ("Save a screenshot", &[(plain(Key::S), Command::Screenshot)]),
    ("Copy as a command line", &[(plain(Key::C), Command::Copy)]),
    ("Copy as a link", &[(plain(Key::L), Command::CopyLink)]),
    ("Score the graphics card", &[(plain(Key::B), Command::Score)]),
    ("Undo", &[(control(Key::Z), Command::Undo)]),
    ("Redo", &[(REDO, Command::Redo), (control(Key::Y), Command::Redo)]),
    (
        "List the keys",
        &[(plain(Key::Questionmark), Command::Keys), (plain(Key::F1), Command::Keys)],
    ),
    ("Quit", &[(control(Key::Q), Command::Quit)]),
];

const LAYER_KEYS: [Key; Layer::ALL.len()] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8];

const DROP: &str = "Drop it here";

/// The lines of the key list that are no single command.
const GESTURES: &[(&str, &str)] = &[
    ("Set an angle and a ratio", "Drag a handle"),
    ("The same for one side", "Shift+Drag it"),
    ("Pan, or orbit a tree in space", "Drag"),
    ("Pan a tree in space", "Shift+Drag"),
    ("Zoom at the pointer", "Wheel"),
    ("Pan and zoom by touch", "Two fingers"),
    ("Steer a dive", "Pointer or finger"),
    ("Fit the tree", "Double click or tap"),
    ("Mark a branch", "Click or tap"),
    ("Scrub without snapping", "Shift+Drag"),
    ("Open a file", DROP),
    ("Open a link or an L-system", "Paste it"),
    ("Show or hide a layer", "1 to 8"),
];

impl Command {
    /// The commands whose keys were pressed. While a widget has the keyboard, only Open, Save,
    /// Export and Quit count.
    pub fn pressed(context: &egui::Context) -> Vec<Self> {
        let layers = LAYER_KEYS.map(plain).into_iter().zip(Layer::ALL.map(Self::Toggle));
        let mut keys: Vec<_> =
            KEYS.iter().flat_map(|(_, keys)| keys.iter().copied()).chain(layers).collect();
        if context.egui_wants_keyboard_input() {
            keys.retain(|(_, command)| {
                matches!(command, Self::Open | Self::Save | Self::Export | Self::Quit)
            });
        }
        // A shortcut without Shift also matches when Shift is held, so those with Shift are tested
        // first.
        keys.sort_by_key(|(shortcut, _)| !shortcut.modifiers.shift);
        context.input_mut(|input| {
            let presses = |(shortcut, command): (KeyboardShortcut, Self)| {
                std::iter::repeat_n(
                    command,
                    input.count_and_consume_key(shortcut.modifiers, shortcut.logical_key),
                )
            };
            keys.into_iter().flat_map(presses).collect()
        })
    }

    /// What it does, and its key.
    pub fn tooltip(self, context: &egui::Context) -> String {
        let line = KEYS
            .iter()
            .find_map(|(text, keys)| Some((text, keys.iter().find(|key| key.1 == self)?.0)));
        line.map_or(String::new(), |(text, shortcut)| {
            format!("{text} ({})", spelt(context, shortcut))
        })
    }
}

fn spelt(context: &egui::Context, shortcut: KeyboardShortcut) -> String {
    let key = match shortcut.logical_key {
        Key::ArrowLeft => "←",
        Key::ArrowRight => "→",
        key => key.symbol_or_name(),
    };
    let modifiers = egui::ModifierNames::NAMES.format(&shortcut.modifiers, context.os().is_mac());
    if modifiers.is_empty() { key.into() } else { format!("{modifiers}+{key}") }
}

pub fn key_list(ui: &mut Ui, takes_drops: bool) {
    let spell = |keys: &[(KeyboardShortcut, Command)]| {
        keys.iter()
            .filter(|key| !IN_BROWSER || key.0.logical_key != Key::F11)
            .take(2)
            .map(|key| spelt(ui.ctx(), key.0))
            .collect::<Vec<_>>()
            .join("   ")
    };
    let gestures = GESTURES.iter().filter(|gesture| takes_drops || gesture.1 != DROP);
    let gestures = gestures.map(|&(text, how)| (text, how.to_owned()));
    let keys = KEYS
        .iter()
        .filter(|(_, keys)| !IN_BROWSER || !matches!(keys[0].1, Command::Restore | Command::Quit));
    let lines: Vec<_> = gestures.chain(keys.map(|(text, keys)| (*text, spell(keys)))).collect();

    ui.spacing_mut().item_spacing = egui::vec2(40.0, 2.0);
    ui.spacing_mut().interact_size.y = 22.0;
    let count = if ui.available_width() < 500.0 { 1 } else { 2 };
    ui.columns(count, |columns| {
        for (column, lines) in columns.iter_mut().zip(lines.chunks(lines.len().div_ceil(count))) {
            for (text, keys) in lines {
                egui::Sides::new().shrink_left().truncate().show(
                    column,
                    |ui| ui.label(RichText::new(*text).color(FAINT)),
                    |ui| ui.label(RichText::new(keys).color(BRIGHT)),
                );
            }
        }
    });
}
