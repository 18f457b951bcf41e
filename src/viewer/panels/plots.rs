//! A [`Plot`], the same that `ramula plot` writes, drawn live with a cursor.

use std::sync::Arc;

use egui::{Color32, ColorImage, Id, RichText, Sense, Ui, vec2};
use egui_plot::{GridMark, Line, LineStyle, PlotImage, PlotPoint, Points, VLine};

use super::theme::{self, BRIGHT, FAINT};
use crate::export::plot::{Axis, Backdrop, Mark, Plot};

/// A plot, with its backdrop in the form that egui takes.
pub struct LivePlot {
    plot: Plot,
    backdrop: Option<Arc<ColorImage>>,
}

impl From<Plot> for LivePlot {
    fn from(plot: Plot) -> Self {
        let backdrop = plot.backdrop.as_ref().map(|backdrop| {
            let shade = |&index: &u8| theme::rgb(backdrop.shades[usize::from(index)].0);
            let size = [backdrop.width, backdrop.pixels.len() / backdrop.width];
            Arc::new(ColorImage::new(size, backdrop.pixels.iter().map(shade).collect()))
        });
        Self { plot, backdrop }
    }
}

impl LivePlot {
    /// Draws it with a line at `x`, and a dot on that at `y`. Returns where it is pressed.
    pub fn show(&self, ui: &mut Ui, x: Option<f64>, y: Option<f64>) -> Option<[f64; 2]> {
        let Plot { title, x: across, y: up, series, .. } = &self.plot;
        let ([left, right], [bottom, top]) = (across.range, up.range);
        let id = Id::unique(title);
        // A finger that moves scrolls the panel.
        let has_touch = ui.input(|input| input.has_touch_screen());
        let texture = (self.backdrop.clone())
            .map(|image| ui.ctx().load_texture_cached("map", id, image, Default::default()));
        ui.label(RichText::new(title).size(13.0));
        let plot = egui_plot::Plot::new(id)
            .height(250.0)
            .sense(if has_touch { Sense::CLICK } else { Sense::CLICK | Sense::DRAG })
            .show_x(false)
            .show_y(false);
        let plot =
            plot.allow_zoom(false).allow_scroll(false).allow_drag(false).allow_boxed_zoom(false);
        let plot = plot
            .allow_axis_zoom_drag(false)
            .allow_double_click_reset(false)
            .grid_color(if texture.is_some() { egui::Color32::TRANSPARENT } else { theme::LINE });
        let plot =
            plot.x_grid_spacer(|_| grid(across)).y_grid_spacer(|_| grid(up)).y_axis_min_width(30.0);
        let plot = plot.x_axis_formatter(|mark, _| super::widgets::figures(mark.value));
        let plot = plot.y_axis_formatter(|mark, _| super::widgets::figures(mark.value));
        let shown = ui
            .scope(|ui| {
                ui.style_mut()
                    .text_styles
                    .insert(egui::TextStyle::Body, egui::FontId::proportional(11.5));
                plot.x_axis_label(&across.label).y_axis_label(&up.label).show(ui, |plot| {
                    plot.set_plot_bounds(egui_plot::PlotBounds::from_min_max(
                        [left, bottom],
                        [right, top],
                    ));
                    if let Some(texture) = &texture {
                        let middle = PlotPoint::new(left.midpoint(right), bottom.midpoint(top));
                        let size = vec2((right - left) as f32, (top - bottom) as f32);
                        plot.image(PlotImage::new("", texture, middle, size));
                    }
                    for series in series {
                        let colour = on_dark(series.colour);
                        for piece in series.pieces.iter().cloned() {
                            match series.mark {
                                Mark::Points | Mark::Rings => plot.points(
                                    Points::new("", piece)
                                        .color(colour)
                                        .radius(2.5)
                                        .filled(series.mark == Mark::Points),
                                ),
                                Mark::Dashed => plot.line(
                                    Line::new("", piece)
                                        .color(colour)
                                        .width(1.2)
                                        .style(LineStyle::Dashed { length: 4.0 }),
                                ),
                                Mark::Line => {
                                    plot.line(Line::new("", piece).color(colour).width(1.8))
                                }
                            }
                        }
                    }
                    if let Some(x) = x {
                        plot.vline(VLine::new("", x).color(theme::ACCENT).width(1.0));
                        for (radius, colour) in [(5.0, theme::WELL), (3.5, BRIGHT)] {
                            plot.points(
                                Points::new("", Vec::from_iter(y.map(|y| [x, y])))
                                    .color(colour)
                                    .radius(radius),
                            );
                        }
                    }
                })
            })
            .inner;
        self.legend(ui);
        shown.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, title));
        let pressed = shown
            .response
            .interact_pointer_pos()
            .filter(|_| !has_touch || shown.response.clicked());
        let pressed = shown.transform.value_from_position(pressed?);
        Some([pressed.x.clamp(left, right), pressed.y.clamp(bottom, top)])
    }

    fn legend(&self, ui: &mut Ui) {
        let series = self.plot.series.iter().map(|series| {
            let sign = match series.mark {
                Mark::Line => "—",
                Mark::Dashed => "--",
                Mark::Points => "●",
                Mark::Rings => "○",
            };
            (sign, on_dark(series.colour), &series.name)
        });
        let shades = self.plot.backdrop.iter().flat_map(|backdrop| &backdrop.shades);
        let samples = self.plot.backdrop.as_ref().and_then(scale_samples).unwrap_or_default();
        let entries =
            samples.iter().chain(shades).map(|(colour, name)| ("■", theme::rgb(*colour), name));
        let entries = entries.chain(series);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(14.0, 0.0);
            for (sign, colour, name) in entries.filter(|entry| !entry.2.is_empty()) {
                let mut job = egui::text::LayoutJob::default();
                for (text, gap, colour) in [(sign, 0.0, colour), (name, 5.0, FAINT)] {
                    job.append(
                        text,
                        gap,
                        egui::TextFormat::simple(egui::FontId::proportional(12.0), colour),
                    );
                }
                ui.add(egui::Label::new(job).extend());
            }
        });
    }
}

