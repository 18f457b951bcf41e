//! The library, used as another program would use it.

use std::f64::consts::FRAC_2_PI;
use std::fmt::Debug;

use ramula::glam::{DAffine2, DVec2, DVec3};
use ramula::{
    Branch, Child, Counts, Drawing, Error, Generator, Gpu, Kind, Renderer, Rules, Scene, wgpu,
};

use crate::support::{Lab, Picture};

/// The side of the pictures, which show 4 × 4 units around (0, 1).
const SIDE: usize = 64;

fn framed(mut scene: Scene) -> Scene {
    let view = [("size", "64x64"), ("center", "0,1"), ("view-height", "4"), ("width", "0.3")];
    let style = [("layers", "branches"), ("background", "transparent")];
    for (name, value) in view.into_iter().chain(style) {
        scene.set(name, value).unwrap();
    }
    scene
}

/// Tells whether the picture of `rules` covers a point of the world.
fn coverage(rules: Rules) -> impl Fn(f64, f64) -> bool {
    let drawing = framed(Scene::from_rules(rules).unwrap()).drawing().unwrap();
    let pixels = Renderer::new(&Gpu::new(None).unwrap()).rgba(&drawing).unwrap();
    move |x, y| {
        let [column, row] = [x + 2.0, 3.0 - y].map(|units| (units / 4.0 * SIDE as f64) as usize);
        pixels[4 * (row * SIDE + column) + 3] > 127
    }
}

/// A program can hand these to other threads. The compiler makes this check.
const _: () = {
    const fn shared<T: Debug + Send + Sync + 'static>() {}
    shared::<(Renderer, Gpu, Drawing, Scene, Rules, Branch, Counts, Error)>();
};

/// The endless tree that turns by 90° and halves at each fork.
fn t_tree() -> Rules {
    let child = |letter, turn: f64| Child {
        kind: 0,
        map: DAffine2::from_scale_angle_translation(DVec2::splat(0.5), turn, DVec2::Y),
        width: 0.5,
        share: 0.5,
        letter,
    };
    let children = vec![child(b'L', 90f64.to_radians()), child(b'R', -90f64.to_radians())];
    let kind = Kind { generator: Generator::Straight, taper: 0.5, colour: None, children };
    Rules { kinds: vec![kind], root: DAffine2::IDENTITY }
}

#[test]
fn a_table_of_struct_literals_is_drawn() {
    let mut rules = t_tree().to_depth(1.0);
    rules.root = DAffine2::from_scale(DVec2::splat(2.0));
    let covers = coverage(rules);
    assert!(covers(0.0, 1.0) && covers(-0.7, 2.0) && covers(0.7, 2.0));
    assert!(!covers(1.0, 1.6) && !covers(0.0, 2.5));
}

#[test]
fn the_constructors_make_what_the_literals_do() {
    let Rules { kinds, root: _ } = t_tree();
    let Kind { generator, taper: _, colour: _, children } = kinds[0].clone();
    let again = |&Child { kind, map, width: _, share, letter }: &Child| {
        Child::sharing(kind, map, share, 1.0).named(letter)
    };
    assert_eq!(Kind::new(generator, children.iter().map(again).collect()), kinds[0]);
    assert!((children[0].ratio() - 0.5).abs() < 1e-15);
    assert_eq!(children[0].named(Child::SAME_BRANCH).letter, 0u8);
    let bud = Kind { colour: Some(3u8), ..Kind::new(Generator::None, Vec::new()) };
    assert_eq!(bud.taper, 1.0);
}

#[test]
fn smoothing_curves_a_table() {
    let name = |kind: &Kind| match &kind.generator {
        Generator::None => "none",
        Generator::Straight => "straight",
        Generator::Curve(_) => "curve",
        Generator::Field(_) => "field",
        _ => "newer",
    };
    assert_eq!(t_tree().smoothed(1.0).kinds.last().map(name), Some("curve"));
}

#[test]
fn a_scene_is_set_read_and_saved() -> ramula::Result<()> {
    let mut scene = framed(Scene::default());
    scene.set("theta", "80")?;
    assert_eq!(scene.get("theta"), Some(String::from("80")));
    let text: String = scene.to_toml()?;
    assert_eq!(Scene::from_toml(&text)?, scene);

    let lab = Lab::new();
    ramula::save(&scene, lab.path("tree.png"))?;
    let pixels: Vec<u8> = Renderer::new(&Gpu::new(None)?).rgba(&scene.drawing()?)?;
    assert!(Picture::read(lab.path("tree.png")).pixels.as_flattened() == pixels);

    scene.set("layers", "path")?;
    scene.set("ratio", "0.4")?;
    let drawing: Drawing = scene.drawing()?;
    let notes: &[String] = drawing.notes();
    assert!(notes.iter().any(|note| note.contains("path")), "{notes:?}");
    Ok(())
}

