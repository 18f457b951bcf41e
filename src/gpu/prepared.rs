//! A picture that is planned once, perhaps on another thread, and then drawn any number of times.

use std::sync::Arc;

use super::passes::Passes;
use super::plan::{PatchCache, Plan, Purpose};
use super::renderer::Renderer;
use super::viewport::Viewport;
use crate::error::Result;
use crate::view::Drawing;

pub struct Prepared {
    drawing: Drawing,
    plan: Arc<Plan>,
}

impl Prepared {
    /// Plans `drawing` at the quality of a still.
    pub fn new(drawing: Drawing) -> Self {
        let viewport = Viewport::whole(drawing.size);
        Self {
            plan: Plan::new(&drawing, viewport, Purpose::Still, &mut PatchCache::default()).into(),
            drawing,
        }
    }
}

impl Renderer {
    /// Submits all the passes of `picture` to `target`, and does not wait for them.
    pub(crate) fn draw_prepared(
        &mut self,
        picture: &Prepared,
        target: &wgpu::Texture,
    ) -> Result<()> {
        self.check_size(picture.plan.whole.size)?;
        let mut passes = Passes::new(&picture.drawing, picture.plan.clone());
        let mut is_unfinished = true;
        while is_unfinished {
            is_unfinished =
                self.next_pass(&picture.drawing, &mut passes, self.counting > 0, Some(target))?;
        }
        Ok(())
    }
}
