//! L-systems, iterated function systems and listed trees, against a plain turtle and a chaos game.
//!
//! Set `RAMULA_SAMPLES` to a folder to check every entry of the `.l` and `.ifs` files under it too.

use std::collections::HashMap;

use glam::DVec2;

use crate::support::{Lab, Row, files_under};

const TURTLE: &str = include_str!("../data/turtle.l");

type Segment = [DVec2; 2];

fn segment(row: &Row) -> Segment {
    [row.start.into(), row.end.into()]
}

/// An L-system as words: a character, with the number that follows it in Fractint's notation.
struct Grammar {
    fractint: bool,
    angle: f64,
    string: Vec<(char, f64)>,
    rules: HashMap<char, Vec<(char, f64)>>,
}

impl Grammar {
    /// The L-system of the scene that `source` names.
    fn of(lab: &Lab, source: &str) -> Self {
        lab.ok(&format!("export {source} -o scene.toml"));
        let scene: toml::Table = toml::from_slice(&lab.read("scene.toml")).unwrap();
        let table = &scene["lsystem"];
        let fractint = table["notation"].as_str() == Some("fractint");
        let mut rules: HashMap<char, String> = HashMap::new();
        for rule in table["rules"].as_array().unwrap() {
            let rule =
                rule.as_str().unwrap().replace(' ', "").replacen("->", "=", usize::from(!fractint));
            let rule = if fractint { rule.to_lowercase() } else { rule };
            let mut letters = rule.chars();
            let joined = rules.entry(letters.next().unwrap()).or_default();
            joined.push_str(letters.as_str().trim_start_matches('='));
        }
        let axiom = table["axiom"].as_str().unwrap();
        Self {
            fractint,
            angle: table["angle"].as_float().unwrap(),
            string: words(&if fractint { axiom.to_lowercase() } else { axiom.into() }),
            rules: rules.into_iter().map(|(symbol, text)| (symbol, words(&text))).collect(),
        }
    }

    fn rewritten(mut self, times: u32) -> Self {
        for _ in 0..times {
            let rewrite =
                |word: &(char, f64)| self.rules.get(&word.0).cloned().unwrap_or(vec![*word]);
            self.string = self.string.iter().flat_map(rewrite).collect();
        }
        self
    }

    fn segments(&self) -> Vec<Segment> {
        let (mut position, mut step, mut sense) = (DVec2::ZERO, 1.0, 1.0);
        let mut headings = [if self.fractint { 0.0 } else { 90.0 }, 0.0f64];
        let (mut saved, mut segments) = (Vec::new(), Vec::new());
        let (draws, moves) = if self.fractint { ("fd", "gm") } else { ("FG", "f") };
        for &(letter, number) in &self.string {
            match letter {
                '+' => headings[0] += sense * self.angle,
                '-' => headings[0] -= sense * self.angle,
                '|' if self.fractint => {
                    headings[0] -= (180.0 / self.angle + 1e-9).floor() * self.angle
                }
                '|' => headings[0] += 180.0,
                '\\' => headings[1] += sense * number,
                '/' => headings[1] -= sense * number,
                '!' => sense = -sense,
                '@' => step *= number,
                '[' => saved.push((position, step, sense, headings)),
                ']' => (position, step, sense, headings) = saved.pop().unwrap(),
                _ if draws.contains(letter) || moves.contains(letter) => {
                    let heading = headings[usize::from("dm".contains(letter))];
                    let end = position + step * DVec2::from_angle(heading.to_radians());
                    segments.extend(draws.contains(letter).then_some([position, end]));
                    position = end;
                }
                _ => {}
            }
        }
        segments
    }
}

fn words(mut text: &str) -> Vec<(char, f64)> {
    let mut words = Vec::new();
    while let Some(letter) = text.chars().next() {
        text = &text[letter.len_utf8()..];
        let mut number = 0.0f64;
        if r"@\/c<>".contains(letter) {
            let (prefix, rest) =
                text.split_at(text.chars().take(2).take_while(|&c| "iq".contains(c)).count());
            let digits;
            (digits, text) =
                rest.split_at(rest.chars().take_while(|&c| "0123456789.".contains(c)).count());
            number = (0..=digits.len()).rev().find_map(|n| digits[..n].parse().ok()).unwrap_or(0.0);
            number = if prefix.contains('q') { number.sqrt() } else { number };
            number = if prefix.contains('i') && number > 0.0 { number.recip() } else { number };
        }
        words.push((letter, number));
    }
    words
}

