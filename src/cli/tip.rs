//! `ramula tip`: where an address leads.

use serde::Serialize;

use super::analyze::{print_json, print_rows};
use super::scene::SceneArgs;
use crate::Result;
use crate::theory::tips;
use crate::tree::Address;

#[derive(clap::Args)]
pub struct Args {
    /// RLR for the end of a branch, or 'LR^3(LR)' for a tip, whose last bracket repeats for ever,
    /// or a tip's binary fraction such as 11/24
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
    let address = if is_fraction {
        tips::of_fraction(&args.address)?
    } else {
        Address::parse(&args.address, &alphabet)?
    };
    let point = model.point(&address)?;
    let binary = (alphabet == "LR").then_some(&address);
    let mixed = binary.map(tips::mixed);
    let tip = Tip {
        address: address.to_string(),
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
    let mut rows = vec![
        ("address", Some(tip.address)),
        ("x", Some(tip.x.to_string())),
        ("y", Some(tip.y.to_string())),
    ];
    rows.extend(tip.z.map(|z| ("z", Some(z.to_string()))));
    rows.extend([
        ("fraction", tip.fraction),
        ("mixed", tip.mixed),
        ("mixed fraction", tip.mixed_fraction),
    ]);
    print_rows(&rows)
}
