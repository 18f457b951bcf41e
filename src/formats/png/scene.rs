//! The scene inside a PNG.
//!
//! A short one is plain text in an `iTXt` chunk, which any tool can show. Readers limit the text
//! that they take, and Pillow refuses the whole picture past its limit. So a long scene is one zlib
//! stream in private chunks, which other programs pass over. Either stands ahead of the pixels.

use std::io::{self, Read, Write};

use png::EncodingError;
use png::chunk::{ChunkType, IDAT};
use png::text_metadata::ITXtChunk;

use crate::formats::zlib;

/// The keyword of the text chunk.
pub const KEYWORD: &str = "ramula scene";
/// The private chunks. The case of the letters says that an editor may ignore them or copy them.
const PACKED: ChunkType = ChunkType(*b"raMs");
/// The longest plain scene, and the largest private chunk. libpng takes none over 8 MB.
const CHUNK_BYTES: usize = 1 << 20;
/// The most that a compressed scene may unpack to.
pub const MAX_BYTES: usize = crate::formats::text::MAX_BYTES as usize;

pub fn write(writer: &mut png::Writer<impl Write>, scene: &str) -> Result<(), EncodingError> {
    if scene.len() <= CHUNK_BYTES {
        return writer.write_text_chunk(&ITXtChunk::new(KEYWORD, scene));
    }
    let packed = zlib::compress(scene.as_bytes(), 2)?;
    packed.chunks(CHUNK_BYTES).try_for_each(|part| writer.write_chunk(PACKED, part))
}

/// Looks in all three kinds of text chunk, since optimisers turn one into another.
pub fn in_text(info: &png::Info) -> Option<String> {
    let unicode = info.utf8_text.iter().filter(|text| text.keyword == KEYWORD).cloned();
    let packed = info.compressed_latin1_text.iter().filter(|text| text.keyword == KEYWORD);
    let plain = info.uncompressed_latin1_text.iter().filter(|text| text.keyword == KEYWORD);
    let unicode = unicode.filter_map(|mut text| {
        text.decompress_text_with_limit(MAX_BYTES).and_then(|()| text.get_text()).ok()
    });
    let packed = packed.cloned().filter_map(|mut text| {
        text.decompress_text_with_limit(MAX_BYTES).and_then(|()| text.get_text()).ok()
    });
    unicode.chain(packed).chain(plain.map(|text| text.text.clone())).next()
}

/// The scene in the private chunks of `file`, if it has any.
pub fn in_private_chunks(mut file: impl Read) -> io::Result<Option<String>> {
    let mut packed = Vec::new();
    // The signature.
    file.read_exact(&mut [0; 8])?;
    loop {
        let mut head = [[0; 4]; 2];
        file.read_exact(head.as_flattened_mut())?;
        let [length, kind] = head;
        let mut data = file.by_ref().take(u32::from_be_bytes(length).into());
        match ChunkType(kind) {
            IDAT => break,
            PACKED if packed.len() <= MAX_BYTES => io::copy(&mut data, &mut packed)?,
            _ => io::copy(&mut data, &mut io::sink())?,
        };
        // The chunk's checksum. The stream has one of its own.
        file.read_exact(&mut [0; 4])?;
    }
    if packed.is_empty() {
        return Ok(None);
    }
    let scene =
        zlib::decompress(&packed, MAX_BYTES).and_then(|bytes| String::from_utf8(bytes).ok());
    scene.map(Some).ok_or_else(|| io::Error::other("the scene in this picture is damaged"))
}