/// Stands where a plot will, with `text`, and asks for another look soon.
pub fn placeholder(ui: &mut Ui, text: &str) {
    ui.add_sized([ui.available_width(), 300.0], egui::Label::new(RichText::new(text).weak()));
    ui.ctx().request_repaint_after_secs(0.05);
}

/// A colour that was chosen for paper, made light enough for the panel.
fn on_dark(colour: [u8; 3]) -> Color32 {
    theme::rgb(colour).lerp_to_gamma(Color32::WHITE, 0.3)
}

/// Five shades of the colour scale of `backdrop`, with their values.
fn scale_samples(backdrop: &Backdrop) -> Option<Vec<([u8; 3], String)>> {
    let [low, high] = backdrop.scale.as_ref()?.range;
    let shades = &backdrop.shades[1..];
    let sample = |step: usize| {
        let value = low + (high - low) * step as f64 / 4.0;
        (shades[step * (shades.len() - 1) / 4].0, format!("{value:.2}"))
    };
    Some((0..=4).map(sample).collect())
}

/// Up to seven of an axis's own ticks.
fn grid(axis: &Axis) -> Vec<GridMark> {
    let [least, most] = axis.range;
    let step = axis.step.unwrap_or((most - least) / 4.0);
    let step = step * ((most - least) / step / 7.0).ceil();
    let multiples = (least / step - 1e-9).ceil() as i32..=(most / step + 1e-9).floor() as i32;
    // egui_plot fades the labels of ticks that it believes to be close.
    multiples.map(|k| GridMark { value: f64::from(k) * step, step_size: most - least }).collect()
}
