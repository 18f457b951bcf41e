//! Tests of stills.
