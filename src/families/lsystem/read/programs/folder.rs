//! Access to the other files that an L-system's file refers to.

use crate::error::{Error, Result};

pub trait Folder {
    /// The text of the file that an `#include` names.
    fn include(&self, name: &str) -> Result<String>;

    /// The name and the text of the view that goes with a file of cpfg, if there is one.
    fn view(&self) -> Result<Option<(String, String)>>;
}

/// The folder of pasted text, which has no files.
pub struct NoFolder;

impl Folder for NoFolder {
    fn include(&self, _name: &str) -> Result<String> {
        Err(Error::invalid("only a file that is opened from its folder can include another"))
    }

    fn view(&self) -> Result<Option<(String, String)>> {
        Ok(None)
    }
}
