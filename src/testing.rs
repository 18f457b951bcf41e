//! What the unit tests of several folders share.

use proptest::test_runner::{Config, RngSeed};

use crate::error::Result;
use crate::tree::{Kind, Node, Rules};

/// So many cases of a property test, which repeat from `seed`.
pub fn cases(cases: u32, seed: u64) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() }
}

/// Each branch down to `depth`, depth first: its address, its node, and its kind with its true curve.
pub fn branches(rules: &Rules, depth: usize) -> Vec<(String, Node, Kind)> {
    let mut found = Vec::new();
    let walked = rules.walk(rules.trunk(), |at, address| {
        found.push((String::from_utf8_lossy(address).into(), at.node, at.branch().clone()));
        address.len() < depth
    });
    walked.map(|()| found).unwrap()
}

/// Asserts that `result` is an error whose message has `part` in it.
#[track_caller]
pub fn assert_refused<T>(result: Result<T>, part: &str) {
    let message = result.map(drop).expect_err(part).to_string();
    assert!(message.contains(part), "{message}");
}
