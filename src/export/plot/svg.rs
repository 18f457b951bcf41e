//! Draws a plot as SVG. Lengths are in units of a page 540 high, which is then scaled.

use glam::DVec2;

use super::{Backdrop, Mark, Plot, Series};

/// The smallest page. It grows along one side to the picture's shape.
const PAGE: DVec2 = DVec2::new(720.0, 540.0);
const FONT_SIZE: f64 = 15.0;
pub const INK: &str = "#1b1f24";

pub fn draw(plot: &Plot, [width, height]: [u32; 2]) -> String {
    let size = DVec2::new(width.into(), height.into());
    let page = size * (PAGE / size).max_element();
    let (legend, legend_height) = legend(plot, page.x - 100.0);
    let top_left = DVec2::new(76.0, 52.0 + legend_height);
    let has_scale = plot.backdrop.as_ref().is_some_and(|backdrop| backdrop.scale.is_some());
    let right_margin = if has_scale { 124.0 } else { 28.0 };
    let frame = Frame { plot, top_left, size: page - top_left - DVec2::new(right_margin, 60.0) };
    let [x, y] = top_left.to_array();
    let [w, h] = frame.size.to_array();
    let outline = format!(r#"x="{x}" y="{y}" width="{w:.2}" height="{h:.2}""#);
    let parts = [
        self::page([width, height], page),
        text(DVec2::new(x, 34.0), r#"font-size="20""#, &plot.title),
        format!(r#"<g transform="translate({x} 60)">{legend}</g>"#),
        frame.axes(),
        plot.backdrop.as_ref().map(|backdrop| frame.backdrop(backdrop)).unwrap_or_default(),
        plot.backdrop
            .as_ref()
            .and_then(|backdrop| frame.colour_scale(backdrop))
            .unwrap_or_default(),
        // The margin lets a mark on the frame show whole.
        format!(
            r#"<clipPath id="frame"><rect x="{}" y="{}" width="{:.2}" height="{:.2}"/></clipPath>"#,
            x - 5.0,
            y - 5.0,
            w + 10.0,
            h + 10.0
        ),
        format!(r#"<rect {outline} fill="none" stroke="{INK}" stroke-width="0.8"/>"#),
        r#"<g clip-path="url(#frame)">"#.into(),
        plot.series.iter().map(|series| frame.series(series)).collect(),
        "</g></svg>\n".into(),
    ];
    parts.join("\n")
}

/// The start of an SVG of `width` × `height` pixels, with a white background and a view box of
/// `page` units.
pub fn page([width, height]: [u32; 2], page: DVec2) -> String {
    [
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {:.3} {:.3}" font-family="Ubuntu, Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" fill="{INK}">"#,
            page.x, page.y
        ),
        format!(
            r#"<rect x="-1" y="-1" width="{:.0}" height="{:.0}" fill="white"/>"#,
            page.x + 3.0,
            page.y + 3.0
        ),
    ].join("\n")
}

/// The rectangle within the axes.
struct Frame<'a> {
    plot: &'a Plot,
    top_left: DVec2,
    size: DVec2,
}

impl Frame<'_> {
    /// The point of the page at the given fractions of the two axes.
    fn at(&self, x: f64, y: f64) -> DVec2 {
        self.top_left + DVec2::new(x, 1.0 - y) * self.size
    }

    fn axes(&self) -> String {
        let grid = |ends: [DVec2; 2]| {
            format!(r##"<path d="{}" stroke="#dfe3e8" stroke-width="0.8"/>"##, polyline(&ends))
        };
        let mut svg = String::new();
        let centred = r#"text-anchor="middle""#;
        for (value, name) in self.plot.x.ticks() {
            let x = self.plot.x.place(value);
            svg += &grid([self.at(x, 0.0) + 5.0 * DVec2::Y, self.at(x, 1.0)]);
            svg += &text(self.at(x, 0.0) + 21.0 * DVec2::Y, centred, &name);
        }
        for (value, name) in self.plot.y.ticks() {
            let y = self.plot.y.place(value);
            svg += &grid([self.at(0.0, y) - 5.0 * DVec2::X, self.at(1.0, y)]);
            svg += &text(self.at(0.0, y) + DVec2::new(-9.0, 5.0), r#"text-anchor="end""#, &name);
        }
        svg += &text(self.at(0.5, 0.0) + 45.0 * DVec2::Y, centred, &self.plot.x.label);
        let upright = format!(r#"{centred} transform="rotate(-90)""#);
        svg + &text(DVec2::new(-self.at(0.0, 0.5).y, 24.0), &upright, &self.plot.y.label)
    }

    fn series(&self, series: &Series) -> String {
        let run = |piece: &Vec<[f64; 2]>| {
            let points =
                piece.iter().map(|&[x, y]| self.at(self.plot.x.place(x), self.plot.y.place(y)));
            points.filter(|point| point.is_finite()).collect()
        };
        marks(series.mark, series.colour, &series.pieces.iter().map(run).collect::<Vec<_>>())
    }

    /// A bar of the shades of `backdrop` to the right of the axes, with their values.
    fn colour_scale(&self, backdrop: &Backdrop) -> Option<String> {
        let axis = backdrop.scale.as_ref()?;
        let top_left = self.at(1.0, 1.0) + 18.0 * DVec2::X;
        let bar = Frame { top_left, size: self.size.with_x(18.0), ..*self };
        let pixels = (1..backdrop.shades.len()).rev().map(|shade| shade as u8).collect();
        let mut svg = bar.backdrop(&Backdrop { width: 1, pixels, ..backdrop.clone() });
        for (value, name) in axis.ticks() {
            let at = bar.at(1.0, axis.place(value));
            let tick = polyline(&[at, at + 4.0 * DVec2::X]);
            svg += &format!(r#"<path d="{tick}" stroke="{INK}" stroke-width="0.8"/>"#);
            svg += &text(at + DVec2::new(8.0, 5.0), "", &name);
        }
        let middle = bar.at(1.0, 0.5);
        let upright = r#"text-anchor="middle" transform="rotate(-90)""#;
        Some(svg + &text(DVec2::new(-middle.y, middle.x + 72.0), upright, &axis.label))
    }

    /// One path for each shade, made of the runs of it along each row.
    fn backdrop(&self, backdrop: &Backdrop) -> String {
        let rows = backdrop.pixels.chunks(backdrop.width);
        let scale = self.size / DVec2::new(backdrop.width as f64, rows.len() as f64);
        let mut paths = vec![String::new(); backdrop.shades.len()];
        for (y, row) in rows.enumerate() {
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                paths[usize::from(run[0])] += &format!("M{x} {y}h{0}v1h-{0}z", run.len());
                x += run.len();
            }
        }
        let fill = |(path, shade): (&String, &([u8; 3], String))| {
            format!("<path fill=\"{}\" d=\"{path}\"/>\n", hex(shade.0))
        };
        format!(
            r#"<g shape-rendering="crispEdges" transform="matrix({} 0 0 {} {} {})">{}</g>"#,
            scale.x,
            scale.y,
            self.top_left.x,
            self.top_left.y,
            paths
                .iter()
                .zip(&backdrop.shades)
                .filter(|(path, _)| !path.is_empty())
                .map(fill)
                .collect::<String>()
        )
    }
}

/// The legend, in rows no wider than `width`, and its height.
fn legend(plot: &Plot, width: f64) -> (String, f64) {
    const ROW: f64 = 22.0;
    let swatch =
        |colour| format!(r#"<rect y="-11" width="24" height="12" fill="{}"/>"#, hex(colour));
    let sample = |series: &Series| {
        let places: &[f64] =
            if matches!(series.mark, Mark::Points | Mark::Rings) { &[12.0] } else { &[0.0, 24.0] };
        marks(series.mark, series.colour, &[places.iter().map(|&x| DVec2::new(x, -5.0)).collect()])
    };
    let shades = plot.backdrop.iter().flat_map(|backdrop| &backdrop.shades);
    let entries = (shades.map(|(colour, name)| (name, swatch(*colour))))
        .chain(plot.series.iter().map(|series| (&series.name, sample(series))));
    let mut svg = String::new();
    let mut x = 0.0;
    let mut y = 0.0;
    for (name, sample) in entries.filter(|entry| !entry.0.is_empty()) {
        // The reader's font is unknown, so this is a generous guess.
        let length = 48.0 + 0.5 * FONT_SIZE * name.chars().count() as f64;
        if x > 0.0 && x + length > width {
            (x, y) = (0.0, y + ROW);
        }
        let name = text(30.0 * DVec2::X, "", name);
        svg += &format!(r#"<g transform="translate({x} {y})">{sample}{name}</g>"#);
        x += length;
    }
    (svg, if x > 0.0 { y + ROW } else { 0.0 })
}

fn marks(mark: Mark, colour: [u8; 3], runs: &[Vec<DVec2>]) -> String {
    let colour = hex(colour);
    let circles = |radius: f64, fill: &str| {
        let circle =
            |p: &DVec2| format!(r#"<circle cx="{:.2}" cy="{:.2}" r="{radius}"/>"#, p.x, p.y);
        let circles: String = runs.iter().flatten().map(circle).collect();
        format!("<g fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"1.2\">{circles}</g>\n")
    };
    let lines = |style: &str| {
        let data: String = runs.iter().map(|run| polyline(run)).collect();
        format!(
            "<path fill=\"none\" stroke=\"{colour}\" stroke-linejoin=\"round\" {style} d=\"{data}\"/>\n"
        )
    };
    let solid = r#"stroke-width="2" stroke-linecap="round""#;
    match mark {
        Mark::Line => lines(solid),
        Mark::Dashed => lines(r#"stroke-width="1.3" stroke-dasharray="5 3""#),
        Mark::Points => circles(2.6, &colour),
        Mark::Rings => circles(2.8, "white"),
    }
}

fn polyline(points: &[DVec2]) -> String {
    let commands = std::iter::once('M').chain(std::iter::repeat('L'));
    commands.zip(points).map(|(command, p)| format!("{command}{:.2} {:.2}", p.x, p.y)).collect()
}

pub fn text(at: DVec2, attributes: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let content =
        content.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    format!("<text x=\"{:.2}\" y=\"{:.2}\" {attributes}>{content}</text>\n", at.x, at.y)
}

pub fn hex([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}
