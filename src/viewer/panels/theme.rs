//! The window's colours and type: dark and quiet, with one accent, so that the tree stands out.

use egui::{Color32, CornerRadius, FontFamily, FontId, Margin, Shadow, Stroke, TextStyle, vec2};

/// The panels' background. It is the window's clear colour, so the panels themselves have no fill.
pub const PANEL: Color32 = Color32::from_rgb(0x13, 0x18, 0x21);
/// The background of dialogs, menus and notices.
pub const CARD: Color32 = Color32::from_rgb(0x1a, 0x20, 0x2b);
/// The background of text fields and plots.
pub const WELL: Color32 = Color32::from_rgb(0x0d, 0x11, 0x18);
pub const RAISED: Color32 = Color32::from_rgb(0x25, 0x2d, 0x3a);
pub const LINE: Color32 = Color32::from_rgb(0x31, 0x3a, 0x49);
pub const FAINT: Color32 = Color32::from_rgb(0x8d, 0x98, 0xa9);
pub const TEXT: Color32 = Color32::from_rgb(0xcd, 0xd4, 0xdf);
pub const BRIGHT: Color32 = Color32::from_rgb(0xf4, 0xf6, 0xfa);
pub const ACCENT: Color32 = Color32::from_rgb(0xf0, 0xc0, 0x6a);
/// The background of selected items.
pub const GLOW: Color32 = Color32::from_rgb(0x3a, 0x34, 0x28);
pub const ALARM: Color32 = Color32::from_rgb(0xff, 0x93, 0x87);

/// The height of a button for a mouse, in points.
const TARGET: f32 = 24.0;

pub fn rgb([r, g, b]: [u8; 3]) -> Color32 {
    Color32::from_rgb(r, g, b)
}

/// The frame of a notice or a dialog.
pub fn card(margin: impl Into<Margin>) -> egui::Frame {
    egui::Frame::new()
        .fill(CARD)
        .stroke(Stroke::new(1.0, LINE))
        .corner_radius(8)
        .inner_margin(margin)
}

pub fn install(context: &egui::Context) {
    let mut fonts = egui::FontDefinitions::default();
    // The text face has no arrows.
    fonts.families.entry(FontFamily::Proportional).or_default().push("Hack".into());
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.text_styles = [
            (TextStyle::Small, FontId::proportional(12.0)),
            (TextStyle::Body, FontId::proportional(14.0)),
            (TextStyle::Button, FontId::proportional(14.0)),
            (TextStyle::Heading, FontId::proportional(20.0)),
            (TextStyle::Monospace, FontId::monospace(12.5)),
        ]
        .into();
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.interact_size = vec2(36.0, TARGET);
        style.spacing.tooltip_width = 340.0;
        style.visuals = visuals();
    });
}

/// Makes all controls large enough for a finger, and lets a tap move further than a click.
#[cfg(any(target_family = "wasm", test))]
pub fn suit_fingers(context: &egui::Context) {
    context.all_styles_mut(|style| style.spacing.interact_size = vec2(44.0, TARGET + 12.0));
    context.options_mut(|options| options.input_options.max_click_dist = 10.0);
}

/// The extra height of a control on a touch device, in points. It is 0 for a mouse.
pub fn for_fingers(ui: &egui::Ui) -> f32 {
    ui.ctx().global_style().spacing.interact_size.y - TARGET
}

fn visuals() -> egui::Visuals {
    let mut visuals = egui::Visuals {
        weak_text_color: Some(FAINT),
        extreme_bg_color: WELL,
        panel_fill: PANEL,
        window_fill: CARD,
        window_stroke: Stroke::new(1.0, LINE),
        window_shadow: Shadow::NONE,
        popup_shadow: Shadow::NONE,
        menu_corner_radius: CornerRadius::same(8),
        error_fg_color: ALARM,
        ..egui::Visuals::dark()
    };
    visuals.selection.bg_fill = GLOW;
    visuals.selection.stroke = Stroke::new(1.0, ACCENT);
    // A blinking cursor would keep the window awake.
    visuals.text_cursor.blink = false;
    visuals.text_cursor.stroke.color = ACCENT;
    let egui::style::Widgets { noninteractive, inactive, hovered, active, open } =
        &mut visuals.widgets;
    for (widget, fill, text) in [
        (&mut *noninteractive, PANEL, TEXT),
        (inactive, RAISED, TEXT),
        (hovered, LINE, BRIGHT),
        (active, LINE, BRIGHT),
        (open, LINE, BRIGHT),
    ] {
        (widget.bg_fill, widget.weak_bg_fill, widget.fg_stroke.color) = (fill, fill, text);
        (widget.bg_stroke, widget.expansion) = (Stroke::NONE, 0.0);
        widget.corner_radius = CornerRadius::same(6);
    }
    noninteractive.bg_stroke = Stroke::new(1.0, RAISED);
    visuals
}
