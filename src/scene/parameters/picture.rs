//! The parameters that frame and colour a picture.

use super::{Group, Parameter, Setting, number_in, to_text};
use crate::error::{Error, Result};
use crate::scene::palette::to_hex;
use crate::scene::{Layers, Look, MAX_SIDE, Palette, Scene};
use crate::theory::scaffold::Form;
use crate::tree::expression::degrees;

const CAMERA: Parameter = Parameter { group: Group::Camera, ..Parameter::COMMON };
const ORBIT: Parameter = Parameter { value: "ANGLE", is_late: true, ..CAMERA };
const LOOK: Parameter = Parameter { group: Group::Look, ..Parameter::COMMON };

pub const SETTINGS: &[Setting<Scene>] = &[
    Setting {
        parameter: Parameter {
            name: "center",
            value: "X,Y[,Z]|ADDRESS",
            help: "The middle of the picture, to any number of digits; the tree is fitted without it",
            ..CAMERA
        },
        read: |s| s.camera.center_text(),
        write: |s, text| s.camera.set_center(text),
    },
    Setting {
        parameter: Parameter {
            name: "view-height",
            value: "HEIGHT",
            help: "World units over the picture's height, such as 1e-300",
            ..CAMERA
        },
        read: |s| s.camera.height_text(),
        write: |s, text| s.camera.set_height(text),
    },
    Setting {
        parameter: Parameter {
            name: "azimuth",
            help: "How far the viewer has gone round the tree [default: 30 in space, else 0]",
            range: Some(0.0..=360.0),
            ..ORBIT
        },
        read: |s| s.camera.azimuth.map(to_text),
        write: |s, text| or_auto(text, degrees).map(|azimuth| s.camera.azimuth = azimuth),
    },
    Setting {
        parameter: Parameter {
            name: "elevation",
            help: "How far above the tree the viewer is [default: 15 in space, else 0]",
            range: Some(-90.0..=90.0),
            ..ORBIT
        },
        read: |s| s.camera.elevation.map(to_text),
        write: |s, text| {
            or_auto(text, |text| degrees_in(text, -90.0..=90.0)).map(|e| s.camera.elevation = e)
        },
    },
    Setting {
        parameter: Parameter {
            name: "fov",
            help: "The angle that the picture's height spans, for perspective; 0 has none",
            range: Some(0.0..=90.0),
            ..ORBIT
        },
        read: |s| Some(to_text(s.camera.fov)),
        write: |s, text| degrees_in(text, 0.0..=120.0).map(|fov| s.camera.fov = fov),
    },
    Setting {
        parameter: Parameter {
            name: "size",
            value: "WxH",
            help: "The picture's size in pixels",
            ..CAMERA
        },
        read: |s| Some(format!("{}x{}", s.size[0], s.size[1])),
        write: |s, text| size(text).map(|size| s.size = size),
    },
    Setting {
        parameter: Parameter {
            name: "layers",
            value: "LIST",
            help: "Any of branches,density,canopy,hull,path,contacts,scaffold,labels",
            ..LOOK
        },
        read: |s| s.layers.map(|layers| layers.to_string()),
        write: |s, text| or_auto(text, Layers::parse).map(|layers| s.layers = layers),
    },
    Setting {
        parameter: Parameter {
            name: "look",
            value: "lit|x-ray",
            help: "A solid in light, or the density of all tips [default: lit in space, else x-ray]",
            is_late: true,
            ..LOOK
        },
        read: |s| s.style.look.map(|look| look.name().into()),
        write: |s, text| or_auto(text, Look::parse).map(|look| s.style.look = look),
    },
    Setting {
        parameter: Parameter {
            name: "width",
            value: "WIDTH",
            help: "The trunk's width, in world units",
            range: Some(0.0..=0.3),
            ..LOOK
        },
        read: |s| s.style.width.map(to_text),
        write: |s, text| or_auto(text, |t| number_in(t, 0.0..=1e12)).map(|w| s.style.width = w),
    },
    Setting {
        parameter: Parameter {
            name: "fitted-width",
            value: "WIDTH",
            help: "The trunk's width while the whole tree fits; unlike --width, it thins in a zoom",
            ..LOOK
        },
        read: |s| s.style.fitted_width.map(to_text),
        write: |s, text| {
            or_auto(text, |t| number_in(t, 0.0..=1e12)).map(|w| s.style.fitted_width = w)
        },
    },
    Setting {
        parameter: Parameter {
            name: "background",
            value: "COLOUR",
            help: "A CSS colour, or `transparent`",
            ..LOOK
        },
        read: |s| {
            Some(match s.style.background {
                [0, 0, 0, 0] => "transparent".into(),
                [r, g, b, 255] => to_hex([r, g, b]),
                [r, g, b, alpha] => format!("{}{alpha:02x}", to_hex([r, g, b])),
            })
        },
        write: |s, text| colour(text).map(|colour| s.style.background = colour),
    },
    Setting {
        parameter: Parameter {
            name: "palette",
            value: "NAME|FILE",
            help: "The density's colours: a name, a list of colours, or a .map or .gpl file",
            ..LOOK
        },
        read: |s| Some(s.style.palette.to_string()),
        write: |s, text| Palette::parse(text).map(|palette| s.style.palette = palette),
    },
    Setting {
        parameter: Parameter {
            name: "wood",
            value: "COLOUR",
            help: "The branches' colour; without it they suit the background",
            ..LOOK
        },
        read: |s| s.style.wood.map(to_hex),
        write: |s, text| {
            or_auto(text, colour).map(|c| s.style.wood = c.map(|[r, g, b, _]| [r, g, b]))
        },
    },
    Setting {
        parameter: Parameter {
            name: "exposure",
            value: "STOPS",
            help: "Doublings of the density's brightness",
            range: Some(-4.0..=4.0),
            ..LOOK
        },
        read: |s| Some(to_text(s.style.exposure)),
        write: |s, text| number_in(text, -30.0..=30.0).map(|stops| s.style.exposure = stops),
    },
    Setting {
        parameter: Parameter {
            name: "oversample",
            value: "FACTOR",
            help: "Place tips this many times closer: smoother, and up to its square slower",
            range: Some(1.0..=4.0),
            ..LOOK
        },
        read: |s| Some(to_text(s.style.oversample)),
        write: |s, text| number_in(text, 1.0..=8.0).map(|factor| s.style.oversample = factor),
    },
    Setting {
        parameter: Parameter {
            name: "scaffold",
            value: "chord|tangent",
            help: "Whether the scaffold layer joins the branch points, or the crossings of the tangents",
            ..LOOK
        },
        read: |s| (s.scaffold == Form::Tangent).then(|| "tangent".into()),
        write: |s, text| {
            s.scaffold = match text.to_lowercase().as_str() {
                "chord" => Form::Chord,
                "tangent" => Form::Tangent,
                _ => {
                    return Err(Error::invalid(format!(
                        "expected `chord` or `tangent`, not `{text}`"
                    )));
                }
            };
            Ok(())
        },
    },
];

fn or_auto<T>(text: &str, read: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
    (!text.eq_ignore_ascii_case("auto")).then(|| read(text)).transpose()
}

fn degrees_in(text: &str, range: std::ops::RangeInclusive<f64>) -> Result<f64> {
    number_in(&to_text(degrees(text)?), range)
}

fn colour(text: &str) -> Result<[u8; 4]> {
    csscolorparser::parse(text).map(|colour| colour.to_rgba8()).map_err(|_| {
        Error::invalid(format!("`{text}` is no colour; try `white`, `#1a2b3c` or `transparent`"))
    })
}

fn size(text: &str) -> Result<[u32; 2]> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let sides = text.split_once(['x', 'X', '×', ',']);
    sides.and_then(|(width, height)| Some([side(width)?, side(height)?])).ok_or_else(|| {
        let expected = format!("WIDTHxHEIGHT, each from 1 to the limit of {MAX_SIDE} pixels");
        Error::invalid(format!("expected {expected}, not `{text}`"))
    })
}
