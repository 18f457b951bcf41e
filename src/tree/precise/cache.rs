//! A per-thread cache of high-precision results, kept from frame to frame.
//!
//! It only saves time. A node's map depends on its address and the precision alone, so a frame is
//! the same whatever was drawn before it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::LN_2;

use super::descent::{Anchors, CHECKPOINT_BITS, Checkpoint, descend};
use super::exact::Exact;
use super::fixed::Point;
use super::rules::PreciseRules;
use super::search_disc::Projection;
use crate::error::{Error, Result};
use crate::tree::{Address, Rules};

/// Enough for every layer of one picture.
const MAX_TABLES: usize = 6;

/// Enough for a camera's centre and the marks in a picture.
const MAX_PLACES: usize = 256;

/// A fixed-point table, with its checkpoints and the addresses located so far.
struct CachedTable {
    table: PreciseRules,
    checkpoints: Vec<Checkpoint>,
    places: HashMap<Address, Point>,
    exact: Exact,
}

/// Runs `work` on the cache entry for `rules` at a precision of `bits`, which is created if needed.
fn with_cached<T>(
    rules: &Rules,
    exact: &Exact,
    bits: usize,
    work: impl FnOnce(&mut CachedTable) -> T,
) -> T {
    thread_local! {
        /// Most recently used first.
        static CACHE: RefCell<Vec<CachedTable>> = const { RefCell::new(Vec::new()) };
    }
    CACHE.with_borrow_mut(|all| {
        let same = |cached: &CachedTable| cached.exact == *exact && cached.table.rules == *rules;
        let found = all.iter().position(same).map(|index| all.remove(index));
        let cached =
            found.filter(|cached| cached.table.turns.bits == bits).unwrap_or_else(|| CachedTable {
                table: PreciseRules::new(rules, exact, bits),
                checkpoints: Vec::new(),
                places: HashMap::new(),
                exact: exact.clone(),
            });
        all.truncate(MAX_TABLES - 1);
        all.insert(0, cached);
        work(&mut all[0])
    })
}

/// The tip, or the end of the branch, at `address`, in world units.
pub fn locate(rules: &Rules, exact: &Exact, bits: usize, address: &Address) -> Result<Point> {
    with_cached(rules, exact, bits, |cached| {
        if let Some(place) = cached.places.get(address) {
            return Ok(place.clone());
        }
        let place = (cached.table.locate(address))
            .map_err(|why| Error::invalid(format!("cannot find the address {address}: {why}")))?;
        if cached.places.len() == MAX_PLACES {
            cached.places.clear();
        }
        cached.places.insert(address.clone(), place.clone());
        Ok(place)
    })
}

/// The anchors of `rules` in a picture where the trunk's half width is e^`ln_half_width` pixels.
pub fn anchors(
    rules: &Rules,
    exact: &Exact,
    projection: &Projection,
    ln_half_width: f64,
) -> Result<Anchors> {
    with_cached(rules, exact, projection.center.x.bits, |cached| {
        let ln_radius = cached.table.discs[0].mapped(&rules.root).radius.ln();
        if !ln_radius.is_finite() {
            return Ok(projection.trunk(rules));
        }
        let first = (-ln_radius / LN_2).ceil() as isize + CHECKPOINT_BITS;
        descend(&cached.table, &mut cached.checkpoints, first, projection, ln_half_width)
            .ok_or_else(|| {
                Error::invalid("this tree shrinks too slowly to be followed so deep; zoom out")
            })
    })
}
