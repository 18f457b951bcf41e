//! Floods the wider views that lead from outside the tree to one viewport.
//!
//! First come the picture's [`Surroundings`], which are kept from frame to frame. If the viewport is
//! only a tile, views of the picture itself follow.

use super::plan::{Plan, Purpose};
use super::renderer::Renderer;
use super::stages::flood::Source;
use super::viewport::{self, Viewport};
use crate::error::Result;
use crate::view::Drawing;
use crate::view::drawing::Surroundings;

impl Renderer {
    /// Leaves the flood with the source from which it starts in `shown`, a viewport of `drawing`.
    pub(super) fn flood_wider_views(&mut self, drawing: &Drawing, shown: &Viewport) -> Result<()> {
        match drawing.flat().and_then(|flat| flat.surroundings.as_deref()) {
            Some(surroundings) => self.flood_surroundings(surroundings)?,
            None => self.flooded_views.views.clear(),
        }
        self.flood.source = self.flooded_views.source_for(drawing);
        let first_free = self.flooded_views.views.len();
        // A tile's apron may reach beyond the picture.
        let whole = drawing.picture().union(&shown.area());
        for (slot, viewport) in (first_free..).zip(viewport::around(shown, &whole)) {
            self.flood_into(slot, drawing, viewport)?;
            self.flood.source = Some(Source { slot, map: viewport.map(), size: viewport.size });
        }
        Ok(())
    }

    fn flood_surroundings(&mut self, surroundings: &Surroundings) -> Result<()> {
        self.flooded_views.keep_common(surroundings);
        let known = self.flooded_views.views.len();
        for (slot, camera) in surroundings.cameras.iter().enumerate().skip(known) {
            let wider = surroundings.drawing(camera)?;
            self.flood.source = self.flooded_views.source_for(&wider);
            self.flood_into(slot, &wider, Viewport::whole(wider.size))?;
            self.flooded_views.views.push(wider.view);
        }
        Ok(())
    }

    /// Inks and floods `viewport` of `drawing`, and keeps what the flood reached in `slot`.
    fn flood_into(&mut self, slot: usize, drawing: &Drawing, viewport: Viewport) -> Result<()> {
        let plan = Plan::new(drawing, viewport, Purpose::Flood, &mut self.written);
        let mut encoder = self.gpu.encoder();
        self.ink(&plan, 0, None, &mut encoder)?;
        self.flood(&plan, &mut encoder)?;
        self.flood.keep(&self.gpu, &mut encoder, slot, viewport.size);
        encoder.submit();
        Ok(())
    }
}