#[test]
fn errors_can_be_matched() {
    assert!(matches!(Scene::default().set("theta", "wide"), Err(Error::Invalid(_))));
    assert!(matches!(Gpu::new(Some("no such adapter")), Err(Error::System(_))));
    let lab = Lab::new();
    lab.write("file", "");
    let unwritable = lab.path("file/tree.svg");
    let Err(Error::Io { action, path, .. }) = ramula::save(&Scene::default(), &unwritable) else {
        panic!("a file is no folder");
    };
    assert_eq!((action, &path), ("write", &unwritable));
}

#[test]
fn a_renderer_draws_on_the_callers_device_and_counts_its_work() {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let gpu = Gpu::from_device(device.clone(), queue);
    let info: wgpu::AdapterInfo = gpu.info();
    assert_eq!(info.name, adapter.get_info().name);

    let scene = framed(Scene::from_rules(t_tree().to_depth(2.0)).unwrap());
    let drawing = scene.drawing().unwrap();
    let [width, height]: [u32; 2] = drawing.size();
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    let mut renderer = Renderer::new(&gpu);
    let refines: bool = renderer.draw(&drawing, &texture, 0u32).unwrap();
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let notes: &[String] = renderer.notes();
    assert!(!refines && notes.is_empty());

    let Counts { nodes, branches, tips, twig_points, additions, quads, dispatches, .. } =
        renderer.counts();
    assert_eq!([branches, tips], [7u64, 0]);
    assert!(nodes <= 7 && quads > 0 && dispatches > 0 && additions <= 8 * twig_points);
}

#[test]
fn numbers_and_sizes_are_set_without_text() {
    let mut scene = Scene::default();
    for value in [1.0 / 3.0, 1e-7, 179.5] {
        scene.set_number("theta", value).unwrap();
        assert_eq!(scene.get("theta").unwrap().parse(), Ok(value));
    }
    scene.set_size([320, 200]).unwrap();
    assert_eq!(scene.get("size").unwrap(), "320x200");

    let before = scene.clone();
    for (name, value) in [("theta", f64::NAN), ("ratio", -1.0), ("thetta", 1.0)] {
        assert!(scene.set_number(name, value).is_err(), "{name}");
    }
    assert!(scene.set_size([0, 200]).is_err() && scene.set_size([320, u32::MAX]).is_err());
    assert_eq!(scene, before);
}

fn branches(keys: &str) -> Vec<Branch> {
    Scene::from_toml(keys).unwrap().branches().unwrap().collect()
}

#[test]
fn the_branches_of_a_planar_tree_are_listed_depth_first() {
    let found = branches("theta = 90\nratio = 0.5\ndepth = 2\nwidth = 0.2\nalpha = 1");
    let expected = [
        ("", [0.0, 0.0], [0.0, 1.0]),
        ("L", [0.0, 1.0], [-0.5, 1.0]),
        ("LL", [-0.5, 1.0], [-0.5, 0.75]),
        ("LR", [-0.5, 1.0], [-0.5, 1.25]),
        ("R", [0.0, 1.0], [0.5, 1.0]),
        ("RL", [0.5, 1.0], [0.5, 1.25]),
        ("RR", [0.5, 1.0], [0.5, 0.75]),
    ];
    assert_eq!(found.len(), expected.len());
    for (branch, (address, start, end)) in found.iter().zip(expected) {
        assert_eq!((branch.address.as_str(), branch.depth), (address, address.len()));
        let [start, end] = [start, end].map(|point| DVec2::from(point).extend(0.0));
        assert!(branch.start.distance(start) + branch.end.distance(end) < 1e-12, "{branch:?}");
        assert!((branch.width - 0.2 * 0.5f64.powi(branch.depth as i32)).abs() < 1e-12);
    }
}

