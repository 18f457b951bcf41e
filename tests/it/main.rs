//! The integration tests, in one binary so that wgpu is linked once.

#![allow(clippy::unwrap_used, reason = "a helper that panics fails its test")]

mod animation;
mod asymmetric;
mod bench;
mod cli;
mod colour;
mod contact;
mod engine;
mod figures;
mod files;
mod films;
mod fit;
mod flood;
mod grammar;
mod laws;
mod layout;
mod library;
mod meshes;
mod overlap;
mod programs;
mod reference;
mod refusals;
mod scenes;
mod screens;
mod skeletons;
mod smooth;
mod solid;
mod space;
mod stills;
mod support;
mod typed;
mod vector;
mod wood;
mod written;
mod zoom;
