//! Scenes as a whole: saved ones, every family with every layer and output, and random ones.

use std::f64::consts::FRAC_2_PI;
use std::sync::{LazyLock, Mutex};

use glam::DVec2;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use ramula::{Gpu, Renderer, Scene};

use crate::support::{Lab, Picture};

/// A scene of each family in format 1, and the PNG that a release drew of it. Every later
/// release must open them, so never edit one.
const SAVED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/scenes-1");
/// The same for version 0.2, in format 2. Beside each PNG and each link is the scene that 0.2 read from it.
const SAVED_2: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/scenes-2");
const LAYERS: [&str; 8] =
    ["branches", "density", "canopy", "hull", "path", "contacts", "scaffold", "labels"];

/// The keys of a file in format 1 or 2, as the newest has them.
fn migrated(text: &str) -> toml::Table {
    let mut table: toml::Table = text.parse().unwrap();
    let is_format_1 = std::mem::replace(&mut table["version"], 3.into()) == 1.into();
    // This is the one saved tree whose `contact` was an estimate.
    if is_format_1 && table.get("twist") == Some(&30.into()) && table["ratio"] == "contact".into() {
        table["ratio"] = "auto".into();
    }
    table
}

/// Whether `whole` has every key of `part`, with the same value.
fn holds(whole: &toml::Table, part: &toml::Table) -> bool {
    part.iter().all(|(key, value)| match (whole.get(key), value) {
        (Some(toml::Value::Table(whole)), toml::Value::Table(part)) => holds(whole, part),
        (found, value) => found == Some(value),
    })
}

#[test]
fn scenes_saved_in_format_1_open_whole() {
    let lab = Lab::new();
    // Each with a branch whose end can be worked out by hand.
    for (family, end) in [
        ("binary", [1.0, 2.0]),
        ("generator", [-0.5 * FRAC_2_PI, 1.0 + 0.5 * FRAC_2_PI]),
        ("lsystem", [-2.0, 2.0]),
        ("ifs", [0.5, 1.5]),
        ("explicit", [1.0, 1.5]),
        ("window", [0.0, 4.0 / 3.0]),
    ] {
        let path = format!("{SAVED}/{family}.toml");
        let rows = lab.branches(&format!("'{path}'"));
        assert!(
            rows.iter().any(|row| DVec2::from(row.end).distance(end.into()) < 1e-5),
            "{family}"
        );

        let saved = migrated(&std::fs::read_to_string(&path).unwrap());
        lab.ok(&format!("render '{path}' --size 96x64 -o picture.png"));
        let again = lab.ok("export picture.png --format toml -o -");
        assert!(holds(&again.parse().unwrap(), &saved), "{again}");
    }
}

#[test]
fn pictures_saved_by_earlier_releases_open_whole() {
    let lab = Lab::new();
    let files = crate::support::files_under(SAVED.as_ref());
    let pictures: Vec<_> = files.iter().filter(|file| file.extension().unwrap() == "png").collect();
    assert!(pictures.len() >= 16);
    for path in pictures {
        let saved = std::fs::read_to_string(path.with_extension("toml")).unwrap();
        let again = Scene::open(path.with_extension("toml")).unwrap().to_toml().unwrap();
        assert!(holds(&again.parse().unwrap(), &migrated(&saved)), "{saved}\n{again}");

        let path = path.to_str().unwrap();
        let file = std::io::BufReader::new(std::fs::File::open(path).unwrap());
        let reader = png::Decoder::new(file).read_info().unwrap();
        let carried = reader.info().utf8_text[0].get_text().unwrap();
        let again = lab.ok(&format!("export '{path}' --format toml -o -"));
        assert!(holds(&again.parse().unwrap(), &migrated(&carried)), "{carried}\n{again}");

        // Shading may improve, but the same tree must stand in the same place.
        let (saved, redrawn) = (Picture::read(path), lab.picture(&format!("'{path}'")));
        let blank = Picture { pixels: vec![saved.at(0, 0); saved.pixels.len()], ..saved };
        let [changed, ink] = [&redrawn, &blank].map(|other| saved.mean_difference(other));
        // In this one the saved twigs are scattered dots, where they should be lines.
        let allowed = if path.ends_with("book-tropism.png") { 0.3 } else { 0.2 };
        assert!(changed < allowed * ink, "{path}: {changed} of {ink}");
    }
}

