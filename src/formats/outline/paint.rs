//! Paint, and what is left of it when later paint covers earlier.

use resvg::usvg;

use crate::families::window::Shape;
use crate::scene::palette::Rgb;

/// Paint with a lower opacity counts as invisible.
const FAINTEST: f32 = 0.01;
/// Paint at least this opaque hides what lies under it.
const OPAQUE: f32 = 0.9;
/// Colours this close in each channel look alike.
const ALIKE: u8 = 6;
/// A mask value below this, out of 1, counts as hiding the drawing.
const DIMMEST: f32 = 0.1;

/// A fill or a stroke that can be seen.
pub struct Paint {
    /// One colour or a gradient's, each with its opacity.
    stops: Vec<(Rgb, f32)>,
}

impl Paint {
    pub fn of(paint: &usvg::Paint, opacity: f32) -> Option<Self> {
        let rgb = |colour: usvg::Color| [colour.red, colour.green, colour.blue];
        let stop = |stop: &usvg::Stop| (rgb(stop.color()), opacity * stop.opacity().get());
        let stops: Vec<_> = match paint {
            usvg::Paint::Color(colour) => vec![(rgb(*colour), opacity)],
            usvg::Paint::LinearGradient(gradient) => gradient.stops().iter().map(stop).collect(),
            usvg::Paint::RadialGradient(gradient) => gradient.stops().iter().map(stop).collect(),
            // A pattern is taken to have both dark and light in it.
            usvg::Paint::Pattern(_) => vec![([0; 3], opacity), ([u8::MAX; 3], opacity)],
        };
        stops.iter().any(|stop| stop.1 >= FAINTEST).then_some(Self { stops })
    }

    /// Its colour, if it is opaque and has only one.
    pub fn solid(&self) -> Option<Rgb> {
        let colour = self.stops.first()?.0;
        (self.is_opaque() && self.is_like(colour)).then_some(colour)
    }

    pub fn is_like(&self, colour: Rgb) -> bool {
        self.stops.iter().all(|stop| (0..3).all(|i| stop.0[i].abs_diff(colour[i]) <= ALIKE))
    }

    pub fn is_opaque(&self) -> bool {
        self.stops.iter().all(|stop| stop.1 >= OPAQUE)
    }

    /// Whether a mask lets a drawing through this paint: by its lightness, or by opacity alone.
    pub fn reveals(&self, by_light: bool) -> bool {
        let light = |[r, g, b]: [f32; 3]| (0.2126 * r + 0.7152 * g + 0.0722 * b) / 255.0;
        self.stops.iter().any(|&(colour, opacity)| {
            opacity * if by_light { light(colour.map(f32::from)) } else { 1.0 } >= DIMMEST
        })
    }
}

/// One step in painting a region.
pub enum Coat {
    Add(Shape),
    Erase(Shape),
}

impl Coat {
    /// What is left after all of `coats`, from the first to the last.
    pub fn result(coats: &[Self]) -> Shape {
        Self::added_and_erased(coats)[0].clone()
    }

    /// The area that `coats` leave painted, and the area that they erase. Divide and conquer avoids
    /// quadratic time on a drawing of thousands of regions.
    fn added_and_erased(coats: &[Self]) -> [Shape; 2] {
        let shapes = coats.iter().map(|(Self::Add(shape) | Self::Erase(shape))| shape);
        match coats.iter().filter(|coat| matches!(coat, Self::Add(_))).count() {
            0 => [Shape::default(), Shape::union(shapes)],
            all if all == coats.len() => [Shape::union(shapes), Shape::default()],
            _ => {
                let (under, over) = coats.split_at(coats.len() / 2);
                let [under, over] = [under, over].map(Self::added_and_erased);
                let kept = under[0].minus(&over[1]);
                [Shape::union([&kept, &over[0]]), Shape::union([&under[1], &over[1]])]
            }
        }
    }
}
