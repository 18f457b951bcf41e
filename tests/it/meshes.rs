//! glTF and STL, read back without the library's help and measured against geometry.

use std::collections::{HashMap, HashSet};
use std::f64::consts::PI;

use glam::DVec3;

use crate::support::Lab;

type Triangle = [DVec3; 3];

fn point(bytes: &[u8]) -> DVec3 {
    DVec3::from([0, 1, 2].map(|i| f64::from(f32::from_le_bytes(bytes.as_chunks().0[i]))))
}

fn volume(triangles: &[Triangle]) -> f64 {
    triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum()
}

fn distance_to_segment(point: DVec3, [a, b]: [DVec3; 2]) -> f64 {
    point.distance(a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)))
}

/// An STL that has been found to be one closed, oriented surface.
struct Solid {
    triangles: Vec<Triangle>,
    /// The number of holes through it.
    genus: usize,
}

impl Solid {
    #[track_caller]
    fn of(lab: &Lab, flags: &str) -> Self {
        let bytes = lab.bytes(&format!("export {flags} --format stl -o -"));
        let count = u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize;
        assert_eq!(bytes.len(), 84 + 50 * count);
        let corners = || bytes[84..].chunks(50).map(|row| [12, 24, 36].map(|at| &row[at..at + 12]));
        // Around each corner, which neighbour follows which.
        let mut fans: HashMap<&[u8], HashMap<&[u8], &[u8]>> = HashMap::new();
        for [a, b, c] in corners().flat_map(|[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]) {
            assert!(a != b && fans.entry(a).or_default().insert(b, c).is_none(), "{flags}");
        }
        for fan in fans.values() {
            let first = *fan.keys().next().unwrap();
            let around = std::iter::successors(Some(fan[first]), |at| Some(fan[at]));
            assert_eq!(around.take(fan.len()).position(|at| at == first), Some(fan.len() - 1));
        }
        let (mut reached, mut pending) = (HashSet::new(), vec![&bytes[96..108]]);
        while let Some(corner) = pending.pop() {
            pending.extend(fans[corner].keys().filter(|next| reached.insert(**next)));
        }
        assert_eq!(reached.len(), fans.len(), "{flags}");
        let triangles = corners().map(|corners| corners.map(point)).collect();
        Self { triangles, genus: (2 + count / 2 - fans.len()) / 2 }
    }

    fn bounds(&self) -> [DVec3; 2] {
        let points = || self.triangles.iter().flatten().copied();
        [points().fold(DVec3::MAX, DVec3::min), points().fold(DVec3::MIN, DVec3::max)]
    }

    /// The area that lies on z = 0.
    fn footprint(&self) -> f64 {
        let flat = self.triangles.iter().filter(|corners| corners.iter().all(|p| p.z < 1e-4));
        flat.map(|&[a, b, c]| -0.5 * (b - a).cross(c - a).z).sum()
    }
}

/// One object of a glTF file.
struct Object {
    /// Position, normal and linear colour.
    vertices: Vec<[DVec3; 3]>,
    triangles: Vec<Triangle>,
}

fn objects(lab: &Lab, flags: &str) -> HashMap<String, Object> {
    let bytes = lab.bytes(&format!("export {flags} --format glb -o -"));
    let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    let json: serde_json::Value = serde_json::from_slice(&bytes[20..20 + length]).unwrap();
    let number = |value: &serde_json::Value| value.as_u64().unwrap_or(0) as usize;
    let items = |index: &serde_json::Value| {
        let accessor = &json["accessors"][number(index)];
        let view = &json["bufferViews"][number(&accessor["bufferView"])];
        let start = 28 + length + number(&view["byteOffset"]) + number(&accessor["byteOffset"]);
        bytes[start..].chunks(number(&view["byteStride"]).max(4)).take(number(&accessor["count"]))
    };
    let object = |mesh: &serde_json::Value| {
        let primitive = &mesh["primitives"][0];
        let [positions, normals, colours] =
            ["POSITION", "NORMAL", "COLOR_0"].map(|name| items(&primitive["attributes"][name]));
        let colour = |bytes: &[u8]| {
            DVec3::from([0, 1, 2].map(|i| u16::from_le_bytes(bytes.as_chunks().0[i]).into()))
        };
        let vertices: Vec<_> = (positions.zip(normals).zip(colours))
            .map(|((p, n), c)| [point(p), point(n), colour(c) / 65535.0])
            .collect();
        let corners: Vec<_> = items(&primitive["indices"])
            .map(|index| vertices[u32::from_le_bytes(index.try_into().unwrap()) as usize][0])
            .collect();
        let object = Object { vertices, triangles: corners.as_chunks().0.into() };
        (mesh["name"].as_str().unwrap().into(), object)
    };
    json["meshes"].as_array().unwrap().iter().map(object).collect()
}

