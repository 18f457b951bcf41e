//! Links: a scene in the part of an address after `#`, as flags without their dashes, joined by `&`.
//!
//! What a link holds is only ever the value of a parameter or the text of a scene. It names no file.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::error::{Error, Result, suggestion};
use crate::scene::Parameter;
use crate::scene::Scene;
use crate::scene::film::MAX_TIME;
use crate::scene::parameters::{number_in, parameters};
use crate::scene::presets::{PRESETS, Preset};

/// The most bytes after the `#`.
pub const MAX_LENGTH: usize = 65_536;

/// The characters that are percent-encoded. Common punctuation is not, so that links stay legible.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'_')
    .remove(b'.')
    .remove(b',')
    .remove(b'+')
    .remove(b'/')
    .remove(b'*')
    .remove(b':');

/// What a link asks for.
#[derive(Debug)]
pub struct Link {
    pub scene: Scene,
    /// The preset that it starts from.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub preset: Option<&'static Preset>,
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub has_panels: bool,
    /// Whether the timeline plays, as it does where the link names no scene.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub plays: bool,
    /// Whether the benchmark's dialog opens.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub opens_score: bool,
    /// The seconds into its film.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub film_time: f64,
    /// The address whose branches are lit, or nothing.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub lit: String,
}

/// What a link says of the window, beside its scene.
#[cfg(feature = "app")]
pub struct Shown<'a> {
    pub plays: bool,
    pub has_panels: bool,
    pub film_time: f64,
    pub lit: &'a str,
}

/// The link `scene`, from [`write`], with what is `shown`.
#[cfg(feature = "app")]
pub fn with_state(scene: &str, shown: &Shown) -> String {
    let lit = utf8_percent_encode(shown.lit.trim(), ESCAPED).to_string();
    let parts = [
        (!shown.plays || scene != "play=0").then(|| scene.into()),
        (shown.film_time > 0.0).then(|| format!("film-time={}", shown.film_time)),
        (!lit.is_empty()).then(|| format!("lit-address={lit}")),
        shown.plays.then(|| "play=1".into()),
        (!shown.has_panels).then(|| "panels=0".into()),
    ];
    parts.into_iter().flatten().collect::<Vec<String>>().join("&")
}

/// Whether `text` is an address with a `#`, or only the part from there.
pub fn is_link(text: &str) -> bool {
    text.split_once('#').is_some_and(|(page, rest)| {
        page.contains("://") || rest.contains('=') && (page.is_empty() || page.ends_with(".html"))
    })
}

impl Link {
    pub fn parse(address: &str) -> Result<Self> {
        Self::read(address.trim().split_once('#').map_or("", |(_, rest)| rest))
            .map_err(|error| Error::invalid(format!("the link: {error}")))
    }

    fn read(text: &str) -> Result<Self> {
        check_length(text)?;
        let mut pairs = text
            .split('&')
            .filter(|pair| !pair.is_empty())
            .map(pair)
            .collect::<Result<Vec<_>>>()?;
        let mut take =
            |name: &str| pairs.extract_if(.., |pair| pair.0 == name).last().map(|pair| pair.1);
        let switch = |name: &str, value: Option<String>| match value.as_deref() {
            None => Ok(None),
            Some(digit @ ("0" | "1")) => Ok(Some(digit == "1")),
            Some(other) => Err(Error::invalid(format!("`{name}` is 0 or 1, not `{other}`"))),
        };
        let (has_panels, plays) =
            (switch("panels", take("panels"))?, switch("play", take("play"))?);
        // These keys have a hyphen, so that none is the name of a scene's own number.
        let opens_score = switch("show-score", take("show-score"))?.unwrap_or(false);
        let film_time =
            take("film-time").map_or(Ok(0.0), |text| number_in(&text, 0.0..=MAX_TIME))?;
        let lit = take("lit-address").unwrap_or_default();
        let preset = take("preset").as_deref().map(preset).transpose()?;
        let whole = take("scene");
        let is_bare = pairs.is_empty() && preset.is_none() && whole.is_none();
        let mut scene = match (&whole, preset) {
            (Some(text), _) => Scene::from_toml(text)?,
            (None, preset) => preset.map_or(Ok(Scene::default()), Preset::scene)?,
        };
        // As on the command line, the table gives the order, and the scene's own numbers come last.
        pairs.sort_by_key(|(name, _)| {
            parameters().position(|known| known.name == name).unwrap_or(usize::MAX)
        });
        pairs.dedup_by(|later, earlier| {
            let joint = Parameter::find(&later.0)
                .and_then(|known| known.joint)
                .filter(|_| later.0 == earlier.0);
            joint.inspect(|joint| earlier.1 += &format!("{joint}{}", later.1)).is_some()
        });
        pairs.iter().try_for_each(|(name, value)| scene.set(name, value))?;
        Ok(Self {
            scene,
            preset,
            has_panels: has_panels.unwrap_or(true),
            plays: plays.unwrap_or(is_bare),
            opens_score,
            film_time,
            lit,
        })
    }
}

