//! The map of the (θ, r) plane, coloured by whether the tips meet.

use super::figures::{angle_axis, graph};
use super::{Axis, Backdrop, COLOURS, Mark, Plot, Series};
use crate::error::Result;
use crate::gpu::{self, Gpu};
use crate::theory::contact;

const RATIOS: [f64; 2] = [0.475, 0.725];
/// The number of shades for tips that do not meet. Each is for about half the gap of the one
/// before.
const BANDS: u8 = 12;

/// A family of trees with one angle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Angles {
    /// θ to the left and θ to the right
    #[default]
    Symmetric,
    /// θ to the left and 180° − θ to the right
    Supplementary,
}

impl Angles {
    /// The left and right turns of the family's tree at `theta`.
    pub fn turns(self, theta: f64) -> [f64; 2] {
        [theta, if self == Self::Symmetric { theta } else { 180.0 - theta }]
    }
}

/// The map, with `size` pixels within its axes.
pub async fn plot(gpu: &Gpu, angles: Angles, [width, height]: [u32; 2]) -> Result<Plot> {
    let column = |x: u32| angles.turns(180.0 * (f64::from(x) + 0.5) / f64::from(width));
    let columns: Vec<_> = (0..width).map(column).collect();
    let scales = gpu::map::parting_scales(gpu, &columns, RATIOS, height).await?;
    let band =
        |scale: f32| if scale == 0.0 { 0 } else { (1.0 - scale.log2()).min(BANDS.into()) as u8 };
    let apart = (1..=BANDS).map(|band| {
        let colour = colorous::YELLOW_ORANGE_BROWN.eval_continuous(0.055 * f64::from(band - 1));
        let name = match band {
            2 => "far apart",
            BANDS => "nearly meeting",
            _ => "",
        };
        (colour.into_array(), name.into())
    });
    let shades = apart.rev().chain([([23, 48, 84], "the tips meet".into())]).rev().collect();
    let (title, label, series) = match angles {
        Angles::Symmetric => {
            let curve = graph(0.0, 180.0, contact::contact_ratio);
            let series = Series::new("contact ratio", Mark::Dashed, [120, 200, 255], curve);
            ("symmetric trees", "branching angle θ (degrees)", series)
        }
        Angles::Supplementary => {
            let dragon = |theta| Ok([theta, contact::ratio_for(angles.turns(theta), 1.0)?]);
            let points = [45.0, 60.0].into_iter().map(dragon).collect::<Result<_>>()?;
            let series = Series::new("the dragons' first contact", Mark::Rings, COLOURS[2], points);
            ("trees with angles θ and 180° − θ", "left angle θ (degrees)", series)
        }
    };
    let pixels = scales.into_iter().map(band).collect();
    Ok(Plot {
        title: format!("Where the tips meet in {title}"),
        x: angle_axis(label),
        y: Axis { step: Some(0.05), ..Axis::linear("ratio r", RATIOS) },
        series: vec![series],
        backdrop: Some(Backdrop { width: width as usize, pixels, shades, scale: None }),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tips_first_meet_at_the_contact_ratio() {
        let gpu = Gpu::new(None).unwrap();
        let (width, height) = (9, 501);
        for angles in [Angles::Symmetric, Angles::Supplementary] {
            let pixels = pollster::block_on(plot(&gpu, angles, [width, height]))
                .unwrap()
                .backdrop
                .unwrap()
                .pixels;
            for x in 0..width {
                let row =
                    (0..height).rev().find(|y| pixels[(y * width + x) as usize] == 0).unwrap();
                let found = RATIOS[1] - 0.25 * (f64::from(row) + 0.5) / f64::from(height);
                let theta = 20.0 * f64::from(x) + 10.0;
                let ratio = contact::ratio_for(angles.turns(theta), 1.0).unwrap();
                assert!(
                    (found - ratio).abs() < 1e-3,
                    "{angles:?} at {theta}°: {found} for {ratio}"
                );
            }
        }
    }
}
