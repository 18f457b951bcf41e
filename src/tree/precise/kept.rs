//! The work on a table that is kept from frame to frame.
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
const TABLES_KEPT: usize = 6;

/// Enough for a camera's centre and the marks in a picture.
const PLACES_KEPT: usize = 256;

/// A table with the work that was done on it.
struct Kept {
    table: PreciseRules,
    checkpoints: Vec<Checkpoint>,
    places: HashMap<Address, Point>,
    exact: Exact,
}

/// Runs `work` on what is kept for `rules` at a precision of `bits`.
fn with_kept<T>(rules: &Rules, exact: &Exact, bits: usize, work: impl FnOnce(&mut Kept) -> T) -> T {
    thread_local! {
        /// The latest used comes first.
        static KEPT: RefCell<Vec<Kept>> = const { RefCell::new(Vec::new()) };
    }
    KEPT.with_borrow_mut(|all| {
        let same = |kept: &Kept| kept.exact == *exact && kept.table.rules == *rules;
        let found = all.iter().position(same).map(|index| all.remove(index));
        let kept = found.filter(|kept| kept.table.turns.bits == bits).unwrap_or_else(|| Kept {
            table: PreciseRules::new(rules, exact, bits),
            checkpoints: Vec::new(),
            places: HashMap::new(),
            exact: exact.clone(),
        });
        all.truncate(TABLES_KEPT - 1);
        all.insert(0, kept);
        work(&mut all[0])
    })
}

/// The tip, or the end of the branch, at `address`, in world units.
pub fn locate(rules: &Rules, exact: &Exact, bits: usize, address: &Address) -> Result<Point> {
    with_kept(rules, exact, bits, |kept| {
        if let Some(place) = kept.places.get(address) {
            return Ok(place.clone());
        }
        let place = (kept.table.locate(address))
            .map_err(|why| Error::invalid(format!("cannot find the address {address}: {why}")))?;
        if kept.places.len() == PLACES_KEPT {
            kept.places.clear();
        }
        kept.places.insert(address.clone(), place.clone());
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
    with_kept(rules, exact, projection.center.x.bits, |kept| {
        let ln_radius = kept.table.discs[0].mapped(&rules.root).radius.ln();
        if !ln_radius.is_finite() {
            return Ok(projection.trunk(rules));
        }
        let first = (-ln_radius / LN_2).ceil() as isize + CHECKPOINT_BITS;
        descend(&kept.table, &mut kept.checkpoints, first, projection, ln_half_width).ok_or_else(
            || Error::invalid("this tree shrinks too slowly to be followed so deep; zoom out"),
        )
    })
}
