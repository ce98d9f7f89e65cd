//! A constraint that ties unknowns together: uᵢ = c · uⱼ.
//!
//! The vectors that obey it are u = E v, where E has at most one entry in each row, and the pencil
//! of the v is (EᵀAE, EᵀBE). It works on assembled matrices, so it serves every kind of element.
//! A mirror ties each unknown to its image by ±1, and a periodic cell ties one cut to the other.

use crate::Matrix;

/// Two chains of ties agree on an unknown if their factors differ by less than this share.
const AGREEMENT: f64 = 1e-12;

/// A set of ties, as the matrix E.
#[derive(Clone, Debug)]
pub struct Ties(Matrix);

impl Ties {
    /// Each of `ties` is `(i, c, j)`, with c ≠ 0 and both indices under `unknowns`. Unknowns on which
    /// the ties disagree, as in uᵢ = −uᵢ, are zero.
    pub fn new(unknowns: usize, ties: impl IntoIterator<Item = (usize, f64, usize)>) -> Self {
        let mut links = vec![Vec::new(); unknowns];
        for (i, factor, j) in ties {
            links[j].push((i, factor));
            links[i].push((j, factor.recip()));
        }
        // Each set of linked unknowns is one column of E, with a 1 at its first member.
        let mut factors: Vec<Option<f64>> = vec![None; unknowns];
        let mut transpose = Matrix::zero((0, unknowns));
        for first in 0..unknowns {
            if factors[first].is_some() {
                continue;
            }
            factors[first] = Some(1.0);
            let (mut members, mut visited, mut agree) = (vec![(first as u32, 1.0)], 0, true);
            while let Some(&(member, own)) = members.get(visited) {
                for &(other, factor) in &links[member as usize] {
                    let implied = factor * own;
                    match factors[other].replace(implied) {
                        Some(known) => agree &= (known - implied).abs() <= AGREEMENT * known.abs(),
                        None => members.push((other as u32, implied)),
                    }
                }
                visited += 1;
            }
            if agree {
                let (rows, entries) = members.into_iter().unzip();
                let column =
                    sprs::CsVecI::new_from_unsorted(unknowns, rows, entries).expect("the members are distinct");
                transpose = transpose.append_outer_csvec(column.view());
            }
        }
        Self(transpose.transpose_into().to_csr())
    }

    /// EᵀAE.
    pub fn reduce(&self, matrix: &Matrix) -> Matrix {
        &self.0.transpose_view().to_csr() * &(matrix * &self.0)
    }

    /// E V, for a block V with so many `columns`, stored by rows.
    pub fn extend(&self, vectors: &[f64], columns: usize) -> Vec<f64> {
        let mut extended = vec![0.0; self.0.rows() * columns];
        for (factor, (row, free)) in &self.0 {
            for column in 0..columns {
                extended[row as usize * columns + column] = factor * vectors[free as usize * columns + column];
            }
        }
        extended
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chains_multiply_and_a_contradiction_is_zero() {
        let ties = Ties::new(6, [(4, 3.0, 2), (2, -1.0, 0), (1, -1.0, 1), (5, 2.0, 1)]);
        assert_eq!(ties.extend(&[1.0, 7.0], 1), [1.0, 0.0, -1.0, 7.0, -3.0, 0.0]);
    }

    #[test]
    fn a_path_with_its_ends_tied_is_a_ring() {
        let mut path = sprs::TriMatI::new((4, 4));
        for i in 0..3 {
            for (row, column, entry) in [(i, i, 1.0), (i + 1, i + 1, 1.0), (i, i + 1, -1.0), (i + 1, i, -1.0)] {
                path.add_triplet(row, column, entry);
            }
        }
        for sign in [1.0, -1.0] {
            let ring = Ties::new(4, [(3, sign, 0)]).reduce(&path.to_csr());
            assert_eq!(ring.data(), [2.0, -1.0, -sign, -1.0, 2.0, -1.0, -sign, -1.0, 2.0]);
        }
    }
}
