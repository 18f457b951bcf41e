//! Context matching. Neighbours are found along the plant's branches, not along the string.

use crate::families::lsystem::command::Command;
use crate::families::lsystem::system::{LSystem, Pattern};
use crate::families::lsystem::word::Word;

/// How the search treats a symbol.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Seen,
    Ignored,
    Push,
    Pop,
}

/// Finds the neighbours of the modules of one word.
pub struct Context {
    roles: Vec<Role>,
    /// For each bracket, the index of the other of its pair.
    partners: Vec<u32>,
    /// The number of modules visited so far, which counts towards the work limit.
    pub work: usize,
}

impl Context {
    pub fn new(system: &LSystem) -> Self {
        let roles = system.symbols.iter().map(|symbol| match symbol.command {
            Some(Command::Push) => Role::Push,
            Some(Command::Pop) => Role::Pop,
            _ if symbol.is_ignored => Role::Ignored,
            _ => Role::Seen,
        });
        Self { roles: roles.collect(), partners: Vec::new(), work: 0 }
    }

    /// Pairs the brackets of the word that is searched next.
    pub fn prepare(&mut self, word: &Word) {
        if !self.roles.contains(&Role::Push) {
            return;
        }
        self.partners.resize(word.modules.len(), 0);
        let mut open = Vec::new();
        for (index, module) in word.modules.iter().enumerate() {
            match self.roles[usize::from(module.symbol)] {
                Role::Push => open.push(index),
                Role::Pop => {
                    let start = open.pop().unwrap_or(index);
                    (self.partners[start], self.partners[index]) = (index as u32, start as u32);
                }
                _ => {}
            }
        }
        open.into_iter().for_each(|start| self.partners[start] = word.modules.len() as u32);
    }

    fn role(&mut self, word: &Word, index: usize) -> Option<Role> {
        self.work += 1;
        word.modules.get(index).map(|module| self.roles[usize::from(module.symbol)])
    }

    /// Whether `patterns` match the left context of the module at `index`. The matched arguments
    /// are copied to `values`.
    pub fn left(
        &mut self,
        word: &Word,
        mut index: usize,
        patterns: &[Pattern],
        values: &mut [f64],
    ) -> bool {
        patterns.iter().rev().all(|pattern| {
            loop {
                index = index.wrapping_sub(1);
                match self.role(word, index) {
                    None => return false,
                    Some(Role::Seen) => return bind(pattern, word, index, values),
                    Some(Role::Pop) => index = self.partners[index] as usize,
                    Some(Role::Push | Role::Ignored) => {}
                }
            }
        })
    }

    /// Whether `patterns` match the right context of the module at `index`.
    pub fn right(
        &mut self,
        word: &Word,
        mut index: usize,
        patterns: &[Pattern],
        values: &mut [f64],
    ) -> bool {
        patterns.iter().all(|pattern| {
            let wanted = self.roles[usize::from(pattern.symbol)];
            loop {
                index += 1;
                match self.role(word, index) {
                    Some(role @ (Role::Push | Role::Pop)) if role == wanted => return true,
                    None | Some(Role::Pop) => return false,
                    Some(Role::Push) => index = self.partners[index] as usize,
                    Some(Role::Seen) if wanted != Role::Pop => {
                        return bind(pattern, word, index, values);
                    }
                    Some(Role::Seen | Role::Ignored) => {}
                }
            }
        })
    }
}

fn bind(pattern: &Pattern, word: &Word, index: usize, values: &mut [f64]) -> bool {
    let module = word.modules[index];
    let matches = (module.symbol, module.count) == (pattern.symbol, pattern.count);
    if matches && module.count > 0 {
        values[pattern.first..][..module.count.into()].copy_from_slice(word.arguments(module));
    }
    matches
}
