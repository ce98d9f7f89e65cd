//! Random vectors that depend on the seed alone, and not on the threads.

use super::tasks::{chunks, fill};
use super::{CHUNK, LANES, Panel, Row};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Random;

/// Hands `visit` each row of `panel` with its number, and a source of random numbers.
pub(crate) fn each_row(panel: &mut Panel, seed: u64, visit: impl Fn(usize, &mut Row, &mut Random) + Sync) {
    fill(panel, 8 * LANES, |rows, part| {
        for (rows, part) in chunks(rows).zip(part.chunks_mut(CHUNK)) {
            let mut random = Random::seed_from_u64(seed ^ rows.start as u64);
            rows.zip(part).for_each(|(row, entries)| visit(row, entries, &mut random));
        }
    });
}