/// One branch from the origin to 10 up the y axis.
const POST: &str = "[explicit]\nnodes = [[0, 0], [0, 10]]\nparents = [-1, 0]\nwidths = [2, 2]";

#[test]
fn a_tube_has_the_volume_normals_and_colour_of_its_branch() {
    let lab = Lab::new();
    lab.write("post.toml", POST);
    let tube = &objects(&lab, "post.toml --wood #ff8000")["branches"];
    assert!((volume(&tube.triangles) / (10.0 * PI + 2.0 / 3.0 * PI) - 1.0).abs() < 0.01);
    for &[position, normal, colour] in &tube.vertices {
        let outwards = position - DVec3::Y * position.y.min(10.0);
        let is_base = position.y.abs() < 1e-6 && normal.distance(DVec3::NEG_Y) < 1e-6;
        assert!(is_base || outwards.distance(normal) < 1e-5, "{position} {normal}");
        assert!(colour.distance(DVec3::new(1.0, 0.21586, 0.0)) < 1e-4);
    }
}

#[test]
fn a_curved_tube_follows_its_circle() {
    let lab = Lab::new();
    let flags = "--rho 1 --kappa 0 --bend 1 --depth 0 --width 0.1 --layers branches";
    let tube = &objects(&lab, flags)["branches"];
    let off_circle = |p: DVec3| ((p.truncate() + glam::DVec2::X).length() - 1.0).hypot(p.z);
    let middles = tube.triangles.iter().map(|&[a, b, c]| (a + b + c) / 3.0);
    let sleeve: Vec<_> = middles.filter(|p| p.y > 1e-3 && p.y.atan2(p.x + 1.0) < 1.0).collect();
    assert!(sleeve.len() > 100 && sleeve.iter().all(|&p| off_circle(p) < 0.0503));
    assert!(sleeve.iter().all(|&p| off_circle(p) > 0.03));
}

#[test]
fn the_tips_of_a_tree_in_space_lie_where_its_maps_put_them() {
    // Each level turns by a right angle into the next axis, and is half as long.
    let flags = "--theta 90 --twist 90 --ratio 0.5 --depth 2 --width 0.04";
    let tips = &objects(&Lab::new(), flags)["tips"].vertices;
    let ends = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];
    for end in ends.map(|[x, z]| DVec3::new(0.5 * x, 1.0, 0.25 * z)) {
        assert_eq!(4 * tips.iter().filter(|v| v[0].distance(end) < 0.02).count(), tips.len());
    }
}

#[test]
fn halving_the_detail_of_a_tree_of_dimension_one_doubles_its_tips() {
    let lab = Lab::new();
    let tips = |detail: f64| {
        let flags = format!("--ratio 0.5 --detail {detail}");
        let poles = objects(&lab, &flags).remove("tips").unwrap().vertices;
        poles.iter().filter(|vertex| vertex[1].y > 0.9999).count()
    };
    assert!(tips(0.1).is_power_of_two() && tips(0.1) > 4);
    assert_eq!(tips(0.05), 2 * tips(0.1));
}

#[test]
fn a_printed_post_has_its_height_volume_and_a_flat_base() {
    let lab = Lab::new();
    lab.write("post.toml", POST);
    let solid = Solid::of(&lab, "post.toml --height 55");
    let [min, max] = solid.bounds();
    assert_eq!((min.z, max.z, solid.genus), (0.0, 55.0, 0));
    assert!((volume(&solid.triangles) / (125.0 * (10.0 + 2.0 / 3.0) * PI) - 1.0).abs() < 0.01);
    assert!((solid.footprint() / (25.0 * PI) - 1.0).abs() < 0.1);

    let footed = Solid::of(&lab, "post.toml --height 55 --foot 40");
    let [min, max] = footed.bounds();
    assert!((max - min).abs_diff_eq(DVec3::new(40.0, 40.0, 55.0), 0.1));
    assert!(footed.footprint() > 0.9 * 400.0 * PI);
}

#[test]
fn a_step_of_cpfg_that_is_wider_than_long_prints_as_a_disc() {
    let lab = Lab::new();
    lab.write("coin.l", "Lsystem: 1\nderivation length: 1\nAxiom: #(4) F(1)\nendlsystem");
    lab.write("coin.v", "line style: cylinder");
    let solid = Solid::of(&lab, "coin.l --height 10 --min-width 1");
    let [min, max] = solid.bounds();
    let radius = 0.5 * (max.x - min.x);
    assert!((radius / 20.0 - 1.0).abs() < 0.06, "{radius}");
    assert!((volume(&solid.triangles) / (PI * radius * radius * 10.0) - 1.0).abs() < 0.02);
}

