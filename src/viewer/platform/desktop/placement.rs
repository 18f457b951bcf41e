//! Where the window opens.
//!
//! winit knows a monitor's size but not its work area, so room is left for the largest usual bars.

use winit::dpi::{LogicalSize, PhysicalPosition};
use winit::monitor::MonitorHandle;
use winit::window::WindowAttributes;

/// The preferred size. All these lengths are in points.
const WANTED: [f64; 2] = [1280.0, 820.0];
const LEAST: [f64; 2] = [480.0, 320.0];
/// The room left for system bars. Horizontally: a dock at the side. Vertically: a title bar with a
/// taskbar, or with a menu bar and a dock.
const BARS: [f64; 2] = [80.0, 128.0];
const TITLE_BAR: f64 = 32.0;

pub fn placed(attributes: WindowAttributes, monitor: Option<MonitorHandle>) -> WindowAttributes {
    let sized = |size| attributes.with_min_inner_size(points(LEAST)).with_inner_size(points(size));
    let Some(monitor) = monitor.filter(|monitor| monitor.size().width > 0) else {
        return sized(WANTED);
    };
    let (scale, origin) = (monitor.scale_factor(), monitor.position());
    let ([x, y], size) = corner_and_size(monitor.size().to_logical::<f64>(scale).into());
    let [x, y] = [x, y].map(|offset| (scale * offset) as i32);
    sized(size).with_position(PhysicalPosition::new(origin.x + x, origin.y + y))
}

fn points(size: [f64; 2]) -> LogicalSize<f64> {
    size.into()
}

/// The corner of the window's frame, and the size of its contents, on a screen of this size.
fn corner_and_size(screen: [f64; 2]) -> ([f64; 2], [f64; 2]) {
    let size = [0, 1].map(|axis| (screen[axis] - BARS[axis]).clamp(LEAST[axis], WANTED[axis]));
    // The taller bars are at the bottom, so the window stands above the middle.
    let corner = [(screen[0] - size[0]) / 2.0, (screen[1] - size[1] - TITLE_BAR) / 3.0];
    (corner.map(|offset| offset.max(0.0)), size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_clears_the_taskbar_of_a_1080p_laptop_at_each_scale() {
        // Windows 11 has a taskbar of 48 points and a title bar of 31.
        for scale in [1.0, 1.25, 1.5, 1.75, 2.0] {
            let screen = [1920.0 / scale, 1080.0 / scale];
            let ([x, y], [width, height]) = corner_and_size(screen);
            assert!(x + width <= screen[0] && y + 31.0 + height <= screen[1] - 48.0, "{scale}");
            assert!(height > 0.75 * screen[1], "{scale}");
        }
    }
}
