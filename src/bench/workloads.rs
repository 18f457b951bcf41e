//! The benchmark's fixed workloads, and the ratios that are drawn from them.

use super::report::Race;
use super::scenes::scene;
use super::{chaos, integration};
use crate::error::Result;
use crate::gpu::{Gpu, Renderer};
use crate::scene::Scene;

/// A named run of frames, at the benchmark's size unless its scene has another.
pub struct Workload {
    pub name: &'static str,
    pub about: &'static str,
    pub work: Work,
}

#[derive(Clone, Copy)]
pub enum Work {
    /// The textbook method, to this depth.
    Textbook(u32),
    /// Instanced tubes for the tree of [`SOLID`], to this depth.
    Tubes(u32),
    Floor,
    /// One scene: a preset's name or nothing, then `parameter=value` for each change.
    Frame(&'static str),
    /// Like `Frame`, but the tree is built only once, as while it is panned or zoomed.
    Pan(&'static str),
    /// Like `Pan`, but the camera orbits by a degree in each frame.
    Orbit(&'static str),
    /// No frame is drawn: the scene's tree is only built.
    Build(&'static str),
    /// A scene, a parameter, a number of frames, and the parameter's value for each frame's index.
    Sweep(&'static str, &'static str, usize, fn(f64) -> String),
    /// A scene that is oversampled until the GPU's time dominates the host's.
    Scaled(&'static str),
    /// A job that is done once by the engine and once by one CPU thread.
    Race(fn(&Gpu, &mut Renderer, [u32; 2]) -> Result<Race>),
}

const fn workload(name: &'static str, about: &'static str, work: Work) -> Workload {
    Workload { name, about, work }
}

fn angle(step: f64) -> String {
    (5.0 * step).to_string()
}

/// The tree in space that is timed.
pub const SOLID: &str = "children=3 theta=60";

/// The settings of an L-system in which each rewrite turns a step into ten. Tropism keeps its
/// subtrees from being shared.
macro_rules! bush {
    ($depth:literal) => {
        concat!("rules=F->FF[+F+F][-F-F]F[+F][-F]F axiom=F tropism=0,-0.001,0 ", $depth)
    };
}

pub const WORKLOADS: &[Workload] = &[
    workload(
        "textbook",
        "θ = 80°: every node to depth 20, each drawn as a quad",
        Work::Textbook(20),
    ),
    workload(
        "textbook-18",
        "the same to depth 18, where its tips are a pixel apart",
        Work::Textbook(18),
    ),
    workload("floor", "a clear and one full-screen pass", Work::Floor),
    workload(
        "contact",
        "θ = 80° at contact and infinite depth, branches and density",
        Work::Frame("theta=80 layers=branches,density"),
    ),
    workload("solid", "three children at θ = 60° and infinite depth, lit", Work::Frame(SOLID)),
    workload("orbit", "the same from a new side, with the light kept", Work::Orbit(SOLID)),
    workload(
        "tubes",
        "that tree to depth 13, where it has as many tips, as instanced tubes with a depth buffer",
        Work::Tubes(13),
    ),
    workload(
        "depth-20",
        "θ = 80° to depth 20, branches and density",
        Work::Frame("theta=80 layers=branches,density depth=20"),
    ),
    workload("canopy", "θ = 80° with the canopy: the default layers", Work::Frame("theta=80")),
    workload(
        "canopy-4k",
        "the default layers at 3840×2160",
        Work::Frame("theta=80 size=3840x2160"),
    ),
    workload(
        "uneven",
        "θ = 25° and 70°, r = 0.75 and 0.55, default layers",
        Work::Frame("theta-left=25 theta-right=70 ratio-left=0.75 ratio-right=0.55"),
    ),
    workload("density", "θ = 80°, coloured by density", Work::Frame("theta=80 color-by=density")),
    workload(
        "flood",
        "the default layers at r = 0.65, where a flood finds the canopy",
        Work::Frame("theta=80 ratio=0.65"),
    ),
    workload(
        "sweep",
        "θ from 0° to 180° in steps of 5°, default layers",
        Work::Sweep("", "theta", 37, angle),
    ),
    workload(
        "overlap",
        "θ = 80°, r = 0.99, finished",
        Work::Frame("theta=80 ratio=0.99 layers=branches,density"),
    ),
    workload(
        "smooth",
        "θ = 80° with arcs for branches",
        Work::Frame("kappa=theta theta=80 layers=branches,density"),
    ),
    workload(
        "zoom-1e-3",
        "θ = 80°, zooming on a tip from a height of 1e-3",
        Work::Sweep("theta=80 center=(LR)", "view-height", 8, |step| {
            format!("{}e-3", 0.9f64.powf(step))
        }),
    ),
    workload(
        "zoom-1e-300",
        "the same from 1e-300",
        Work::Sweep("theta=80 center=(LR)", "view-height", 8, |step| {
            format!("{}e-300", 0.9f64.powf(step))
        }),
    ),
    workload("dragon-22", "Heighway's dragon after 22 rewrites", Work::Frame("dragon depth=22")),
    workload("dragon-40", "the same after 40", Work::Frame("dragon depth=40")),
    workload("fern", "Barnsley's fern", Work::Frame("fern")),
    workload(
        "window-14",
        "a pointed arch, built and drawn to depth 14",
        Work::Frame("pointed-arch smooth=0 depth=14"),
    ),
    workload("window-16", "the same to depth 16", Work::Frame("pointed-arch smooth=0 depth=16")),
    workload(
        "window-pan",
        "a view of that tree at 2×, once it is built",
        Work::Pan("pointed-arch smooth=0 depth=16 center=10,150 view-height=160"),
    ),
    workload(
        "throughput",
        "θ = 90°, oversampled to suit the adapter",
        Work::Scaled("theta=90 layers=density"),
    ),
    workload(
        "integration",
        "a race to integrate four million branches one by one",
        Work::Race(|_, renderer, _| integration::race(renderer, 21)),
    ),
    workload("chaos-game", "a race to draw the fern", Work::Race(chaos::race)),
    workload(
        "nine-trees-20",
        "a parametric L-system after 20 rewrites, built and drawn",
        Work::Frame("nine-trees least=0 depth=20"),
    ),
    workload("nine-trees-40", "the same after 40", Work::Frame("nine-trees least=0 depth=40")),
    workload(
        "string-1e5",
        "a bush under tropism, whose string is written: 100,000 steps, only built",
        Work::Build(bush!("depth=5")),
    ),
    workload("string-1e6", "the same with a million steps", Work::Build(bush!("depth=6"))),
    workload("string-drawn", "the smaller bush, built and drawn", Work::Frame(bush!("depth=5"))),
    workload("string-pan", "the same, once it is built", Work::Pan(bush!("depth=5"))),
];

/// Which of a workload's times a ratio takes.
#[derive(Clone, Copy)]
pub enum Time {
    Median,
    Mean,
    /// The median of its slowest frame.
    Slowest,
}

/// Each ratio's name, numerator and denominator.
pub const RATIOS: &[(&str, [(&str, Time); 2])] = {
    use Time::*;
    &[
        ("textbook / contact", [("textbook", Median), ("contact", Median)]),
        ("solid / contact", [("solid", Median), ("contact", Median)]),
        ("tubes / solid", [("tubes", Median), ("solid", Median)]),
        ("textbook / mean of sweep", [("textbook", Median), ("sweep", Mean)]),
        ("infinite depth / depth 20", [("contact", Median), ("depth-20", Median)]),
        ("slowest of sweep / canopy", [("sweep", Slowest), ("canopy", Median)]),
        ("with canopy / without", [("canopy", Median), ("contact", Median)]),
        ("by address / by density", [("canopy", Median), ("density", Median)]),
        ("smooth / straight", [("smooth", Median), ("contact", Median)]),
        ("zoom at 1e-300 / at 1e-3", [("zoom-1e-300", Mean), ("zoom-1e-3", Mean)]),
        ("dragon at 40 / at 22", [("dragon-40", Median), ("dragon-22", Median)]),
        ("window at 16 / at 14", [("window-16", Median), ("window-14", Median)]),
        ("textbook at depth 18 / canopy", [("textbook-18", Median), ("canopy", Median)]),
        ("overlap / contact", [("overlap", Median), ("contact", Median)]),
        ("flooded canopy / exact", [("flood", Median), ("canopy", Median)]),
        ("nine trees at 40 / at 20", [("nine-trees-40", Median), ("nine-trees-20", Median)]),
        ("string of 1e6 / of 1e5", [("string-1e6", Median), ("string-1e5", Median)]),
        ("string kept / built anew", [("string-pan", Median), ("string-drawn", Median)]),
    ]
};

impl Work {
    /// A scene for each frame. The baselines, the builds and the races have none.
    pub fn scenes(self, size: [u32; 2]) -> Result<Vec<Scene>> {
        match self {
            Self::Textbook(_) | Self::Tubes(_) | Self::Floor | Self::Build(_) | Self::Race(_) => {
                Ok(Vec::new())
            }
            Self::Frame(settings)
            | Self::Pan(settings)
            | Self::Orbit(settings)
            | Self::Scaled(settings) => Ok(vec![scene(settings, size)?]),
            Self::Sweep(settings, parameter, frames, value) => {
                let frame =
                    |step| scene(&format!("{settings} {parameter}={}", value(step as f64)), size);
                (0..frames).map(frame).collect()
            }
        }
    }
}
