//! A binary tree and a camera of the tests' own, from which expected values are worked out.

use glam::DVec2;

/// A binary tree, grown here without the rule table.
#[derive(Clone, Copy)]
pub struct Tree {
    pub theta: [f64; 2],
    pub ratio: [f64; 2],
    pub shift: f64,
}

/// A branch's start and direction.
pub type Branch = (DVec2, DVec2);

pub const TRUNK: Branch = (DVec2::ZERO, DVec2::Y);

impl Tree {
    pub fn symmetric(theta: f64, ratio: f64) -> Self {
        Self { theta: [theta; 2], ratio: [ratio; 2], shift: 1.0 }
    }

    pub fn flags(&self) -> String {
        let Self { theta: [a, b], ratio: [r, s], shift } = self;
        format!(
            "--theta-left {a} --theta-right {b} --ratio-left {r} --ratio-right {s} --shift {shift}"
        )
    }

    /// The left and right children's turns and ratios, as complex factors.
    pub fn factors(&self) -> [DVec2; 2] {
        let turns = [self.theta[0], -self.theta[1]];
        [0, 1].map(|side| DVec2::from_angle(turns[side].to_radians()) * self.ratio[side])
    }

    pub fn child(&self, (start, along): Branch, side: usize) -> Branch {
        (start + along * [1.0, self.shift][side], self.factors()[side].rotate(along))
    }

    /// Tips by the chaos game: putting a letter before an address maps its tip.
    pub fn tips(&self) -> impl Iterator<Item = DVec2> {
        let (factors, places) = (self.factors(), [1.0, self.shift]);
        let (mut tip, mut state) = (DVec2::ZERO, 0x2545_f491_4f6c_dd1d_u64);
        let next = move || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let side = (state >> 63) as usize;
            tip = DVec2::Y * places[side] + factors[side].rotate(tip);
            tip
        };
        std::iter::repeat_with(next).skip(3000)
    }
}

/// A square picture of the world.
#[derive(Clone, Copy)]
pub struct View {
    pub center: DVec2,
    pub height: f64,
    pub side: usize,
}

impl View {
    pub fn new(x: f64, y: f64, height: f64) -> Self {
        Self { center: DVec2::new(x, y), height, side: 512 }
    }

    pub fn flags(&self) -> String {
        let Self { center: DVec2 { x, y }, height, side } = self;
        format!("--center {x},{y} --view-height {height} --size {side}x{side}")
    }

    pub fn pixel(&self, point: DVec2) -> DVec2 {
        ((point - self.center) * DVec2::new(1.0, -1.0) / self.height + 0.5) * self.side as f64
    }
}