fn by_address(mut rows: Vec<Row>) -> Vec<Row> {
    rows.sort_by(|a, b| a.address.cmp(&b.address));
    rows
}

#[track_caller]
fn assert_same(found: &[Row], expected: &[Segment], what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    let size = expected.as_flattened().iter().map(|point| point.length()).fold(0.0, f64::max);
    for (row, expected) in found.iter().zip(expected) {
        let near = |end: usize| segment(row)[end].distance(expected[end]) <= 1e-5 * size;
        assert!(near(0) && near(1), "{what}: {row:?} is not {expected:?}");
    }
}

/// In the order of their addresses, the rows are the turtle's steps in the order that it takes them.
fn check_against_the_turtle(lab: &Lab, source: &str, order: u32) {
    let expected = Grammar::of(lab, source).rewritten(order).segments();
    let flags = format!("{source} --depth {order}");
    assert_same(&by_address(lab.branches(&flags)), &expected, source);
}

/// The entries of a file that `list` finds no fault with, as arguments.
fn sound_entries(lab: &Lab, file: &str) -> Vec<String> {
    let listing = lab.ok(&format!("list '{file}'"));
    let sound = listing.lines().filter(|line| !line.contains("cannot be drawn"));
    sound
        .map(|line| format!("'{file}' --entry '{}'", line.split_whitespace().next().unwrap()))
        .collect()
}

#[test]
fn fractint_entries_match_a_turtle_that_rewrites_the_string() {
    let lab = Lab::new();
    lab.write("turtle.l", TURTLE);
    let own = sound_entries(&lab, "turtle.l");
    assert_eq!(own.len(), 4);
    for source in own {
        check_against_the_turtle(&lab, &source, 5);
    }
    let folder = std::env::var_os("RAMULA_SAMPLES").map(|name| std::path::absolute(name).unwrap());
    for file in folder.iter().flat_map(|folder| files_under(folder)) {
        let entries = || sound_entries(&lab, file.to_str().unwrap()).into_iter();
        match file.extension().and_then(|extension| extension.to_str()) {
            Some("l") => entries().for_each(|source| check_against_the_turtle(&lab, &source, 3)),
            Some("ifs") => entries().for_each(|source| check_against_the_chaos_game(&lab, &source)),
            _ => {}
        }
    }
}

#[test]
fn the_books_notation_matches_it_too() {
    let lab = Lab::new();
    check_against_the_turtle(&lab, "plant-f", 4);
    check_against_the_turtle(&lab, "--axiom X --angle 25.7 --rules 'X -> F[|f+X]-GX; f -> ff'", 5);
}

#[test]
fn a_file_from_dos_or_notepad_reads_as_the_clean_one() {
    let lab = Lab::new();
    let untidy = TURTLE.to_uppercase().replace("  ", "\t").replace('\n', "\r\n");
    lab.write("clean.l", TURTLE);
    lab.write("DOS.L", [b"; Jos\x82\r\n", untidy.as_bytes(), b"\x1A{"].concat());
    let wide = "\u{FEFF}".encode_utf16().chain(untidy.encode_utf16()).flat_map(u16::to_le_bytes);
    lab.write("wide.l", wide.collect::<Vec<_>>());
    let rows = |file| lab.branches(&format!("{file} --entry two&headings --depth 3"));
    let clean = rows("clean.l");
    assert_eq!((rows("DOS.L"), rows("wide.l")), (clean.clone(), clean));
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let lab = Lab::new();
    lab.write("turtle.l", TURTLE);
    lab.write("solid.ifs", "cube (3D) {\n.5 0 0 0 .5 0 0 0 .5 0 0\n}");
    lab.write(
        "foreign.toml",
        "[lsystem]\nangle = 'pi/8'\naxiom = 'F'\nrules = ['F -> FF', 'F -> F~F']",
    );
    lab.write("loop.toml", "[explicit]\nnodes = [[0, 0], [0, 1]]\nparents = [1, 0]");
    for (source, cause) in [
        ("turtle.l --entry broken", "line 29"),
        ("turtle.l --entry crwod", "nearest names are Crowd"),
        ("solid.ifs", "line 2: each map takes the 12 numbers"),
        ("foreign.toml", "rule 2: at position 7: `~`"),
        ("loop.toml", "circle"),
        ("dragno", "did you mean `dragon`"),
    ] {
        // A scene that reads well but gives no tree is like a bad argument.
        let status = if source.contains(".l ") || source.ends_with(".ifs") { 1 } else { 2 };
        let message = lab.fails(&format!("render {source} -o never.png"), status);
        assert!(message.contains(cause), "{message}");
    }
}

