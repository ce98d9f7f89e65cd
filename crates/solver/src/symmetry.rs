//! Checking that a pencil's matrices are finite and symmetric.

use crate::error::{Error, Result};
use crate::kernels::tasks::map_ranges;
use crate::matrices::{Matrices, Matrix, SCANNED_ROWS, entries_of, merge_rows};

/// Entries that differ by less than this share of the diagonal's size count as equal:
/// the error of adding the same few hundred terms in another order.
const ASYMMETRY: f64 = 1e-13;

/// The range for a matrix's largest entry. The iteration forms its fourth power.
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-60..=1e60;

/// Scrambles bits, as the last step of SplitMix64 does.
#[inline(always)]
fn mix(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl Matrices<'_> {
    /// The matrices, if they pass, on a symmetric pattern. With a `leeway`, they are [made
    /// symmetric](Self::symmetric_within) if need be.
    pub(crate) fn finite_and_symmetric(self, leeway: Option<f64>) -> Result<Self> {
        let (places_match, values_match) = self.triangles_match();
        for &(matrix, values) in &[("stiffness", Some(&*self.a)), ("mass", self.b.as_deref())] {
            let Some(values) = values else { continue };
            // As bits, magnitudes keep their order and NaN is the greatest.
            let sizes = map_ranges(values.len(), 1 << 16, &|part| {
                values[part].iter().fold(0, |most, value| value.abs().to_bits().max(most))
            });
            let largest = f64::from_bits(sizes.into_iter().max().unwrap_or(0));
            if largest != 0.0 && !MAGNITUDES.contains(&largest) {
                return Err(Error::NotFinite);
            }
            if !values_match && let Some((row, column)) = self.first_asymmetry(values) {
                return match leeway {
                    Some(share) => self.symmetric_within(share).finite_and_symmetric(None),
                    None => Err(Error::NotSymmetric { matrix, row: row + 1, column: column + 1 }),
                };
            }
        }
        Ok(if places_match { self } else { self.without_lone_entries() })
    }

    /// Their symmetric parts, if each entry is within this `share` of its mirror image, and otherwise themselves.
    /// The share is of the lesser of the two rows, but never of less than the median row: one may be all rounding.
    pub(crate) fn symmetric_within(self, share: f64) -> Self {
        let n = self.size();
        let mirrored = |values: &[f64]| {
            let (starts, indices) = (self.pattern.starts(), self.pattern.indices());
            sprs::CsMatViewI::new_csc((n, n), starts, indices, values).to_csr()
        };
        let (of_a, of_b) = (mirrored(&self.a), self.b.as_deref().map(mirrored));
        let rows = |row: usize, own: &[f64], mirror: &Matrix, visit: &mut dyn FnMut(u32, f64, f64)| {
            let own = (self.pattern.neighbours(row), &own[self.pattern.span(row)]);
            merge_rows(row, [own, entries_of(Some(mirror), row)], visit)
        };
        let is_close = |(own, mirror): (&[f64], &Matrix)| {
            let size =
                |row: usize| own[self.pattern.span(row)].iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
            let sizes = Vec::from_iter((0..n).map(size));
            let (median, mut is_close) = (*sizes.clone().select_nth_unstable_by(n / 2, f64::total_cmp).1, true);
            for row in 0..n {
                rows(row, own, mirror, &mut |column, entry, image| {
                    is_close &= (entry - image).abs() <= share * sizes[row].min(sizes[column as usize]).max(median);
                });
            }
            is_close
        };
        let both = [Some((&*self.a, &of_a)), self.b.as_deref().zip(of_b.as_ref())];
        if !both.into_iter().flatten().all(is_close) {
            return self;
        }
        let write = |(): &mut (), row: usize, indices: &mut Vec<u32>, values: &mut Vec<[f64; 2]>| {
            let mut at = values.len();
            rows(row, &self.a, &of_a, &mut |column, entry, image| {
                indices.push(column);
                values.push([0.5 * (entry + image), 0.0]);
            });
            if let Some((own, mirror)) = both[1] {
                rows(row, own, mirror, &mut |_, entry, image| (values[at][1], at) = (0.5 * (entry + image), at + 1));
            }
        };
        Self::from_rows(n, self.b.is_some(), || (), write)
    }

    /// Whether the entries above the diagonal have the same places, and the same bits, as those under it.
    /// Sums of their hashes tell without a search for any mirror image.
    fn triangles_match(&self) -> (bool, bool) {
        let of_row = |row: usize| {
            self.row(row).fold((0u64, 0u64), |(places, values), (column, a, b)| {
                let sign = (column as i64 - row as i64).signum() as u64;
                let place = mix((row.min(column) as u64) << 32 | row.max(column) as u64);
                let value = mix(mix(place ^ a.to_bits()) ^ b.to_bits());
                (places.wrapping_add(sign.wrapping_mul(place)), values.wrapping_add(sign.wrapping_mul(value)))
            })
        };
        let add = |a: (u64, u64), b: (u64, u64)| (a.0.wrapping_add(b.0), a.1.wrapping_add(b.1));
        let parts = map_ranges(self.size(), SCANNED_ROWS, &|rows| rows.map(of_row).fold((0, 0), add));
        let (places, values) = parts.into_iter().fold((0, 0), add);
        (places == 0, values == 0)
    }

    /// Drops the stored entries that have no mirror image, and so are zero to rounding.
    fn without_lone_entries(&self) -> Self {
        let write = |(): &mut (), row: usize, indices: &mut Vec<u32>, values: &mut Vec<[f64; 2]>| {
            for (column, a, b) in self.row(row).filter(|&(column, ..)| self.pattern.find(column, row).is_some()) {
                indices.push(column as u32);
                values.push([a, b]);
            }
        };
        Self::from_rows(self.size(), self.b.is_some(), || (), write)
    }

    /// Going down the rows meets the mirror images in each row from left to right, so a
    /// cursor for each row finds them in linear time.
    fn first_asymmetry(&self, values: &[f64]) -> Option<(usize, usize)> {
        let (starts, indices) = (self.pattern.starts(), self.pattern.indices());
        let mut cursors = starts.to_vec();
        let size = |row| self.pattern.span(row).map(|at| values[at].abs()).fold(0.0, f64::max);
        for row in 0..self.size() {
            for at in self.pattern.span(row) {
                let column = indices[at] as usize;
                let (cursor, end) = (&mut cursors[column], starts[column + 1]);
                while *cursor < end && (indices[*cursor as usize] as usize) < row {
                    *cursor += 1;
                }
                let found = *cursor < end && indices[*cursor as usize] as usize == row;
                let mirror = if found { values[*cursor as usize] } else { 0.0 };
                if values[at] != mirror && (values[at] - mirror).abs() > ASYMMETRY * size(row).min(size(column)) {
                    return Some((row, column));
                }
            }
        }
        None
    }
}
