//! A block of eight vectors against a long basis, which is read from memory once.

use super::buffer::Buffer;
use super::simd::{Isa, Lanes, dispatch_wide};
use super::tasks::over_rows;
use super::{LANES, Panel, Row, WIDE, Wide};
use crate::dense::Mat;
use std::array::from_fn;
use std::ops::Range;

/// Rows at a time: few enough for the block to stay in the cache, and enough for each panel of the basis to stream.
const STRETCH: usize = 512;

/// Panels that stream from memory side by side.
const STREAMS: usize = 4;

fn stretches(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    rows.clone().step_by(STRETCH).map(move |start| start..rows.end.min(start + STRETCH))
}

/// The panels to take two at a time, where the registers hold the sums of both, and the rest.
#[inline(always)]
fn in_pairs<I: Isa, T>(_: I, panels: &[T]) -> (&[[T; 2]], &[T]) {
    if I::IS_WIDE { panels.as_chunks() } else { (&[], panels) }
}

/// Zᵀ·X for the panels `z` and the two panels `x`.
pub(crate) fn inner_products(z: &[&[Row]], x: &[Panel]) -> Mat {
    let parts = over_rows::<Row, _>(x[0].len(), LANES * z.len(), [], |range, _| {
        let (mut sums, mut block) = (vec![[Wide::default(); LANES]; z.len()], Buffer::<[Row; 2]>::zeroed(STRETCH));
        for rows in stretches(range) {
            block.iter_mut().zip(rows.clone()).for_each(|(both, row)| *both = [x[0][row], x[1][row]]);
            let block: &[Wide] = bytemuck::cast_slice(&block[..rows.len()]);
            dispatch_wide!(Wide, |isa| {
                let (pairs, last) = in_pairs(isa, z);
                let (pair_sums, last_sums) = sums.split_at_mut(2 * pairs.len());
                for (z, sums) in pairs.iter().zip(pair_sums.as_chunks_mut().0) {
                    add_products(isa, [&z[0][rows.clone()], &z[1][rows.clone()]], block, sums);
                }
                for (z, sums) in last.iter().zip(last_sums) {
                    add_products(isa, [&z[rows.clone()]], block, std::array::from_mut(sums));
                }
            });
        }
        sums
    });
    Mat::from_fn(LANES * z.len(), WIDE, |i, j| parts.iter().map(|sums| sums[i / LANES][i % LANES][j]).sum())
}

#[inline(always)]
fn add_products<const N: usize>(isa: impl Isa, z: [&[Row]; N], block: &[Wide], totals: &mut [[Wide; LANES]; N]) {
    let mut sums = *totals;
    for (row, &x) in block.iter().enumerate() {
        for panel in 0..N {
            for lane in 0..LANES {
                sums[panel][lane] = Wide::splat(z[panel][row][lane]).fma(isa, x, sums[panel][lane]);
            }
        }
    }
    *totals = sums;
}

/// `targets` ← [`sources` `targets`]·`weights`, or `sources`·`weights` if those have no more rows.
pub(crate) fn combine_with(targets: &mut [Panel], sources: &[&[Row]], weights: &Mat) {
    let Some(rows) = targets.first().map(|panel| panel.len()) else { return };
    let (count, blocks) = (weights.nrows() / LANES, targets.len().div_ceil(2));
    let weight = |i: usize, j: usize| if j < weights.ncols() { weights[(i, j)] } else { 0.0 };
    let tile = |block: usize, source: usize| from_fn(|i| from_fn(|j| weight(source * LANES + i, block * WIDE + j)));
    let tiles: Vec<Vec<[Wide; LANES]>> =
        (0..blocks).map(|block| (0..count).map(|source| tile(block, source)).collect()).collect();
    over_rows(rows, LANES * count * blocks, targets.iter_mut().map(|panel| &mut **panel), |range, targets| {
        let mut results = Buffer::<Wide>::zeroed(STRETCH * blocks);
        for (rows, local) in stretches(range.clone()).zip(stretches(0..range.len())) {
            let own = targets.iter().map(|target| &target[local.clone()]);
            let z: Vec<&[Row]> = sources.iter().map(|source| &source[rows.clone()]).chain(own).take(count).collect();
            results.fill(Wide::default());
            for (tiles, results) in tiles.iter().zip(results.chunks_mut(STRETCH)) {
                let (fours, last) = results[..rows.len()].as_chunks_mut::<4>();
                dispatch_wide!(Wide, |isa| for (z, tiles) in z.chunks(STREAMS).zip(tiles.chunks(STREAMS)) {
                    for (first, results) in (0..).step_by(4).zip(&mut *fours) {
                        add_combination(isa, z, tiles, first, results);
                    }
                    for (row, result) in (4 * fours.len()..).zip(&mut *last) {
                        add_combination(isa, z, tiles, row, std::array::from_mut(result));
                    }
                });
            }
            for (index, target) in targets.iter_mut().enumerate() {
                let results: &[[Row; 2]] = bytemuck::cast_slice(&results[index / 2 * STRETCH..]);
                target[local.clone()].iter_mut().zip(results).for_each(|(row, both)| *row = both[index % 2]);
            }
        }
    });
}

/// R rows from `first` on, held in registers while the panels go by.
#[inline(always)]
fn add_combination<const R: usize>(
    isa: impl Isa,
    z: &[&[Row]],
    tiles: &[[Wide; LANES]],
    first: usize,
    results: &mut [Wide; R],
) {
    let mut sums = *results;
    for (z, tile) in z.iter().zip(tiles) {
        let z = &z[first..first + R];
        for lane in 0..LANES {
            for row in 0..R {
                sums[row] = Wide::splat(z[row][lane]).fma(isa, tile[lane], sums[row]);
            }
        }
    }
    *results = sums;
}
