//! Tests of contact.
