//! How one parameter is swept: its speed, and the text of each value. The window and its exports
//! share this.

use crate::scene::film::{Easing, Keyframe};
use crate::scene::parameters::to_text;
use crate::scene::{Model, Scene};

/// The parameter whose animation is growth.
pub const DEPTH: &str = "depth";
/// The zoom, which is swept in powers of ten.
pub const ZOOM: &str = "zoom";

/// The seconds that a sweep would take from end to end at normal speed, if it never slowed down.
const SWEEP_SECONDS: f64 = 22.0;

/// Readies `scene` for a sweep of `name`: a zoom needs a tip, and a turn into space must not jump.
pub fn prepare(name: &str, scene: &mut Scene, model: Option<&Model>) {
    match name {
        _ if scene.named(name).is_some() => {}
        "twist" | "azimuth" | "elevation" => {
            scene.keep_in_space(name == "twist" || model.is_some_and(Model::is_solid))
        }
        ZOOM => {
            let best = |model| {
                let tip = scene.drawing_of(model, model.bounds).ok()?.best_tip(model)?;
                Some(model.place_of(&tip))
            };
            let tip = model.filter(|_| !scene.camera.follows_tree()).and_then(best);
            let center = tip.map(|tip| tip.to_string()).or(scene.camera.center_text());
            scene.camera.fit();
            // An empty address leaves the tree centred.
            let _ = scene.camera.set_center(&center.unwrap_or_default());
        }
        _ => {}
    }
}

/// What the parameter `name` is set to where the timeline stands at `value`.
pub fn text_of(name: &str, value: f64, scene: &Scene) -> String {
    if name == ZOOM && scene.named(name).is_none() {
        format!("{:.8}e{}", 10f64.powf(value - value.floor()), value.floor())
    } else {
        to_text(value)
    }
}

/// The speed of a sweep at `value`, in the parameter's units per second. It slows near the two
/// ends, and near the angles at which the tips fill the plane.
pub fn rate(name: &str, value: f64, [least, most]: [f64; 2]) -> f64 {
    let stops =
        [least, most].into_iter().chain([90.0, 135.0].into_iter().filter(|_| name == "theta"));
    let nearest = stops.map(|stop| (stop - value).abs() / (most - least)).fold(1.0, f64::min);
    (most - least) / SWEEP_SECONDS * (0.25 + 30.0 * nearest).min(1.0)
}

/// `value` rounded to the sixth significant digit of `span`. That is fine enough for smooth motion,
/// and keeps a paused scene's numbers short.
pub fn rounded(value: f64, span: f64) -> f64 {
    let unit = 10f64.powf(5.0 - span.log10().floor());
    // Adding zero turns −0 into 0.
    (value * unit).round() / unit + 0.0
}

/// The keyframes that sweep `name` from `least` to `most` in `seconds`, with the same changes of
/// speed as in the window.
pub fn keyframes(
    name: &str,
    [least, most]: [f64; 2],
    scene: &Scene,
    seconds: f64,
) -> Vec<Keyframe> {
    /// The number of linear segments that approximate the changes of speed.
    const PIECES: u32 = 180;
    let value =
        |piece: f64| rounded(least + (most - least) * piece / f64::from(PIECES), most - least);
    let mut time = 0.0;
    let keyframe = |piece: u32| {
        let mut keyframe = Keyframe { time, easing: Easing::Linear, ..Keyframe::default() };
        keyframe.set(name, &text_of(name, value(piece.into()), scene));
        time += match name {
            DEPTH => 1.0,
            _ => rate(name, value(f64::from(piece) + 0.5), [least, most]).recip(),
        };
        keyframe
    };
    let mut keyframes: Vec<Keyframe> = (0..=PIECES).map(keyframe).collect();
    let scale = seconds / keyframes[PIECES as usize].time;
    keyframes.iter_mut().for_each(|keyframe| keyframe.time *= scale);
    keyframes
}
