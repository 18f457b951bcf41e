//! The parameters that frame and colour a picture.

use super::{Group, Parameter, Setting, number_in, to_text};
use crate::error::{Error, Result};
use crate::scene::palette::to_hex;
use crate::scene::{Layers, Look, MAX_SIDE, Palette, Scene};
use crate::scene::{Marked, check_caption};
use crate::theory::scaffold::Form;
use crate::tree::ColourBy;
use crate::tree::expression::degrees;

const CAMERA: Parameter = Parameter { group: Group::Camera, ..Parameter::COMMON };
const ORBIT: Parameter = Parameter { value: "ANGLE", ..CAMERA };
const LOOK: Parameter = Parameter { group: Group::Look, ..Parameter::COMMON };
const SWITCH: Parameter = Parameter { value: "true|false", bare: Some("true"), ..LOOK };

pub const SETTINGS: &[Setting<Scene>] = &[
    Setting {
        parameter: Parameter {
            name: "center",
            value: "X,Y[,Z]|ADDRESS|contact",
            help: "The middle of the picture, to any number of digits; without it, or with `fit`, the tree is fitted",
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
            name: "zoom",
            value: "M",
            help: "How many times the view is magnified [default: 1]",
            ..CAMERA
        },
        read: |s| s.camera.zoom_text(),
        write: |s, text| s.camera.set_zoom(text),
    },
    Setting {
        parameter: Parameter {
            name: "margin",
            value: "PART",
            help: "The part of the shorter side that a fitted view leaves free all round [default: about 0.04]",
            range: Some(0.0..=0.3),
            ..CAMERA
        },
        read: |s| s.camera.margin.map(to_text),
        write: |s, text| {
            or_auto(text, |text| number_in(text, 0.0..=0.45)).map(|margin| s.camera.margin = margin)
        },
    },
    Setting {
        parameter: Parameter {
            name: "rotate",
            help: "How far the picture is turned, anticlockwise",
            range: Some(0.0..=360.0),
            ..ORBIT
        },
        read: |s| Some(to_text(s.camera.rotate)),
        write: |s, text| degrees(text).map(|angle| s.camera.rotate = angle),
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
            help: "The tips' colours: a name, a list of colours, or a .map or .gpl file",
            ..LOOK
        },
        read: |s| Some(s.style.palette.to_string()),
        write: |s, text| Palette::parse(text).map(|palette| s.style.palette = palette),
    },
    Setting {
        parameter: Parameter {
            name: "color-by",
            value: "address|mixed|side|density",
            help: "What picks a tip's colour [default: address, but density with a palette made for that]",
            ..LOOK
        },
        read: |s| s.style.colour_by.map(|by| by.name().into()),
        write: |s, text| or_auto(text, colour_by).map(|by| s.style.colour_by = by),
    },
    Setting {
        parameter: Parameter {
            name: "canopy",
            value: "COLOUR",
            help: "The canopy's colour; without it that suits the palette",
            ..LOOK
        },
        read: |s| s.style.canopy.map(to_hex),
        write: |s, text| {
            or_auto(text, colour).map(|c| s.style.canopy = c.map(|[r, g, b, _]| [r, g, b]))
        },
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
            name: "tip-size",
            value: "PIXELS",
            help: "The width of tips and fractal lines in a picture 1080 high; 0 is one pixel at any size",
            range: Some(0.0..=6.0),
            ..LOOK
        },
        read: |s| s.style.tip_size.map(to_text),
        write: |s, text| {
            or_auto(text, |t| number_in(t, 0.0..=24.0)).map(|size| s.style.tip_size = size)
        },
    },
    Setting {
        parameter: Parameter {
            name: "slender",
            value: "PART",
            help: "How far the wood thins where it would hide the tips: in a zoom, and under a narrow crown",
            range: Some(0.0..=1.0),
            ..LOOK
        },
        read: |s| Some(to_text(s.style.slender)),
        write: |s, text| number_in(text, 0.0..=1.0).map(|part| s.style.slender = part),
    },
    Setting {
        parameter: Parameter {
            name: "sun",
            value: "AZIMUTH,ELEVATION",
            help: "Where the light comes from, for a tree that is lit",
            ..LOOK
        },
        read: |s| Some(s.style.sun.map(to_text).join(",")),
        write: |s, text| direction(text).map(|sun| s.style.sun = sun),
    },
    Setting {
        parameter: Parameter {
            name: "ground",
            help: "Stand a lit tree on a floor that takes its shadow",
            ..SWITCH
        },
        read: |s| Some(s.style.has_ground.to_string()),
        write: |s, text| switch(text).map(|is_on| s.style.has_ground = is_on),
    },
    Setting {
        parameter: Parameter {
            name: "iteration",
            value: "N",
            help: "Draw the canopy and the path as Koch constructions: 0 is the initiator, and 1 the generator",
            range: Some(0.0..=6.0),
            ..LOOK
        },
        read: |s| s.iteration.map(to_text),
        write: |s, text| or_auto(text, |t| number_in(t, 0.0..=1000.0)).map(|n| s.iteration = n),
    },
    Setting {
        parameter: Parameter {
            name: "mark",
            value: "ADDRESS[=TEXT]",
            help: "A dot on a tip or a branch's end, with its address or the text; may be repeated",
            joint: Some("\n"),
            ..LOOK
        },
        read: |s| s.marked.iter().map(Marked::to_string).reduce(|all, next| all + "\n" + &next),
        write: |s, text| Marked::parse_lines(text).map(|marked| s.marked = marked),
    },
    Setting {
        parameter: Parameter {
            name: "caption",
            value: "TEXT",
            help: "Text on the picture; {theta}, {zoom} and any other number of the scene or of `analyze` are filled in",
            ..LOOK
        },
        read: |s| Some(s.caption.clone()).filter(|text| !text.is_empty()),
        write: |s, text| check_caption(text).map(|()| s.caption = text.into()),
    },
    Setting {
        parameter: Parameter {
            name: "legend",
            help: "Name the layers and their colours on the picture",
            ..SWITCH
        },
        read: |s| Some(s.has_legend.to_string()),
        write: |s, text| switch(text).map(|is_on| s.has_legend = is_on),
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

pub(super) fn size(text: &str) -> Result<[u32; 2]> {
    const SCREENS: [(&str, [u32; 2]); 5] = [
        ("720p", [1280, 720]),
        ("1080p", [1920, 1080]),
        ("1440p", [2560, 1440]),
        ("4k", [3840, 2160]),
        ("8k", [7680, 4320]),
    ];
    if let Some(&(_, size)) = SCREENS.iter().find(|screen| screen.0.eq_ignore_ascii_case(text)) {
        return Ok(size);
    }
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let sides = text.split_once(['x', 'X', '×', ',']);
    sides.and_then(|(width, height)| Some([side(width)?, side(height)?])).ok_or_else(|| {
        let expected = format!("WIDTHxHEIGHT, each from 1 to the limit of {MAX_SIDE} pixels, or 720p, 1080p, 1440p, 4k or 8k");
        Error::invalid(format!("expected {expected}, not `{text}`"))
    })
}

fn switch(text: &str) -> Result<bool> {
    match text.to_lowercase().as_str() {
        "true" | "1" | "yes" | "on" => Ok(true),
        "false" | "0" | "no" | "off" => Ok(false),
        _ => Err(Error::invalid(format!("expected `true` or `false`, not `{text}`"))),
    }
}

fn colour_by(text: &str) -> Result<ColourBy> {
    let known = ColourBy::ALL.into_iter().find(|by| by.name().eq_ignore_ascii_case(text));
    known.ok_or_else(|| {
        Error::invalid(format!("expected `address`, `mixed`, `side` or `density`, not `{text}`"))
    })
}

fn direction(text: &str) -> Result<[f64; 2]> {
    let (azimuth, elevation) = (text.split_once(','))
        .ok_or_else(|| Error::invalid("expected two angles, such as -22,46"))?;
    Ok([degrees(azimuth)?, degrees_in(elevation, -90.0..=90.0)?])
}
