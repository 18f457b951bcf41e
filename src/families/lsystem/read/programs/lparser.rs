//! A file of Lparser: the order, the angle, the thickness, the axiom, and rules up to a line with `@`.

use crate::error::{Error, Result};
use crate::families::lsystem::read::block::Block;
use crate::families::lsystem::read::items::Item;

/// The first word of each line, which is all that the program reads of it.
fn words(text: &str) -> impl Iterator<Item = Item> {
    (1..).zip(text.lines()).filter_map(|(line, text)| {
        Some(Item { line, text: text.split('#').next()?.split_whitespace().next()?.into() })
    })
}

pub fn is_known(text: &str) -> bool {
    let is_number = |item: Item| item.text.parse::<f64>().is_ok();
    words(text).take(4).map(is_number).eq([true, true, true, false])
}

pub fn read(text: &str) -> Result<Block> {
    let mut words = words(text).take_while(|item| !item.text.starts_with('@'));
    let mut next =
        || words.next().ok_or_else(|| Error::invalid("this file of Lparser ends before its axiom"));
    let (depth, angle, thickness, axiom) = (next()?, next()?, next()?, next()?);
    let thickness = thickness.with(&format!("thickness: {}", thickness.text));
    Ok(Block {
        settings: vec![("depth", depth), ("angle", angle), ("axiom", axiom)],
        rules: [thickness].into_iter().chain(words).collect(),
        ..Block::default()
    })
}
