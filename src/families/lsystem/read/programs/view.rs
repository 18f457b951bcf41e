//! cpfg's view file, which holds the angle, the widths and the tropism among its cameras and lights.

use glam::DVec3;

use super::folder::Folder;
use super::preprocessor;
use crate::error::Result;
use crate::families::lsystem::read::block::Block;
use crate::families::lsystem::read::items::Item;
use crate::families::lsystem::read::numbers;

/// A tropism in the view file. It `is_plain` unless it has an angle or is a torque.
struct Tropism<'a> {
    item: &'a Item,
    direction: DVec3,
    elasticity: f64,
    is_plain: bool,
}

/// The first `N` numbers of a text.
fn numbers<const N: usize>(item: &Item, text: &str) -> Result<[f64; N]> {
    let parts = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|part| !part.is_empty());
    let values =
        parts.take(N).map(|part| numbers::value(part, &[]).map_err(|error| item.error(error)));
    let values: Vec<f64> = values.collect::<Result<_>>()?;
    values.try_into().map_err(|_| item.error(format!("`{}` lacks a number", item.text.trim())))
}

/// Adds the view's settings for the plant to `block`. They all take the line number of `place`.
pub fn read(text: &str, folder: &dyn Folder, place: &Item, block: &mut Block) -> Result<()> {
    let (lines, _) = preprocessor::expand(text, folder, false)?;
    let (mut width, mut unit, mut style) = (1.0, None, "pixels");
    let mut tropisms = Vec::new();
    let (mut direction, mut elasticity) = (None, 0.0);
    let mut kept = Vec::new();
    for item in &lines {
        let Some((key, value)) = item.text.split_once(':') else { continue };
        let key = key.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let number = || numbers(item, value).map(|[number]| number);
        let field = |name: &str| value.split_once(name).map(|(_, rest)| rest);
        match key.as_str() {
            "angle increment" => block.settings.push(("angle", place.with(&number()?.to_string()))),
            "angle factor" if number()? == 0.0 => {
                return Err(item.error("an angle factor cannot be 0"));
            }
            "angle factor" => {
                block.settings.push(("angle", place.with(&(360.0 / number()?).to_string())))
            }
            "initial line width" => {
                width = number()?;
                unit = value
                    .split_whitespace()
                    .nth(1)
                    .map(|unit| if unit.starts_with('p') { "pixels" } else { "shaded" });
            }
            "line style" => {
                style = if value.trim().starts_with("pixel") { "pixels" } else { "shaded" }
            }
            "line width increment" | "initial color" | "color increment" => {
                kept.push(format!("{key}: {}", number()?))
            }
            "initial scale" if number()? != 1.0 => {
                let axiom = block.settings.iter_mut().filter(|setting| setting.0 == "axiom");
                let scale = format!("@D({})", number()?);
                axiom.for_each(|(_, axiom)| axiom.text.insert_str(0, &scale));
            }
            "tropism direction" => direction = Some((item, numbers(item, value)?.into())),
            "background scene" | "foreground scene" => {
                block.notes.push(format!("the {key} of the view file is not drawn"))
            }
            "initial elasticity" => elasticity = number()?,
            "tropism" | "torque" => {
                let of = |name| {
                    field(name).map_or(Ok(0.0), |text| numbers(item, text).map(|[number]| number))
                };
                let direction = numbers(item, field("T:").unwrap_or_default())?.into();
                let is_plain = key == "tropism" && of("A:")? == 0.0;
                tropisms.push(Tropism { item, direction, elasticity: of("E:")?, is_plain });
            }
            _ => {}
        }
    }
    tropisms.extend(direction.map(|(item, direction)| Tropism {
        item,
        direction,
        elasticity,
        is_plain: true,
    }));
    if let Some(other) =
        tropisms.iter().find(|tropism| !tropism.is_plain && tropism.elasticity != 0.0)
    {
        return Err(other.item.error(
            "cpfg's torques, and its tropisms with an angle, are not something that ramula has",
        ));
    }
    let text = |vector: DVec3| format!("{},{},{}", vector.x + 0.0, vector.y + 0.0, vector.z + 0.0);
    let pull = |tropism: &Tropism<'_>| tropism.direction.normalize_or_zero() * tropism.elasticity;
    block.settings.push(("tropism", place.with(&text(tropisms.iter().map(pull).sum()))));
    // The rules can set the elasticity of the first tropism, if no other adds to it.
    let mut texts = block.rules.iter().chain(block.setting("axiom"));
    if let [first, others @ ..] = &tropisms[..]
        && texts.any(|item| item.text.contains("@Ts"))
    {
        if let Some(other) = others.iter().find(|other| other.elasticity != 0.0) {
            return Err(other
                .item
                .error("ramula cannot have a second tropism of cpfg where the rules have `@Ts`"));
        }
        if first.is_plain {
            kept.push(format!("tropism direction: {}", text(first.direction.normalize_or_zero())));
        }
    }
    kept.push(format!("initial line width: {width} {}", unit.unwrap_or(style)));
    block.rules.extend(kept.iter().map(|line| place.with(line)));
    Ok(())
}
