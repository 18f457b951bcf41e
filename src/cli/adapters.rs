//! `ramula adapters`: the devices that can draw, the default first.

use crate::{Result, gpu};

pub fn run() -> Result<()> {
    super::print_columns(&gpu::list_adapters()?)
}
