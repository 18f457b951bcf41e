//! A list of records whose type depends on the geometry or the pen.

use bytemuck::Pod;

/// Records of one type, as the words that the GPU reads.
#[derive(Clone, Debug, Default)]
pub struct List {
    pub words: Vec<u32>,
    pub count: usize,
}

impl List {
    /// Adds the records of `other`, which have the same type.
    pub fn append(&mut self, other: Self) {
        self.words.extend(other.words);
        self.count += other.count;
    }

    pub fn truncate(&mut self, count: usize) {
        self.words.truncate(self.words.len() / self.count.max(1) * count);
        self.count = count;
    }
}

impl<T: Pod> Extend<T> for List {
    fn extend<I: IntoIterator<Item = T>>(&mut self, records: I) {
        for record in records {
            self.words.extend_from_slice(bytemuck::cast_slice(&[record]));
            self.count += 1;
        }
    }
}

impl<T: Pod> FromIterator<T> for List {
    fn from_iter<I: IntoIterator<Item = T>>(records: I) -> Self {
        let mut list = Self::default();
        list.extend(records);
        list
    }
}