#[test]
fn no_strut_is_thinner_than_asked_and_y_becomes_z() {
    let lab = Lab::new();
    let nodes = "nodes = [[0, 0, 0], [0, 50, 0], [31, 99, 17]]";
    lab.write("wire.toml", format!("[explicit]\n{nodes}\nparents = [-1, 0, 1]"));
    let solid = Solid::of(&lab, "wire.toml --width 1e-6 --min-width 1.5");
    // The top is the end of the wire, and the box is centred on the z axis.
    let scale = (100.0 - 0.8) / 99.0;
    let [root, knee, end] = [[-15.5, 8.5, 0.0], [-15.5, 8.5, 50.0], [15.5, -8.5, 99.0]]
        .map(|node| DVec3::from(node) * scale);
    let samples = |&[a, b, c]: &Triangle| [a, a.midpoint(b), b.midpoint(c), (a + b + c) / 3.0];
    for p in solid.triangles.iter().flat_map(samples).filter(|p| p.z > 1.0) {
        let radius = distance_to_segment(p, [root, knee]).min(distance_to_segment(p, [knee, end]));
        assert!((0.75..0.93).contains(&radius), "{radius} at {p}");
    }
}

#[test]
fn a_print_has_the_holes_of_its_tree_and_no_others() {
    let lab = Lab::new();
    assert_eq!(Solid::of(&lab, "--children 3 --ratio 0.45 --depth 3").genus, 0);
    // The frame is a ring, and the trunk stands on it.
    assert_eq!(Solid::of(&lab, "gable --depth 1 --height 40").genus, 1);
}

#[test]
fn loose_parts_and_tangled_crowns_make_one_solid() {
    let lab = Lab::new();
    lab.write("forest.csv", "x0,y0,x1,y1\n0,0,0,1\n1,0,1,1\n3,0,3,1");
    assert!(lab.notes("export forest.csv --height 9 -o a.stl").contains("in 3 parts"));
    for flags in ["forest.csv", "sierpinski", "--children 5 --theta 100 --ratio 0.8 --depth 4"] {
        assert!(volume(&Solid::of(&lab, &format!("{flags} --height 20")).triangles) > 0.0);
    }
}

#[test]
fn what_makes_no_mesh_is_refused() {
    let lab = Lab::new();
    lab.write("level.csv", "x0,y0,x1,y1\n0,0,1,0");
    for (flags, cause) in [
        ("--depth 60 -o a.glb", "the limit is 10000000 triangles"),
        ("--depth 19 -o a.glb", "the limit is 10000000 triangles"),
        ("weeping --depth 19 -o a.glb", "the limit is 10000000 triangles"),
        ("--detail 1e-9 -o a.glb", "give a larger --detail"),
        ("--depth 60 -o a.stl", "the limit is 10000000 triangles"),
        ("--height 5000 --min-width 0.1 --detail 100 -o a.stl", "lower --height"),
        ("level.csv --width 1e-9 -o a.stl", "lower --height"),
        ("--height 3 -o a.stl", "at least 4 times --min-width"),
        ("--height -1 -o a.stl", "--height"),
        ("--foot -o a.glb", "--foot applies only to .stl"),
    ] {
        let message = lab.fails(&format!("export {flags}"), 2);
        assert!(message.contains(cause), "{flags}: {message}");
    }
    assert_eq!(lab.names("."), ["level.csv"]);
}

#[test]
fn a_coarser_plant_has_fewer_triangles_and_keeps_the_area_of_its_foliage() {
    let lab = Lab::new();
    let leaf = "[{.+f(0.3).-(60)f(0.3).-(120)f(0.3).}]";
    let plant = format!("--axiom A --rules 'A -> F[&{leaf}A]/(90)[&{leaf}A]/(150)[&A]' --depth 6");
    let [whole, coarse] =
        ["", "--detail 2"].map(|detail| objects(&lab, &format!("{plant} {detail}")));
    let count = |mesh: &HashMap<String, Object>| {
        mesh.values().map(|object| object.triangles.len()).sum::<usize>()
    };
    let area = |mesh: &HashMap<String, Object>| {
        mesh["leaves"].triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a).length()).sum::<f64>()
    };
    assert!(count(&coarse) < count(&whole), "{} and {}", count(&coarse), count(&whole));
    assert!(
        (area(&coarse) / area(&whole) - 1.0).abs() < 0.2,
        "{} and {}",
        area(&coarse),
        area(&whole)
    );
}
