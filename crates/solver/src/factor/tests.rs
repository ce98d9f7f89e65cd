//! The factorisation and its orderings against their definitions.

use super::supernodes::{OVERHEAD, WIDEST, ZEROS};
use super::*;
use crate::dense::{Mat, eigen, product};
use crate::fixtures::{assert_within, columns, dense, grid, rod, symmetric};
use crate::kernels::sparse::Pattern;
use crate::matrices::{Matrix, Shifted};
use std::collections::BTreeSet;

fn at(shift: f64) -> Shifted {
    Shifted { sign: 1.0, shift }
}

fn factor_of(a: &Matrix, b: Option<&Matrix>, shift: f64) -> Option<Factor> {
    Factoriser::new(&Matrices::new(a, b).unwrap(), Default::default()).factorise(at(shift).perturbed(0.0)).unwrap()
}

/// Matrices with a shift inside their spectrum. Their supernodes run from single columns to blocks that are
/// split by width and by height. The last is three dense blocks with a border, so its tree is cut into parts.
fn indefinite_cases() -> [(Matrix, f64); 5] {
    let entry = |i: usize, j: usize| if i == j { 100.0 * (i % 2) as f64 } else { ((i * i + 3 * j) as f64).sin() };
    let row = |i: usize| (if i < 600 { i - i % 200 } else { 0 }..=i).map(move |j| (i, j, entry(i, j)));
    let bordered = symmetric(660, (0..660).flat_map(row));
    [(grid(1, 1).0, 3.0), (grid(50, 1).0, 0.05), (grid(14, 2).0, 0.3), (grid(8, 3).0, 0.7), (bordered, 50.0)]
}

fn shifted(a: &Matrix, shift: f64) -> Mat {
    dense(a) - shift * Mat::identity(a.rows(), a.rows())
}

/// L and L·D.
fn triangles(factor: &Factor) -> (Mat, Mat) {
    let supernodes = &factor.structure.supernodes;
    let n = supernodes.order.len();
    let (mut l, mut ld) = (Mat::zeros(n, n), Mat::zeros(n, n));
    for (index, node) in supernodes.nodes.iter().enumerate() {
        let rows = &supernodes.rows[node.rows.clone()];
        for (k, (column, stored)) in node.columns.clone().zip(factor.block(index).chunks(rows.len())).enumerate() {
            for (i, &row) in rows.iter().enumerate().skip(k) {
                let entry = if i == k { 1.0 } else { stored[i] };
                (l[(row as usize, column)], ld[(row as usize, column)]) = (entry, entry * stored[k]);
            }
        }
    }
    (l, ld)
}

/// The rows under the diagonal in each column of L, by eliminating one column at a time.
fn simplicial(pattern: &Pattern, order: &[u32]) -> Vec<BTreeSet<u32>> {
    let places = ordering::inverse(order);
    let mut columns = vec![BTreeSet::new(); order.len()];
    for (column, &row) in order.iter().enumerate() {
        let own = pattern.neighbours(row as usize).iter().map(|&other| places[other as usize]);
        columns[column].extend(own.filter(|&row| row as usize > column));
        let mut rows = columns[column].clone();
        if let Some(parent) = rows.pop_first() {
            columns[parent as usize].append(&mut rows);
        }
    }
    columns
}

fn fill(pattern: &Pattern, order: &[u32]) -> usize {
    simplicial(pattern, order).iter().map(BTreeSet::len).sum()
}

#[test]
fn the_factors_multiply_to_the_permuted_matrix() {
    let (mut widths, mut most_parts) = (BTreeSet::new(), 0);
    for (a, shift) in indefinite_cases() {
        let (factor, matrix) = (factor_of(&a, None, shift).unwrap(), shifted(&a, shift));
        let Structure { supernodes: Supernodes { order, nodes, .. }, tree, .. } = &*factor.structure;
        let permuted = Mat::from_fn(a.rows(), a.rows(), |i, j| matrix[(order[i] as usize, order[j] as usize)]);
        let (l, ld) = triangles(&factor);
        assert_within(&product(ld.as_ref(), l.transpose()), &permuted, 1e-11);
        widths.extend(nodes.iter().map(|node| node.columns.len()));
        most_parts = most_parts.max(tree.parts.len());
    }
    assert!(widths.contains(&1) && widths.contains(&WIDEST) && most_parts > 2, "{widths:?} in {most_parts} parts");
}

