//! Words: runs of modules, each a symbol with the values of its arguments.

/// The most arguments of one module.
pub const MAX_ARGUMENTS: usize = 32;

/// A symbol in a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Module {
    /// Its index in the alphabet.
    pub symbol: u16,
    /// The number of its arguments.
    pub count: u8,
    /// Whether it is a partly grown step or bare turn. Its second argument is then the fraction
    /// grown.
    pub is_growing: bool,
    /// Where its arguments start in the word's.
    first: u32,
    /// The random state of all that grows from it: a hash of the seed and the module's ancestry.
    pub variant: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Word {
    pub modules: Vec<Module>,
    pub arguments: Vec<f64>,
}

impl Word {
    pub fn arguments(&self, module: Module) -> &[f64] {
        &self.arguments[module.first as usize..][..module.count.into()]
    }

    /// The first argument, which says how far a command goes.
    pub fn amount(&self, module: Module) -> Option<f64> {
        self.arguments(module).first().copied()
    }

    /// How much of a whole step a module counts for.
    pub fn weight(&self, module: Module) -> f64 {
        if module.is_growing { self.arguments(module)[1] } else { 1.0 }
    }

    /// Appends a module whose arguments are the last `count` of the word's.
    pub fn close(&mut self, symbol: u16, count: usize, variant: u32) {
        let first = (self.arguments.len() - count) as u32;
        self.modules.push(Module { symbol, count: count as u8, is_growing: false, first, variant });
    }

    /// Appends `module` with these arguments.
    pub fn push(&mut self, module: Module, arguments: &[f64]) {
        let (first, count) = (self.arguments.len() as u32, arguments.len() as u8);
        self.modules.push(Module { first, count, ..module });
        self.arguments.extend(arguments);
    }

    /// Appends a step of this length, which counts for `weight` of a whole one.
    pub fn push_growing(&mut self, mut module: Module, length: f64, weight: f64) {
        module.is_growing = true;
        self.push(module, &[length, weight]);
    }

    pub fn clear(&mut self) {
        self.modules.clear();
        self.arguments.clear();
    }
}