/// Compares the density over blocks of 16 × 16 pixels, in a view around most of the game's points.
fn check_against_the_chaos_game(lab: &Lab, source: &str) {
    const POINTS: usize = 2_000_000;
    const BLOCKS: usize = 32;
    lab.ok(&format!("export {source} -o scene.toml"));
    let scene: toml::Table = toml::from_slice(&lab.read("scene.toml")).unwrap();
    let maps: Vec<Vec<f64>> = scene["ifs"]["maps"].clone().try_into().unwrap();
    let weight =
        |map: &[f64]| map.get(6).copied().unwrap_or((map[0] * map[3] - map[1] * map[2]).abs());
    let total: f64 = maps.iter().map(|map| weight(map)).sum();
    let (mut point, mut random) = (DVec2::ZERO, 0x2545_f491_4f6c_dd1d_u64);
    let play = || {
        random ^= random << 13;
        random ^= random >> 7;
        random ^= random << 17;
        let mut left = random as f64 / u64::MAX as f64 * total;
        let reached = |map: &&Vec<f64>| {
            left -= weight(map);
            left <= 0.0
        };
        let m = maps.iter().find(reached).unwrap_or(&maps[0]);
        point = DVec2::new(
            m[0] * point.x + m[1] * point.y + m[4],
            m[2] * point.x + m[3] * point.y + m[5],
        );
        point
    };
    let points: Vec<DVec2> = std::iter::repeat_with(play).skip(200).take(POINTS).collect();
    let mean = points.iter().sum::<DVec2>() / POINTS as f64;
    let spread =
        (points.iter().map(|p| p.distance_squared(mean)).sum::<f64>() / POINTS as f64).sqrt();
    // Off centre, so that no axis of symmetry runs along the edge of a block.
    let (center, height) = (mean + spread * DVec2::new(0.0537, 0.0311), 4.5 * spread);

    let view = format!("--center {},{} --view-height {height} --size 512x512", center.x, center.y);
    let density = lab.density(&format!("{source} {view}"));
    let mut blocks = [[0.0; BLOCKS]; BLOCKS];
    for (index, &value) in density.values.iter().enumerate() {
        blocks[index / 512 / 16][index % 512 / 16] += f64::from(value);
    }
    for point in points {
        let place = ((point - center) / height * DVec2::new(1.0, -1.0) + 0.5) * BLOCKS as f64;
        if place.min_element() >= 0.0 && place.max_element() < BLOCKS as f64 {
            blocks[place.y as usize][place.x as usize] -= 1.0 / POINTS as f64;
        }
    }
    let error: f64 = blocks.as_flattened().iter().map(|difference| difference.abs()).sum();
    assert!(error < 0.03, "{source}: {error}");
}

#[test]
fn the_ferns_density_matches_a_chaos_game() {
    check_against_the_chaos_game(&Lab::new(), "fern");
}