#[test]
fn solves_match_a_dense_inverse_for_any_number_of_panels() {
    for (a, shift) in indefinite_cases() {
        let (n, factor) = (a.rows(), factor_of(&a, None, shift).unwrap());
        let (vectors, values) = eigen(&shifted(&a, shift)).unwrap();
        let scaled = Mat::from_fn(n, n, |i, j| vectors[(i, j)] / values[j]);
        for count in 1..=3 {
            let mut panels: Vec<Panel> = (0..count).map(|_| Panel::zeroed(n)).collect();
            let entries = panels.iter_mut().flat_map(|panel| panel.as_flattened_mut());
            entries.enumerate().for_each(|(k, entry)| *entry = ((k * k) as f64).cos());
            let expected = product(scaled.as_ref(), product(vectors.transpose(), columns(&panels).as_ref()).as_ref());
            factor.solve(&mut panels);
            assert_within(&columns(&panels), &expected, 1e-10 * expected.norm_max());
        }
    }
}

#[test]
fn negative_pivots_count_the_eigenvalues_under_the_shift() {
    let ((cube, of_cube), (stiffness, mass, of_rod)) = (grid(7, 3), rod(60));
    for (a, b, values) in [(&cube, None, of_cube), (&stiffness, Some(&mass), of_rod)] {
        let matrices = Matrices::new(a, b).unwrap();
        let factoriser = Factoriser::new(&matrices, Default::default());
        let count = |shifted| factoriser.stable(shifted, 0.0).unwrap().unwrap().negative_pivots();
        assert_eq!([count(at(0.0)), count(at(13.0))], [0, values.len()]);
        for under in (1..values.len()).filter(|&under| values[under] - values[under - 1] > 1e-9) {
            let shift = 0.63 * values[under - 1] + 0.37 * values[under];
            assert_eq!(count(at(shift)), under);
            assert_eq!(count(Shifted { sign: -1.0, shift: -shift }), values.len() - under);
        }
    }
}

#[test]
fn a_zero_pivot_gives_no_factor_and_a_negative_one_no_definite_factor() {
    let two = |own: f64, coupling: f64| symmetric(2, [(0, 0, own), (1, 1, own), (1, 0, coupling)]);
    assert!(factor_of(&two(1.0, 1.0), None, 0.0).is_none(), "it is singular");
    assert!(factor_of(&two(0.0, 1.0), None, 0.0).is_none(), "it needs pivoting");
    let a = two(2.0, 1.0);
    let matrices = Matrices::new(&a, None).unwrap();
    let factoriser = Factoriser::new(&matrices, Default::default());
    let is_definite = |shift| factoriser.definite(at(shift).perturbed(0.0)).unwrap().is_some();
    assert!(is_definite(0.999) && !is_definite(1.001) && factor_of(&a, None, 1.001).is_some());
}

#[test]
fn supernodes_hold_the_simplicial_factor_and_few_zeros() {
    for (a, _) in indefinite_cases() {
        let pattern = Matrices::new(&a, None).unwrap().pattern;
        let supernodes = Supernodes::new(&pattern, &ordering::minimum_degree(&pattern).0);
        let exact = simplicial(&pattern, &supernodes.order);
        assert!(supernodes.nodes.iter().flat_map(|node| node.columns.clone()).eq(0..a.rows()));
        let mut stored = 0;
        for node in &supernodes.nodes {
            let (rows, mut zeros) = (&supernodes.rows[node.rows.clone()], 0);
            for (k, column) in node.columns.clone().enumerate() {
                let below = &rows[k + 1..];
                assert!(exact[column].iter().all(|row| below.binary_search(row).is_ok()));
                (zeros, stored) = (zeros + below.len() - exact[column].len(), stored + below.len());
            }
            assert!(zeros as f64 <= OVERHEAD as f64 + ZEROS * node.len() as f64 && node.columns.len() <= WIDEST);
        }
        assert_eq!(supernodes.cost(0.0).fill, stored as f64);
    }
}

#[test]
fn orderings_are_permutations_that_cut_the_fill() {
    let (a, _) = grid(40, 2);
    let (pattern, natural) = (Matrices::new(&a, None).unwrap().pattern, Vec::from_iter(0..a.rows() as u32));
    for order in [ordering::minimum_degree(&pattern).0, Compressed::new(&pattern).nested_dissection().unwrap()] {
        let postorder = ordering::postorder(&pattern, &order);
        for mut rows in [order.clone(), postorder.clone()] {
            rows.sort_unstable();
            assert_eq!(rows, natural);
        }
        assert!(2 * fill(&pattern, &order) < fill(&pattern, &natural));
        assert_eq!(fill(&pattern, &postorder), fill(&pattern, &order));
    }
}
