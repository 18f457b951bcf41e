//! The font of each character: the window's own, so that text is the same on every machine, or else one of the
//! system's.

use epaint_default_fonts::{HACK_REGULAR, UBUNTU_LIGHT};
use skrifa::{FontRef, GlyphId, MetadataProvider};

/// What `read` makes of the glyph of `character`, in the first font that has an outline for it.
pub fn with_glyph<T>(character: char, read: impl Fn(&FontRef, GlyphId) -> T) -> Option<T> {
    let in_font = |bytes: &[u8], index: u32| {
        let font = FontRef::from_index(bytes, index).ok()?;
        let glyph = font.charmap().map(character)?;
        font.outline_glyphs().get(glyph).map(|_| read(&font, glyph))
    };
    let own = [UBUNTU_LIGHT, HACK_REGULAR].into_iter().find_map(|bytes| in_font(bytes, 0));
    #[cfg(not(target_family = "wasm"))]
    let own = own.or_else(|| in_system_font(character, in_font));
    own
}

/// What `in_font` makes of the first of the system's fonts for which it makes anything. Plain fonts come first.
#[cfg(not(target_family = "wasm"))]
fn in_system_font<T>(character: char, in_font: impl Fn(&[u8], u32) -> Option<T>) -> Option<T> {
    use std::collections::BTreeMap;
    use std::sync::{LazyLock, Mutex, PoisonError};

    static FONTS: LazyLock<fontdb::Database> = LazyLock::new(|| {
        let mut fonts = fontdb::Database::new();
        fonts.load_system_fonts();
        fonts
    });
    /// The font of each character that has been looked for, since a search reads every font.
    static FOUND: Mutex<BTreeMap<char, Option<fontdb::ID>>> = Mutex::new(BTreeMap::new());
    let read = |id| FONTS.with_face_data(id, &in_font).flatten();
    let search = || {
        let mut faces: Vec<_> = FONTS.faces().collect();
        faces.sort_by_key(|face| {
            let is_slanted = face.style != fontdb::Style::Normal;
            let name = &face.post_script_name;
            (
                is_slanted,
                face.monospaced,
                face.weight.0.abs_diff(350),
                !name.contains("Sans"),
                name.clone(),
            )
        });
        faces.into_iter().map(|face| face.id).find(|&id| read(id).is_some())
    };
    let id = *FOUND
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .entry(character)
        .or_insert_with(search);
    read(id?)
}
