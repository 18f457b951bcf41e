//! Rewriting: which rule applies to a module, and the string that the rules derive.

pub mod chance;
pub mod context;
pub mod derivation;
pub mod fraction;
pub mod rewriter;