#[test]
fn so_do_maps_that_contract_only_on_average() {
    let lab = Lab::new();
    lab.write("growing.ifs", "0.9 -0.6 0.6 0.9 1 0 0.4\n0.4 0 0 0.4 0 1 0.6\n\x1A");
    lab.write("turning.ifs", "-1 0 0 -1 1 0 0.4\n0.4 -0.4 0.4 0.4 0 1 0.6\n");
    // Strong shear, whose words are sampled.
    let sheared = "0.7 0.6 0.3 -0.7 -0.4 0.6 0.3\n0.5 -0.3 0.9 0.8 0.7 0 0.25\n\
                   -0.4 0.5 0.6 0.5 0 -0.9 0.2\n0.6 0.4 0.4 0.7 -0.5 -0.6 0.25\n";
    lab.write("sheared.ifs", sheared);
    for file in ["growing.ifs", "turning.ifs", "sheared.ifs"] {
        check_against_the_chaos_game(&lab, file);
    }
}

#[test]
fn an_ifs_looks_the_same_however_far_it_is_zoomed_at_a_fixed_point() {
    let lab = Lab::new();
    let density = |halvings: i32| {
        let view = format!("--center 0,0 --view-height 0.7*2^-{halvings} --size 96x96");
        lab.picture(&format!("sierpinski {view}"))
    };
    let (near, far) = (density(4), density(304));
    assert!(near.pixels.iter().filter(|&&pixel| pixel != near.at(0, 0)).count() > 300);
    assert!(near.mean_difference(&far) < 0.5, "{}", near.mean_difference(&far));
}

#[test]
fn an_exported_table_reads_back_as_the_same_tree() {
    let lab = Lab::new();
    for flags in ["--depth 6 --theta-left 20 --shift 0.6 --ratio 0.6", "plant-c --depth 2"] {
        lab.ok(&format!("export {flags} -o tree.csv"));
        let [first, again] = [flags, "tree.csv"].map(|source| by_address(lab.branches(source)));
        assert_same(&again, &first.iter().map(segment).collect::<Vec<_>>(), flags);
        assert!(first.iter().zip(&again).all(|(a, b)| (a.width / b.width - 1.0).abs() < 1e-5));
    }
}

#[test]
fn smoothing_keeps_the_nodes_and_leaves_no_corner() {
    let lab = Lab::new();
    let nodes =
        "nodes = [[1, 0], [1, 2], [0, 3], [3, 2], [3, 1], [1, 4]]\nparents = [-1, 0, 1, 1, 3, 2]";
    lab.write("listed.toml", format!("[explicit]\n{nodes}"));
    for source in ["listed.toml", "plant-e --depth 3", "dragon --depth 5", "sierpinski --depth 3"] {
        let straight = lab.branches(source);
        let smooth = lab.branches(&format!("{source} --smooth"));
        assert_same(&smooth, &straight.iter().map(segment).collect::<Vec<_>>(), source);
        let corners = |rows: &[Row]| {
            let cornered = |row: &&Row| {
                let before =
                    || rows.iter().filter(|b| segment(b)[1].distance(row.start.into()) < 1e-4);
                let turn = |before: &Row| (row.headings[0] - before.headings[1]).to_radians();
                before().count() > 0
                    && before().all(|before| (turn(before) / 2.0).sin().abs() > 1e-4)
            };
            rows.iter().filter(cornered).count()
        };
        assert!(corners(&straight) > 2 && corners(&smooth) == 0, "{source}");
    }
}

#[test]
fn colour_commands_pick_from_a_palette_file() {
    let lab = Lab::new();
    lab.write("two.l", "two {\nangle 4\naxiom c1f+<1f\n}");
    lab.write("flag.map", "0 0 0 ground\n255 0 0\n0 0 255\n");
    lab.write("flag.gpl", "GIMP Palette\n#\n0 0 0\n255 0 0 Red\n0 0 255 Blue\n");
    for file in ["flag.map", "flag.gpl"] {
        let view = "--center 0.5,0.5 --view-height 2 --size 64x64 --width 0.2";
        let picture = lab.picture(&format!("two.l --palette {file} {view}"));
        assert_eq!([picture.at(32, 48), picture.at(48, 32)], [[255, 0, 0, 255], [0, 0, 255, 255]]);
    }
}
