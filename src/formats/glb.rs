//! Binary glTF 2.0: a header, a chunk of JSON, and a chunk with the vertices and their indices.

use std::io::{self, Write};

use glam::{DVec3, Vec3};
use serde_json::{Value, json};

/// The codes that glTF takes from OpenGL.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

const VERTEX_BYTES: usize = 32;
const TRIANGLE_BYTES: usize = 12;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Vec3,
    /// A unit vector.
    pub normal: Vec3,
    /// Red, green, blue and alpha in linear light.
    pub colour: [u16; 4],
}

/// One object of the scene, with a matt material of its own.
#[derive(Default)]
pub struct Mesh {
    pub name: &'static str,
    /// Whether its triangles are seen from behind too.
    pub is_two_sided: bool,
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

/// Writes the meshes that have triangles. Their positions are relative to `origin`.
pub fn write(out: &mut impl Write, meshes: &[Mesh], origin: DVec3) -> io::Result<()> {
    let meshes: Vec<&Mesh> = meshes.iter().filter(|mesh| !mesh.triangles.is_empty()).collect();
    let (document, length) = document(&meshes, origin);
    let mut json = document.to_string().into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');
    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + json.len() + length), word(json.len()), *b"JSON"];
    out.write_all(header.as_flattened())?;
    out.write_all(&json)?;
    out.write_all([word(length), *b"BIN\0"].as_flattened())?;
    for mesh in meshes {
        for Vertex { position, normal, colour } in &mesh.vertices {
            let vectors = [position, normal].map(|vector| vector.to_array().map(f32::to_le_bytes));
            out.write_all(vectors.as_flattened().as_flattened())?;
            out.write_all(colour.map(u16::to_le_bytes).as_flattened())?;
        }
        for triangle in &mesh.triangles {
            out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
        }
    }
    Ok(())
}

/// The JSON, and the length of the binary chunk that it describes.
fn document(meshes: &[&Mesh], origin: DVec3) -> (Value, usize) {
    let children: Vec<usize> = (1..=meshes.len()).collect();
    let mut nodes =
        vec![json!({ "name": "tree", "translation": origin.to_array(), "children": children })];
    let [mut shapes, mut materials, mut accessors, mut views] = [const { Vec::new() }; 4];
    let mut length = 0;
    for (index, mesh) in meshes.iter().enumerate() {
        let name = mesh.name;
        let count = mesh.vertices.len();
        let view = views.len();
        let first = accessors.len();
        let sizes = [count * VERTEX_BYTES, mesh.triangles.len() * TRIANGLE_BYTES];
        views.extend([
            json!({ "buffer": 0, "byteOffset": length, "byteLength": sizes[0],
                    "byteStride": VERTEX_BYTES, "target": ARRAY_BUFFER }),
            json!({ "buffer": 0, "byteOffset": length + sizes[0], "byteLength": sizes[1],
                    "target": ELEMENT_ARRAY_BUFFER }),
        ]);
        length += sizes[0] + sizes[1];

        let positions = || mesh.vertices.iter().map(|vertex| vertex.position.as_dvec3());
        let min = positions().fold(DVec3::MAX, DVec3::min).to_array();
        let max = positions().fold(DVec3::MIN, DVec3::max).to_array();
        accessors.extend([
            json!({ "bufferView": view, "count": count, "type": "VEC3", "componentType": FLOAT,
                    "min": min, "max": max }),
            json!({ "bufferView": view, "count": count, "type": "VEC3", "componentType": FLOAT,
                    "byteOffset": 12 }),
            json!({ "bufferView": view, "count": count, "type": "VEC4",
                    "componentType": UNSIGNED_SHORT, "normalized": true, "byteOffset": 24 }),
            json!({ "bufferView": view + 1, "count": 3 * mesh.triangles.len(), "type": "SCALAR",
                    "componentType": UNSIGNED_INT }),
        ]);
        let attributes = json!({ "POSITION": first, "NORMAL": first + 1, "COLOR_0": first + 2 });
        let primitive =
            json!({ "attributes": attributes, "indices": first + 3, "material": index });
        shapes.push(json!({ "name": name, "primitives": [primitive] }));
        materials.push(json!({
            "name": name,
            "doubleSided": mesh.is_two_sided,
            "pbrMetallicRoughness": { "metallicFactor": 0.0, "roughnessFactor": 0.8 },
        }));
        nodes.push(json!({ "name": name, "mesh": index }));
    }
    let document = json!({
        "asset": { "version": "2.0", "generator": concat!("ramula ", env!("CARGO_PKG_VERSION")) },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": nodes,
        "meshes": shapes,
        "materials": materials,
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{ "byteLength": length }],
    });
    (document, length)
}
