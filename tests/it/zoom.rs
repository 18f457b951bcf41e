//! Tests of zoom.