#[test]
fn scenes_films_pictures_and_links_saved_in_format_2_open_with_every_setting() {
    let lab = Lab::new();
    let files = crate::support::files_under(SAVED_2.as_ref());
    assert!(files.len() >= 17);
    for path in files {
        let source = if path.extension().unwrap() == "txt" {
            std::fs::read_to_string(&path).unwrap().trim().to_owned()
        } else {
            path.to_str().unwrap().to_owned()
        };
        let saved = std::fs::read_to_string(path.with_extension("toml")).unwrap();
        let again = lab.ok(&format!("export '{source}' --format toml -o -"));
        assert!(holds(&again.parse().unwrap(), &migrated(&saved)), "{saved}\n{again}");
        // Nor has it gained a setting.
        assert_eq!(Scene::from_toml(&saved).unwrap().to_toml().unwrap(), again);
    }
}

#[test]
fn a_saved_l_system_keeps_its_numbers_apart_from_the_parameters_of_their_names() {
    let scene = Scene::open(format!("{SAVED_2}/lsystem.toml")).unwrap();
    let branches: Vec<_> = scene.branches().unwrap().collect();
    // Three levels, from a step of 2, with children of 1/2 and 1/4 of their parent.
    let length: f64 = branches.iter().map(|branch| branch.start.distance(branch.end)).sum();
    assert_eq!(branches.len(), 7);
    assert!((length - 2.0 * (1.0 + 0.75 + 0.75 * 0.75)).abs() < 1e-9, "{length}");
}

/// A tree of each family, and of each way in which a family is drawn.
fn families() -> Vec<String> {
    let trees = [
        "",
        "--theta-left 30 --ratio 0.6",
        "constant-curvature",
        "weeping",
        "plant-a",
        "fern",
        "gable",
        "half-round",
    ];
    trees.map(String::from).into_iter().chain([format!("'{SAVED}/explicit.toml'")]).collect()
}

/// Whether a command succeeded, and what it said on standard error.
fn outcome(lab: &Lab, line: &str) -> (bool, String) {
    let output = lab.command(line).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(matches!(output.status.code(), Some(0 | 2)), "{line}\n{message}");
    (output.status.success(), message)
}

#[test]
fn every_layer_of_every_family_is_drawn_or_says_why_not() {
    let lab = Lab::new();
    for (tree, layer) in families().iter().flat_map(|tree| LAYERS.map(|layer| (tree, layer))) {
        for format in ["png", "svg", "pdf"] {
            let line = format!(
                "render {tree} --layers {layer} --size 240x200 --background transparent -o a.{format}"
            );
            let (is_done, message) = outcome(&lab, &line);
            if !is_done {
                assert!(
                    message.contains(&format!("the {layer} layer does not apply")),
                    "{line}\n{message}"
                );
                continue;
            }
            let bytes = lab.read(&format!("a.{format}"));
            let is_drawn = match format {
                "png" => Picture::read(lab.path("a.png")).pixels.iter().any(|pixel| pixel[3] > 0),
                "svg" => String::from_utf8_lossy(&bytes).contains(&format!("id=\"{layer}\"")),
                _ => String::from_utf8_lossy(&bytes).contains(&format!("({layer})")),
            };
            assert!(is_drawn || message.contains(layer), "{line}\n{message}");
        }
    }
}

