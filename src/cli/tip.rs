//! `ramula tip`: where an address leads.

use serde::Serialize;

use super::analyze::{print_json, print_rows};
use super::scene::SceneArgs;
use crate::Result;
use crate::scene::Place;
use crate::theory::contact::Part;
use crate::theory::tips;
use crate::tree::Address;

#[derive(clap::Args)]
pub struct Args {
    /// RLR for the end of a branch, or 'LR^3(LR)' for a tip, whose last bracket repeats for ever,
    /// or a tip's binary fraction such as 11/24, or `contact` for the double point
    address: String,
    /// Print JSON, with null for what does not apply
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
}

#[derive(Serialize)]
struct Tip {
    address: String,
    x: f64,
    y: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    z: Option<f64>,
    fraction: Option<String>,
    mixed: Option<String>,
    mixed_fraction: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    let model = args.scene.load()?.tree.model()?;
    let alphabet = model.alphabet();
    let is_fraction =
        alphabet == "LR" && args.address.trim_start().starts_with(|c: char| c.is_ascii_digit());
    let place = if is_fraction {
        Place::Address(tips::of_fraction(&args.address)?)
    } else {
        Place::parse(&args.address, &alphabet)?
    };
    let address = model.address_of(&place, 0.0)?;
    let point = model.point(&address)?;
    let mut names =
        if place == Place::Contact { model.contact()?.names()?.to_vec() } else { Vec::new() };
    names.retain(|name| name.address().is_some());
    // An address that goes on has no fraction.
    let (name, exact) = match names.first() {
        Some(name @ Part::TipBeyond(_)) => (name.to_string(), None),
        Some(name) => (name.to_string(), name.address()),
        None => (address.to_string(), Some(address)),
    };
    let binary = exact.as_ref().filter(|_| alphabet == "LR");
    let mixed = binary.map(tips::mixed);
    let tip = Tip {
        address: name,
        x: point.x,
        y: point.y,
        z: model.space().map(|_| point.z),
        fraction: binary.map(tips::fraction),
        mixed: mixed.as_ref().map(Address::to_string),
        mixed_fraction: mixed.as_ref().map(tips::fraction),
    };
    if args.json {
        return print_json(&tip);
    }
    let rows = [
        ("address", Some(tip.address)),
        ("x", Some(tip.x.to_string())),
        ("y", Some(tip.y.to_string())),
        ("z", tip.z.map(|z| z.to_string())),
        ("fraction", tip.fraction),
        ("mixed", tip.mixed),
        ("mixed fraction", tip.mixed_fraction),
    ];
    print_rows(
        &rows.into_iter().filter_map(|(name, value)| Some((name, value?))).collect::<Vec<_>>(),
    )
}
