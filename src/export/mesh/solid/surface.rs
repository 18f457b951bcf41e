//! A closed triangle mesh, in which every edge belongs to two triangles.

use glam::Vec3;

use crate::export::sets::Sets;

#[derive(Default)]
pub struct Surface {
    pub points: Vec<Vec3>,
    /// The true shape's normal at each point.
    pub normals: Vec<Vec3>,
    /// Anticlockwise from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl Surface {
    pub fn add_vertex(&mut self, point: Vec3, normal: Vec3) -> u32 {
        self.points.push(point);
        self.normals.push(normal);
        self.points.len() as u32 - 1
    }

    /// Fills a loop of vertices that lie on the edges of one cube.
    pub fn add_patch(&mut self, vertices: &[u32]) {
        if vertices.len() < 6 {
            let fan = vertices[1..].array_windows().map(|&[b, c]| [vertices[0], b, c]);
            return self.triangles.extend(fan);
        }
        // A longer loop may cross a face twice, and the next cube could then choose the same
        // diagonal. A fan from a new central vertex avoids that.
        let sum = |values: &[Vec3]| vertices.iter().map(|&i| values[i as usize]).sum::<Vec3>();
        let point = sum(&self.points) / vertices.len() as f32;
        let normal = sum(&self.normals);
        let center = self.add_vertex(point, normal.normalize_or_zero());
        let edges = vertices.iter().zip(vertices.iter().cycle().skip(1));
        self.triangles.extend(edges.map(|(&a, &b)| [center, a, b]));
    }

    /// Keeps only the connected component of greatest volume. This fills the cavities that crossing
    /// branches enclose.
    pub fn keep_outer_shell(&mut self) {
        let mut shells = Sets::new(self.points.len());
        for &[a, b, c] in &self.triangles {
            shells.join(a, b);
            shells.join(a, c);
        }
        let mut volumes = vec![0.0; self.points.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|index| self.points[index as usize].as_dvec3());
            volumes[shells.find(triangle[0]) as usize] += a.dot(b.cross(c));
        }
        let outer = (0..volumes.len()).max_by(|&a, &b| f64::total_cmp(&volumes[a], &volumes[b]));
        self.triangles.retain(|triangle| Some(shells.find(triangle[0]) as usize) == outer);
    }
}