#[test]
fn three_children_in_space_form_an_equilateral_triangle() {
    let found = branches("children = 3\ntheta = 60\nratio = 0.5\ndepth = 1");
    assert_eq!(found.len(), 4);
    for (index, child) in found[1..].iter().enumerate() {
        assert!(child.start.distance(DVec3::Y) < 1e-12 && (child.end.y - 1.25).abs() < 1e-12);
        // The side is √3 · r · sin θ.
        assert!((child.end.distance(found[1 + (index + 1) % 3].end) - 0.75).abs() < 1e-12);
    }
}

#[test]
fn a_field_that_depends_on_the_heading_is_integrated_for_each_branch() {
    // The bend is too slight to matter, but makes each branch inherit its parent's state.
    for bend in ["0", "1e-9 * cos(heading)"] {
        let keys = format!("theta = 90\nratio = 0.5\ndepth = 2\nkappa = 'theta'\nbend = '{bend}'");
        let found = branches(&keys);
        assert_eq!(found.len(), 7);
        let end = |address| found.iter().find(|branch| branch.address == address).unwrap().end;
        // Quarter circles of length 1/2 and 1/4.
        let arcs = [end("L") - end(""), end("LL") - end("L")];
        let expected = [DVec3::new(-0.5, 0.5, 0.0), DVec3::new(-0.25, -0.25, 0.0)];
        for (arc, expected) in arcs.into_iter().zip(expected) {
            assert!(arc.distance(expected * FRAC_2_PI) < 1e-4, "{bend}: {arc}");
        }
    }
}

#[test]
fn branches_are_listed_lazily_and_only_for_a_finite_tree() {
    let mut scene = Scene::default();
    assert!(scene.branches().err().unwrap().to_string().contains("infinite"));
    scene.set_number("depth", 100.0).unwrap();
    assert_eq!(scene.branches().unwrap().nth(100).unwrap().address, "L".repeat(100));
}

#[test]
fn presets_and_files_open() {
    let lab = Lab::new();
    lab.write("tree.toml", "theta = 33");
    assert_eq!(Scene::open(lab.path("tree.toml")).unwrap().get("theta").unwrap(), "33");
    assert_eq!(Scene::open("contact-80").unwrap().get("theta").unwrap(), "80");
    assert!(Scene::open("frrn").unwrap_err().to_string().contains("fern"));

    lab.write("two.l", "First {\nAngle 4\nAxiom F+F\n}\nSecond {\nAngle 4\nAxiom F-F\n}");
    let second = Scene::open_entry(lab.path("two.l"), "second").unwrap();
    assert!(second.to_toml().unwrap().contains("F-F"));
    assert!(matches!(Scene::open_entry(lab.path("two.l"), "third"), Err(Error::File { .. })));
}

#[test]
fn a_curved_generator_follows_its_function() {
    let half_circle = |t: f64| DVec2::Y - DVec2::from_angle(t * std::f64::consts::PI).perp();
    let kinds = vec![Kind::new(Generator::curved(half_circle).unwrap(), Vec::new())];
    let covers = coverage(Rules { kinds, root: Default::default() });
    for step in 0..=12 {
        let (sin, cos) = (15.0 * f64::from(step)).to_radians().sin_cos();
        assert!(covers(sin, 1.0 - cos), "{step}");
        assert!(
            !covers(0.7 * sin, 1.0 - 0.7 * cos) && !covers(1.3 * sin, 1.0 - 1.3 * cos),
            "{step}"
        );
    }
    assert!(Generator::curved(|t| DVec2::new(1.0, t)).is_err());
    assert!(Generator::curved(|t| DVec2::new(t, t / (1.0 - t))).is_err());
}

#[test]
fn bad_tables_are_refused() {
    let child =
        |letter| Child::sharing(0, DAffine2::from_scale(DVec2::splat(0.5)), 0.5, 2.0).named(letter);
    let table = |letters: [u8; 2], spoil: fn(&mut Kind)| {
        let mut kind = Kind::new(Generator::Straight, letters.map(child).into());
        spoil(&mut kind);
        Rules { kinds: vec![kind], root: DAffine2::IDENTITY }
    };
    for (rules, cause) in [
        (table(*b"LR", |kind| kind.taper = f64::NAN), "taper"),
        (table(*b"LR", |kind| kind.children[1].width = f64::INFINITY), "width"),
        (table(*b"LL", |_| {}), "one letter"),
        (table(*b"L(", |_| {}), "capital"),
    ] {
        assert!(Scene::from_rules(rules).unwrap_err().to_string().contains(cause), "{cause}");
    }
    // Children that were given no letters are not at fault.
    let whole = table(*b"AA", |_| {});
    assert_eq!(whole.to_depth(f64::INFINITY), whole);
    assert_eq!([f64::NAN, -3.0, 1e18].map(|depth| whole.to_depth(depth).kinds.len()), [1, 1, 5001]);
    assert!(Scene::from_rules(whole).is_ok());
}

