//! Runs the program as a user would, and reads what it wrote without the library's help.

use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::Command;

/// An empty folder in which to run commands, removed at the end of the test.
pub struct Lab(tempfile::TempDir);

impl Lab {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The sorted names in a folder, hidden ones too.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `ramula` with no display. The line is split at its spaces, except between single quotes.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ramula"));
        command.current_dir(&self.0).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        for (index, part) in line.split('\'').enumerate() {
            if index % 2 == 1 {
                command.arg(part);
            } else {
                command.args(part.split_whitespace());
            }
        }
        command
    }

    /// The same, started by a shell after `setup`, which may set a limit or ignore a signal.
    #[cfg(unix)]
    pub fn command_after(&self, setup: &str, line: &str) -> Command {
        let (direct, mut shell) = (self.command(line), Command::new("sh"));
        shell.current_dir(&self.0).args(["-c", &format!("{setup}; exec \"$0\" \"$@\"")]);
        shell.arg(direct.get_program()).args(direct.get_args());
        shell
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn bytes(&self, line: &str) -> Vec<u8> {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    /// The same, as text.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        String::from_utf8(self.bytes(line)).unwrap()
    }

    /// The notes and warnings of a command that must succeed.
    #[track_caller]
    pub fn notes(&self, line: &str) -> String {
        self.fails(line, 0)
    }

    /// The standard error of a command that must end with `status`.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32) -> String {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(status), "{line}\n{message}");
        message
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(line)).unwrap()
    }

    /// What `render` draws with these flags.
    #[track_caller]
    pub fn picture(&self, flags: &str) -> Picture {
        self.ok(&format!("render {flags} -o picture.png"));
        Picture::read(self.path("picture.png"))
    }

    /// The frames of `width` × `height` pixels that `sweep` draws with these flags.
    #[track_caller]
    pub fn frames(&self, flags: &str, [width, height]: [usize; 2]) -> Vec<Picture> {
        let raw = self.bytes(&format!("sweep {flags} --size {width}x{height} -o -"));
        assert_eq!(raw.len() % (4 * width * height), 0);
        let frame = |pixels: &[[u8; 4]]| Picture { width, height, pixels: pixels.to_vec() };
        raw.as_chunks().0.chunks(width * height).map(frame).collect()
    }

    /// The tip density that `render` gives with these flags.
    #[track_caller]
    pub fn density(&self, flags: &str) -> Density {
        self.ok(&format!("render {flags} -o density.npy"));
        let bytes = self.read("density.npy");
        let (header, values) =
            bytes[10..].split_at(u16::from_le_bytes([bytes[8], bytes[9]]).into());
        let shape = str::from_utf8(header).unwrap().split(['(', ')']).nth(1).unwrap();
        let (height, width) = shape.split_once(", ").unwrap();
        let [width, height] = [width, height].map(|side| side.parse::<usize>().unwrap());
        let values: Vec<_> = values.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        assert_eq!(values.len(), width * height);
        Density { width, values }
    }

    /// The rows that `export` gives with these flags, by depth and then by address.
    #[track_caller]
    pub fn branches(&self, flags: &str) -> Vec<Row> {
        let text = self.ok(&format!("export {flags} -o -"));
        let mut lines = text.lines();
        assert_eq!(lines.next(), Some("address,depth,x0,y0,x1,y1,heading0,heading1,width"));
        let mut rows: Vec<_> = lines.map(Row::parse).collect();
        rows.sort_by(|a, b| (a.depth, &a.address).cmp(&(b.depth, &b.address)));
        rows
    }
}

/// RGBA8 pixels, top row first.
#[derive(PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// Reads an RGBA PNG. Of sixteen bits, the high eight are kept.
    pub fn read(path: impl AsRef<Path>) -> Self {
        let mut decoder = png::Decoder::new(BufReader::new(std::fs::File::open(path).unwrap()));
        decoder.set_transformations(png::Transformations::STRIP_16 | png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        let pixels = bytes.as_chunks().0.to_vec();
        Self { width: frame.width as usize, height: frame.height as usize, pixels }
    }

    pub fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.pixels[y * self.width + x]
    }

    /// The pixels that are at least half opaque, row by row.
    pub fn inked(&self) -> Vec<[usize; 2]> {
        let indices = (0..self.pixels.len()).filter(|&index| self.pixels[index][3] >= 128);
        indices.map(|index| [index % self.width, index / self.width]).collect()
    }

    /// The area that is covered, in pixels.
    pub fn ink(&self) -> f64 {
        self.pixels.iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum()
    }

    /// The mean absolute difference over all four channels, from 0 to 255.
    pub fn mean_difference(&self, other: &Self) -> f64 {
        assert_eq!((self.width, self.height), (other.width, other.height));
        let pairs = self.pixels.as_flattened().iter().zip(other.pixels.as_flattened());
        pairs.map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / (4 * self.pixels.len()) as f64
    }
}

/// Each pixel's share of all tips, top row first.
pub struct Density {
    pub width: usize,
    pub values: Vec<f32>,
}

impl Density {
    pub fn at(&self, x: usize, y: usize) -> f32 {
        self.values[y * self.width + x]
    }

    pub fn sum(&self) -> f64 {
        self.values.iter().copied().map(f64::from).sum()
    }
}

/// A branch in a CSV export.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub address: String,
    pub depth: u32,
    pub start: [f64; 2],
    pub end: [f64; 2],
    pub headings: [f64; 2],
    pub width: f64,
}

impl Row {
    fn parse(line: &str) -> Self {
        let fields: Vec<_> = line.split(',').collect();
        let number = |index: usize| fields[index].parse::<f64>().unwrap();
        Self {
            address: fields[0].into(),
            depth: fields[1].parse().unwrap(),
            start: [number(2), number(3)],
            end: [number(4), number(5)],
            headings: [number(6), number(7)],
            width: number(8),
        }
    }
}

/// A seeded source of numbers, by Knuth's linear congruential generator.
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, least: f64, most: f64) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        least + (most - least) * (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// An address of so many letters L and R.
    pub fn address(&mut self, letters: usize) -> String {
        (0..letters).map(|_| if self.between(0.0, 1.0) < 0.5 { 'L' } else { 'R' }).collect()
    }
}

/// Every file in a folder and below it.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}
