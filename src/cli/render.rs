//! `ramula render`: one picture.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::scene::SceneArgs;
use crate::export::picture::{self, Format, Options};
use crate::export::progress::Progress;
use crate::export::{cut, vector};
use crate::formats::atomic::AtomicFile;
use crate::formats::png::{self, BitDepth};
use crate::formats::resolution::MM_PER_INCH;
use crate::formats::vector::Format as VectorFormat;
use crate::scene::parameters::number_in;
use crate::{Error, Result};

const VECTOR: &str = "SVG and PDF";
const PRINT_DPI: f64 = 300.0;

#[derive(clap::Args)]
pub struct Args {
    /// A .png, .svg or .pdf picture, or a .npy array of the tips' density; - is PNG on standard
    /// output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The format, where the name does not tell
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Bits in each channel of a PNG [default: 8]
    #[arg(long, alias = "bit-depth")]
    #[arg(value_parser = PossibleValuesParser::new(["8", "16"]).map(|bits| bit_depth(&bits)))]
    bits: Option<BitDepth>,
    /// Pixels per inch in print; with --cut, those of an outline that is measured in pixels
    #[arg(long, allow_negative_numbers = true, value_parser = |t: &str| number_in(t, 1.0..=1e6))]
    dpi: Option<f64>,
    #[command(flatten)]
    scene: SceneArgs,
    /// The page: a width in mm, WxH in mm, or a name such as a4 or a3-landscape; a PNG fills it at --dpi, or 300
    #[arg(long, value_name = "SIZE")]
    paper: Option<vector::Paper>,
    /// The size of the smallest subtree that is drawn
    #[arg(long, value_name = "MM", help_heading = VECTOR, value_parser = millimetres)]
    detail: Option<f64>,
    /// Write each centre line once, in an order that suits a pen plotter
    #[arg(long, help_heading = VECTOR)]
    plotter: bool,
    /// The width of the plotter's pen
    #[arg(long, value_name = "MM", help_heading = VECTOR, value_parser = millimetres)]
    pen: Option<f64>,
    /// Write a window tree as one outline, for a laser cutter
    #[arg(long, help_heading = VECTOR, conflicts_with_all = ["detail", "plotter", "pen"])]
    cut: bool,
    /// The narrowest strip that the cut may leave, such as 1.5mm
    #[arg(long, value_name = "LENGTH", help_heading = VECTOR, requires = "cut")]
    #[arg(allow_negative_numbers = true, value_parser = |t: &str| cut::millimetres(t, 1e-6))]
    min_width: Option<f64>,
    /// The width that the laser burns away, such as 0.2mm; the paths move out by half of it
    #[arg(long, value_name = "MM", help_heading = VECTOR, requires = "cut")]
    #[arg(allow_negative_numbers = true, value_parser = |t: &str| cut::millimetres(t, 0.0))]
    kerf: Option<f64>,
}

fn bit_depth(bits: &str) -> BitDepth {
    if bits == "16" { BitDepth::Sixteen } else { BitDepth::Eight }
}

fn millimetres(text: &str) -> Result<f64> {
    number_in(text.trim_end_matches("mm"), 1e-4..=1e4)
}

pub fn run(mut args: Args, adapter: Option<&str>) -> Result<()> {
    let format = args.format.map_or_else(|| super::format_of(&args.output, Format::Png), Ok)?;
    args.check_flags_suit(format)?;
    if format != Format::Svg {
        super::refuse_terminal(&args.output)?;
    }
    let mut scene = args.scene.load()?;
    if let Some(paper) = args.paper.take_if(|_| format == Format::Png) {
        let mm = paper.size(scene.size.map(f64::from).into());
        let dpi = *args.dpi.get_or_insert(PRINT_DPI);
        let size = (mm / MM_PER_INCH * dpi).round().as_uvec2().into();
        if args.scene.sets("size") && paper.has_height() && size != scene.size {
            return Err(Error::invalid("--paper sets the size of a PNG, so leave out --size"));
        }
        scene.set_size(size)?;
    }
    let progress = Progress::on_terminal(args.output.display().to_string());
    let file = AtomicFile::create(&args.output)?;
    if args.cut {
        let Args { min_width, kerf, paper, dpi, .. } = args;
        let options = cut::Options { min_width, kerf: kerf.unwrap_or(0.0), paper, dpi };
        let format = if format == Format::Pdf { VectorFormat::Pdf } else { VectorFormat::Svg };
        return cut::write(&scene, &options, format, file).map(|notes| progress.note(&notes));
    }
    picture::write(&scene, format, args.options(), file, adapter, &progress).map(drop)
}

impl Args {
    /// Refuses a flag that the format would ignore, since the file's extension is probably a
    /// mistake.
    fn check_flags_suit(&self, format: Format) -> Result<()> {
        let vector = matches!(format, Format::Svg | Format::Pdf);
        let flags = [
            ("bits", self.bits.is_some(), format == Format::Png, ".png"),
            ("dpi", self.dpi.is_some(), format != Format::Npy, ".png, .svg and .pdf"),
            ("paper", self.paper.is_some(), format != Format::Npy, ".png, .svg and .pdf"),
            ("detail", self.detail.is_some(), vector, ".svg and .pdf"),
            ("plotter", self.plotter, vector, ".svg and .pdf"),
            ("pen", self.pen.is_some(), vector, ".svg and .pdf"),
            ("cut", self.cut, vector, ".svg and .pdf"),
        ];
        match flags.into_iter().find(|&(_, given, suits, _)| given && !suits) {
            Some((name, .., files)) => {
                Err(Error::invalid(format!("--{name} is for {files} files")))
            }
            None => Ok(()),
        }
    }

    /// A picture that is drawn again keeps its bits and resolution, unless flags say otherwise.
    fn options(self) -> Options {
        let source = self.scene.source.as_deref().filter(|path| Path::is_file(path));
        let earlier = source.and_then(|path| png::read_header(path).ok()).unwrap_or_default();
        let Self { paper, detail, plotter, pen, .. } = self;
        let vector = vector::Options { paper, detail, plotter, pen, dpi: self.dpi.or(earlier.dpi) };
        Options { bits: self.bits.unwrap_or(earlier.bits), vector }
    }
}