#[test]
fn every_family_goes_to_every_output_or_says_why_not() {
    let lab = Lab::new();
    for tree in families() {
        let sum = lab.density(&format!("{tree} --size 64x64")).sum();
        assert!((sum - 1.0).abs() < 1e-3, "{tree}: {sum}");
        assert!(lab.branches(&format!("{tree} --depth 3")).len() >= 3, "{tree}");
        assert!(lab.json(&format!("analyze {tree} --json"))["bounds"]["max_y"].is_number());
        for target in ["a.gif", "a.apng", "%d.png"] {
            lab.ok(&format!(
                "sweep {tree} --param depth --from 1 --to 3 --frames 2 --size 48x32 -o {target}"
            ));
        }
        let (is_done, message) = outcome(&lab, &format!("export {tree} -o a.ifs"));
        assert!(is_done || message.contains("IFS"), "{tree}\n{message}");
    }
}

static RENDERER: LazyLock<Mutex<Renderer>> =
    LazyLock::new(|| Mutex::new(Renderer::new(&Gpu::new(None).unwrap())));

fn tree() -> impl Strategy<Value = String> {
    let angle = || prop_oneof![0.0..180.0, select(vec![0.0, 90.0, 135.0, 180.0])];
    let binary = (angle(), angle(), 0.0..0.95, 0.0..0.95, 0.0..=1.0).prop_map(|(a, b, r, s, shift)| {
        format!("theta-left = {a}\ntheta-right = {b}\nratio-left = {r}\nratio-right = {s}\nshift = {shift}")
    });
    let field = select(vec![
        "kappa = 'theta'",
        "kappa = 'theta * (1 + sin(7 * s))'",
        "rho = '0.9^t'",
        "bend = '-0.3 * cos(heading)'",
    ]);
    let smooth = (angle(), 0.2..0.8, field)
        .prop_map(|(theta, ratio, field)| format!("theta = {theta}\nratio = {ratio}\n{field}"));
    let word =
        prop::collection::vec(select(vec!["F", "+", "-", "X", "f", "[+F]", "[-FX]", "|"]), 1..7);
    let lsystem = (angle(), word.clone(), word).prop_map(|(angle, f, x)| {
        format!(
            "[lsystem]\nangle = {angle}\naxiom = 'FX'\nrules = ['F -> F{}', 'X -> {}']",
            f.concat(),
            x.concat()
        )
    });
    let ifs = prop::collection::vec(prop::array::uniform6(-0.48..0.48), 2..5)
        .prop_map(|maps| format!("[ifs]\nmaps = {maps:?}"));
    let window = prop::collection::vec(prop::array::uniform2(0.0..100.0), 3..8)
        .prop_map(|corners| format!("[window]\nmin-area = 4\npolygon = {corners:?}"));
    prop_oneof![
        angle().prop_map(|theta| format!("theta = {theta}")),
        binary,
        smooth,
        lsystem,
        ifs,
        window
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default() })]

    #[test]
    fn a_random_scene_survives_being_saved_and_is_never_blank_in_silence(
        tree in tree(),
        layers in subsequence(LAYERS.to_vec(), 1..4),
        depth in select(vec!["auto", "auto", "1", "2.5", "7"]),
        alpha in 1.0..4.0,
        smooth in select(vec![0.0, 0.0, 0.5, 1.0]),
        size in prop::array::uniform2(24..200u32),
    ) {
        let text = format!("layers = {layers:?}\ndepth = '{depth}'\nalpha = {alpha}\nsmooth = {smooth}\nsize = {size:?}\nbackground = 'transparent'\n{tree}");
        let scene = Scene::from_toml(&text).unwrap();
        prop_assert_eq!(&Scene::from_toml(&scene.to_toml().unwrap()).unwrap(), &scene);

        let drawing = scene.drawing().unwrap();
        let pixels = RENDERER.lock().unwrap().rgba(&drawing).unwrap();
        let is_explained = |layer: &&str| drawing.notes().iter().any(|note| note.contains(layer));
        prop_assert!(pixels.chunks(4).any(|pixel| pixel[3] > 0) || layers.iter().all(is_explained), "{}", text);
    }
}
