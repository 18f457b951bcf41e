//! The angles that the timeline, the keys and the handles snap to.

/// An angle at which the self-contacting tree does something of note.
pub struct Landmark {
    pub theta: f64,
    pub note: &'static str,
}

/// The critical angles, where the point of contact changes its address, and three famous trees.
/// Earlier entries have priority when labels would overlap.
pub const LANDMARKS: [Landmark; 10] = [
    Landmark { theta: 90.0, note: "The tips fill a rectangle" },
    Landmark { theta: 135.0, note: "The tips fill a triangle" },
    Landmark { theta: 45.0, note: "Two turns reach the horizontal" },
    Landmark { theta: 30.0, note: "Three turns reach the horizontal" },
    Landmark { theta: 60.0, note: "The contact ratio is the golden ratio" },
    Landmark { theta: 150.0, note: "The tips form the Koch curve" },
    Landmark { theta: 120.0, note: "The contact ratio is the golden ratio again" },
    Landmark { theta: 22.5, note: "Four turns reach the horizontal" },
    Landmark { theta: 15.0, note: "Six turns reach the horizontal" },
    Landmark { theta: 18.0, note: "Five turns reach the horizontal" },
];
