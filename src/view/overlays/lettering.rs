//! Capitals as single strokes, which the engine and a pen plotter draw alike.

use glam::DVec2;

/// Each letter's strokes, as the x and y digits of points on a grid 5 wide and 8 high, y down.
#[rustfmt::skip]
const CAPITALS: [&str; 26] = [
    "08203058 0555", "0800405153440444 4455574808", "5140100107184857", "00305256380800",
    "50000858 0444", "500008 0444", "51401001071848575434", "0008 5058 0454",
    "1050 1858 3038", "5057481807", "0008 500458", "000858",
    "0800355058", "08005850", "100107184857514010", "08004051534404",
    "100107184857514010 3658", "08004051534404 3458", "514010010314445557481807", "0050 3038",
    "000718485750", "003850", "0018334850", "0058 5008",
    "003450 3438", "00500858",
];
/// Three dots, for the letters left out.
const ELLIPSIS: &str = "08 28 48";
const GRID_HEIGHT: f64 = 8.0;
const GRID_WIDTH: f64 = 5.0;
const ADVANCE: f64 = 7.2;

/// The width of `text` over its height.
pub fn width(text: &[u8]) -> f64 {
    (ADVANCE * (text.len() as f64 - 1.0) + GRID_WIDTH) / GRID_HEIGHT
}

/// The strokes of `text`, in which anything but a capital is an ellipsis.
pub fn strokes(text: &[u8], top_left: DVec2, height: f64) -> Vec<Vec<DVec2>> {
    let mut strokes = Vec::new();
    for (place, letter) in text.iter().enumerate() {
        let glyph = CAPITALS.get(usize::from(letter.wrapping_sub(b'A'))).unwrap_or(&ELLIPSIS);
        let point = |digits: &[u8]| {
            let [x, y] = [digits[0], digits[1]].map(|digit| f64::from(digit - b'0'));
            top_left + DVec2::new(x + ADVANCE * place as f64, y) * (height / GRID_HEIGHT)
        };
        strokes.extend(glyph.split(' ').map(|s| s.as_bytes().chunks_exact(2).map(point).collect()));
    }
    strokes
}