fn pair(text: &str) -> Result<(String, String)> {
    let decoded = |text| {
        let text = percent_decode_str(text).decode_utf8();
        text.map(String::from).map_err(|_| Error::invalid("it holds bytes that are not UTF-8"))
    };
    let bare =
        parameters().find(|known| known.name == text).and_then(|known| Some((text, known.bare?)));
    let (name, value) = text.split_once('=').or(bare).ok_or_else(|| {
        let shown: String = text.chars().take(40).collect();
        Error::invalid(format!("expected NAME=VALUE, such as theta=80, not `{shown}`"))
    })?;
    Ok((decoded(name)?.replace("colour-by", "color-by"), decoded(value)?))
}

fn preset(name: &str) -> Result<&'static Preset> {
    Preset::find(name).ok_or_else(|| {
        let hint = suggestion(name, PRESETS.iter().map(|preset| preset.name));
        Error::invalid(format!("no preset is called `{name}`{hint}"))
    })
}

fn check_length(text: &str) -> Result<()> {
    match text.len() {
        ..=MAX_LENGTH => Ok(()),
        length => Err(Error::invalid(format!(
            "it has {length} characters, and the limit is {MAX_LENGTH}"
        ))),
    }
}

/// The part of a link after the `#`. It lists the parameters in which `scene` differs from `preset`,
/// or from the default scene. If parameters cannot express that, it holds the whole scene file.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub fn write(scene: &Scene, preset: Option<&Preset>) -> Result<String> {
    let from_preset = preset.and_then(|preset| {
        let changes = scene.changes_from(&preset.scene().ok()?)?;
        Some([vec![("preset".into(), preset.name.into())], changes].concat())
    });
    let is_clear = |pairs: &Vec<(String, String)>| {
        let is_taken = |name: &&str| scene.named(name).is_some();
        !pairs.is_empty() && !["preset", "scene", "panels", "play"].iter().any(is_taken)
    };
    let pairs = match from_preset.or_else(|| scene.changes_from(&Scene::default())).filter(is_clear)
    {
        Some(pairs) => pairs,
        None if *scene == Scene::default() => vec![("play".into(), "0".into())],
        None => vec![("scene".into(), scene.to_toml()?)],
    };
    let pair = |(name, value): &(String, String)| {
        format!("{}={}", utf8_percent_encode(name, ESCAPED), utf8_percent_encode(value, ESCAPED))
    };
    let text = pairs.iter().map(pair).collect::<Vec<_>>().join("&");
    let too_long = |error| Error::invalid(format!("this scene is too large for a link: {error}"));
    check_length(&text).map_err(too_long).map(|()| text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_preset_survives_a_link_with_or_without_its_name() {
        for preset in PRESETS {
            let mut scene = preset.scene().unwrap();
            scene.set("center", "0.123456789012345678901234567890,1").unwrap();
            scene.set("background", "#123456").unwrap();
            for named in [Some(preset), None] {
                let link =
                    Link::parse(&format!("https://example.org/#{}", write(&scene, named).unwrap()))
                        .unwrap();
                assert!(link.scene == scene && !link.plays && link.has_panels, "{}", preset.name);
            }
        }
    }

    #[test]
    fn a_link_is_flags_in_any_order_and_a_plus_stays_a_plus() {
        let link = Link::parse("#theta-left=20&theta=pi/4&smooth&panels=0&play=1").unwrap();
        assert_eq!(
            (link.scene.tree.branching.theta, link.scene.tree.branching.smooth),
            ([20.0, 45.0], 1.0)
        );
        assert!(link.plays && !link.has_panels && Link::parse("page.html").unwrap().plays);
        let scene = Link::parse("#rules=F%20-%3E%20F+F&axiom=F").unwrap().scene;
        assert_eq!(scene.get("rules").unwrap(), "F -> F+F");
        assert_eq!(write(&Link::parse("#theta=80").unwrap().scene, None).unwrap(), "theta=80");
    }

    #[test]
    #[cfg(feature = "app")]
    fn a_link_keeps_what_the_window_shows() {
        let shown = Shown { plays: true, has_panels: false, film_time: 1.5, lit: "LR^3(LR)" };
        let link =
            Link::parse(&format!("#{}&show-score=1", with_state("theta=80", &shown))).unwrap();
        assert!(link.plays && !link.has_panels && link.opens_score);
        assert_eq!((link.film_time, link.lit.as_str()), (1.5, "LR^3(LR)"));
    }

    #[test]
    fn a_bad_link_is_refused_with_its_cause_and_reads_no_file() {
        for (text, expected) in [
            ("#thetta=3", "did you mean `theta`?"),
            ("#theta", "expected NAME=VALUE"),
            ("#preset=Cargo.toml", "no preset is called"),
            ("#palette=Cargo.toml", "expected colours"),
            ("#panels=no", "0 or 1"),
            ("#theta=%ff", "not UTF-8"),
            (&format!("#theta={}", "1".repeat(MAX_LENGTH)), "the limit is 65536"),
        ] {
            let message = Link::parse(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
