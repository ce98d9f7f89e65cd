//! Checking that a pencil's matrices are finite and symmetric.

use crate::error::{Error, Result};
use crate::kernels::tasks::map_ranges;
use crate::matrices::{Matrices, SCANNED_ROWS};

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
    /// The matrices, if they pass, on a symmetric pattern.
    pub(crate) fn finite_and_symmetric(self) -> Result<Self> {
        let (places_match, values_match) = self.triangles_match();
        for (matrix, values) in [("stiffness", Some(&*self.a)), ("mass", self.b.as_deref())] {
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
                return Err(Error::NotSymmetric { matrix, row: row + 1, column: column + 1 });
            }
        }
        Ok(if places_match { self } else { self.without_lone_entries() })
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