#[test]
fn analysis_presets_parameters_notes_and_meshes_are_in_reach() {
    let mut scene =
        ramula::presets().find(|preset| preset.name == "contact-80").unwrap().scene().unwrap();
    let theta = ramula::parameters().find(|parameter| parameter.name == "theta").unwrap();
    assert!(theta.range.as_ref().unwrap().contains(&90.0) && !theta.help.is_empty());
    scene.set(theta.name, "90").unwrap();
    assert!((scene.analysis().unwrap().contact_ratio.unwrap() - 0.5f64.sqrt()).abs() < 1e-12);

    let lab = Lab::new();
    scene.set("ratio", "0.4").unwrap();
    scene.set("layers", "branches,path").unwrap();
    let notes = ramula::save(&scene, lab.path("tree.svg")).unwrap();
    assert!(notes.iter().any(|note| note.contains("path layer")), "{notes:?}");
    ramula::save(&scene, lab.path("tree.glb")).unwrap();
    assert!(lab.read("tree.glb").starts_with(b"glTF"));
}

#[test]
fn a_shadow_falls_where_the_sun_puts_it() {
    use ramula::glam::DAffine3;
    use ramula::space::{Child, Kind, Rules};
    // A short, stout post floats at a height of 1 over a square floor of two leaves.
    let floor = |side: f64| {
        DAffine3::from_cols(
            DVec3::Z * -4.0 * side,
            DVec3::X * -4.0 * side,
            DVec3::Y,
            DVec3::new(2.0, 0.0, 2.0) * side,
        )
    };
    let post = DAffine3::from_scale_rotation_translation(
        DVec3::splat(0.02),
        Default::default(),
        DVec3::Y * 0.99,
    );
    let parts = [(1, floor(1.0)), (1, floor(-1.0)), (2, post)]
        .map(|(kind, map)| Child { width: 1.0, ..Child::sharing(kind, map, 1.0 / 3.0, 2.0) });
    let kinds = [
        (Generator::None, parts.into()),
        (Generator::Triangle, vec![]),
        (Generator::Straight, vec![]),
    ];
    let kinds = kinds.map(|(generator, children)| Kind::new(generator, children)).into();
    let mut scene = Scene::from_rules_in_space(Rules { kinds, root: DAffine3::IDENTITY }).unwrap();
    let view = [
        ("size", "400x400"),
        ("center", "0,0,0"),
        ("view-height", "4"),
        ("azimuth", "0"),
        ("elevation", "90"),
    ];
    for (name, value) in
        view.into_iter().chain([("width", "0.3"), ("layers", "branches"), ("wood", "white")])
    {
        scene.set(name, value).unwrap();
    }
    let pixels = Renderer::new(&Gpu::new(None).unwrap()).rgba(&scene.drawing().unwrap()).unwrap();

    // From above, x runs to the right and z down, at 100 pixels to the unit.
    let place =
        |index: usize| (DVec2::new((index % 400) as f64, (index / 400) as f64) - 199.5) / 100.0;
    let is_floor = |index: &usize| (0.3..1.8).contains(&place(*index).length());
    let sunlit = f64::from(pixels[4 * (300 * 400 + 200)]);
    let dark: Vec<_> = (0..400 * 400)
        .filter(is_floor)
        .filter(|i| f64::from(pixels[4 * i]) < 0.8 * sunlit)
        .map(place)
        .collect();
    // The sun stands at an azimuth of −22° and an elevation of 46°.
    let (azimuth, elevation) = (-22f64.to_radians(), 46f64.to_radians());
    let expected = -DVec2::new(azimuth.sin(), azimuth.cos()) / elevation.tan();
    let middle = dark.iter().sum::<DVec2>() / dark.len() as f64;
    // The floor looks for the sun from 0.05 above itself, so that it does not shade itself.
    assert!(middle.distance(expected) < 0.06, "{middle}, not {expected}");
    let area = std::f64::consts::PI * 15f64.powi(2) / elevation.sin();
    assert!((dark.len() as f64 / area - 1.0).abs() < 0.25, "{} pixels, not {area}", dark.len());
}
