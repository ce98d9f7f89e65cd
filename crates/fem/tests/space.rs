//! Theorems that the curved elements of high degree, their estimate and their refinement must satisfy.

use std::f64::consts::{PI, TAU};

use barbell_fem::{Boundary, Coefficient, Condition, Equation, Goal, Matrix, Space};
use barbell_mesh::{Hierarchy, Locator, Mesh, Outline, Piece};

/// The lowest Dirichlet eigenvalues of the unit square, the unit disc, and the L of three unit squares.
const SQUARE: f64 = 2.0 * PI * PI;
const DISC: f64 = 5.783_185_962_946_784;
const L_SHAPE: f64 = 9.639_723_844_021_94;

/// The unit square in two triangles, each divided in four so many times.
fn square(refinements: usize) -> Mesh {
    let points = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let coarse = Mesh::new(points, vec![[0, 1, 2], [0, 2, 3]], Vec::new()).unwrap();
    Hierarchy::from_mesh(coarse, refinements).unwrap().finest().clone()
}

/// Six triangles around the re-entrant corner, each divided in four so many times.
fn l_shape(refinements: usize) -> Mesh {
    let points = [[0, 0], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1]].map(|p| p.map(f64::from));
    let coarse = Mesh::new(points.to_vec(), (1..7).map(|k| [0, k, k + 1]).collect(), Vec::new()).unwrap();
    Hierarchy::from_mesh(coarse, refinements).unwrap().finest().clone()
}

fn disc() -> Mesh {
    Outline::from_loops(vec![vec![Piece::circle([0.0, 0.0], 1.0)]]).unwrap().mesh(20).unwrap().finest().clone()
}

fn clamped(mesh: Mesh, degree: usize) -> Space {
    Space::new(mesh, &Equation::default(), degree).unwrap()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn times(matrix: &Matrix, x: &[f64]) -> Vec<f64> {
    matrix.outer_iterator().map(|row| row.iter().map(|(column, value)| value * x[column]).sum()).collect()
}

fn energy(matrix: &Matrix, x: &[f64]) -> f64 {
    dot(&times(matrix, x), x)
}

/// The function 1 in a space with no clamped node: the sum of the hats, which are the first unknowns.
fn one(space: &Space) -> Vec<f64> {
    (0..space.unknowns()).map(|unknown| f64::from(unknown < space.mesh().points().len())).collect()
}

/// The lowest eigenvalue and its vector of unit mass, by inverse iteration with a dense Cholesky factor.
fn lowest_mode(space: &Space) -> (f64, Vec<f64>) {
    let (stiffness, mass) = space.assemble().unwrap();
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for i in 0..space.unknowns() {
        let (mut row, entry) = (Vec::new(), |j| stiffness.get(i, j).copied().unwrap_or(0.0));
        for (j, earlier) in factor.iter().enumerate() {
            row.push((entry(j) - dot(&row, earlier)) / earlier[j]);
        }
        row.push((entry(i) - dot(&row, &row)).sqrt());
        factor.push(row);
    }
    let mut x = vec![1.0; space.unknowns()];
    for _ in 0..60 {
        x = times(&mass, &x);
        for (i, row) in factor.iter().enumerate() {
            x[i] = (x[i] - dot(&row[..i], &x)) / row[i];
        }
        for (i, row) in factor.iter().enumerate().rev() {
            x[i] /= row[i];
            (0..i).for_each(|j| x[j] -= row[j] * x[i]);
        }
        let norm = energy(&mass, &x).sqrt();
        x.iter_mut().for_each(|value| *value /= norm);
    }
    (energy(&stiffness, &x), x)
}

/// One round of solve, estimate, mark and refine, towards this error in the lowest eigenvalue.
fn refined(space: &Space, allowed: f64) -> Option<(Space, Vec<f64>)> {
    let (value, vector) = lowest_mode(space);
    let indicators = space.estimate(&[value], &vector).unwrap();
    let marks = space.mark(&indicators, &Goal::new(vec![allowed], Vec::new())).unwrap();
    space.refine(marks, &vector).unwrap()
}

/// A space on the L with layers at its corner and elements of several degrees.
fn mixed_degrees() -> Space {
    let (space, _) = refined(&clamped(l_shape(1), 3), 1e-5).unwrap();
    let [lowest, highest] = space.degrees();
    assert!(highest >= lowest + 2, "degrees {lowest} to {highest}");
    space
}

#[test]
fn free_stiffness_annihilates_constants() {
    let conductivity = "2 + sin(x*y)".parse().unwrap();
    let free = Equation::new(Boundary::new(Condition::Neumann));
    for equation in [free.clone(), free.with(Coefficient::Conductivity, None, conductivity)] {
        for (mesh, degree) in [(l_shape(1), 1), (l_shape(0), Space::MAX_DEGREE), (disc(), 5)] {
            let space = Space::new(mesh, &equation, degree).unwrap();
            let forces = times(&space.assemble().unwrap().0, &one(&space));
            assert!(forces.iter().all(|force| force.abs() < 1e-12), "degree {degree}");
        }
    }
}

#[test]
fn mass_sums_to_the_curved_area_and_the_robin_term_to_the_perimeter() {
    let space = Space::new(disc(), &Equation::new(Boundary::new(Condition::Robin(1.5))), 6).unwrap();
    assert!(space.mesh().area() < PI - 0.01, "straight triangles would not do");
    let (stiffness, mass) = space.assemble().unwrap();
    let (area, perimeter) = (energy(&mass, &one(&space)), energy(&stiffness, &one(&space)) / 1.5);
    assert!((area - PI).abs() < 1e-11 && (perimeter - TAU).abs() < 1e-11, "{area}, {perimeter}");
}

#[test]
fn matrices_are_exactly_symmetric_and_share_a_pattern() {
    let well = "x^2 + y".parse().unwrap();
    let equation = Equation::new(Boundary::new(Condition::Robin(0.7))).with(Coefficient::Potential, None, well);
    for space in [mixed_degrees(), Space::new(disc(), &equation, 4).unwrap()] {
        let (stiffness, mass) = space.assemble().unwrap();
        assert!(stiffness.transpose_view().to_csr() == stiffness && mass.transpose_view().to_csr() == mass);
        assert!(stiffness.indptr() == mass.indptr() && stiffness.indices() == mass.indices());
    }
}

#[test]
fn functions_are_continuous_across_edges_of_mixed_degree_and_vanish_on_clamped_ones() {
    let space = mixed_degrees();
    let (points, locator) = (space.mesh().points(), Locator::new(space.mesh()));
    let vector: Vec<f64> = (0..space.unknowns()).map(|unknown| (1.7 * unknown as f64).sin()).collect();
    let edges = space.mesh().triangles().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut largest: f64 = 0.0;
    for edge in edges.filter(|&[a, b]| a < b || space.mesh().boundary().contains(&[a, b])) {
        let [from, to] = edge.map(|node| points[node as usize]);
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let beside = |left: f64| locator.locate([from[0] + 0.3 * dx - left * dy, from[1] + 0.3 * dy + left * dx]);
        let left = beside(1e-7).unwrap();
        let (triangle, value) = (left.triangle, space.value_at(left, &vector));
        let mut other = 0.0;
        if !space.mesh().boundary().contains(&edge) {
            let right = beside(-1e-7).unwrap();
            assert_ne!(right.triangle, triangle);
            other = space.value_at(right, &vector);
        }
        assert!((value - other).abs() < 1e-4, "{value} and {other} at {from:?} to {to:?}");
        largest = largest.max(value.abs());
    }
    assert!(largest > 0.5);
}

#[test]
fn the_error_on_the_square_falls_at_order_2p() {
    for degree in 1..=4 {
        let coarse = if degree == 1 { 3 } else { 2 };
        let errors = [coarse, coarse + 1].map(|level| lowest_mode(&clamped(square(level), degree)).0 - SQUARE);
        let order = (errors[0] / errors[1]).log2();
        assert!(errors[1] > 0.0 && (order - 2.0 * degree as f64).abs() < 0.15, "degree {degree}: order {order}");
    }
}

#[test]
fn the_error_on_the_disc_falls_exponentially_with_the_degree() {
    let errors = [2, 4, 6].map(|degree| lowest_mode(&clamped(disc(), degree)).0 - DISC);
    assert!(errors[2].abs() < 1e-8 && errors.windows(2).all(|pair| pair[1].abs() < 0.01 * pair[0]), "{errors:?}");
}

#[test]
fn eigenvalues_fall_in_nested_spaces_and_stay_above_the_exact_one() {
    let by_degree = (0..6).map(|by| clamped(l_shape(1), 1).raised(by).unwrap()).collect::<Vec<_>>();
    let by_mesh = (0..3).map(|level| clamped(l_shape(level), 3)).collect();
    for spaces in [by_degree, by_mesh] {
        let values: Vec<f64> = spaces.iter().map(|space| lowest_mode(space).0).chain([L_SHAPE]).collect();
        assert!(values.windows(2).all(|pair| pair[1] < pair[0]), "{values:?}");
    }
}

/// The estimated error of the lowest eigenvalue over its true error.
fn effectivity(mesh: Mesh, degree: usize, exact: f64) -> f64 {
    let space = clamped(mesh, degree);
    let (value, vector) = lowest_mode(&space);
    space.estimate(&[value], &vector).unwrap().errors().eigenvalues[0] / (value - exact)
}

#[test]
fn the_estimate_is_never_below_the_true_error() {
    for degree in 2..=5 {
        for (mesh, exact) in [(square(2), SQUARE), (disc(), DISC), (l_shape(1), L_SHAPE)] {
            // From degree 4 it allows for a slowly decaying part, which a smooth mode does not have.
            let (ratio, most) = (effectivity(mesh, degree, exact), if degree < 4 { 50.0 } else { 1e5 });
            assert!((1.0..most).contains(&ratio), "{ratio} at degree {degree}, for {exact}");
        }
    }
}

#[test]
fn the_estimate_is_sharp_at_a_singular_corner() {
    for degree in 4..=7 {
        let ratio = effectivity(l_shape(1), degree, L_SHAPE);
        assert!((1.0..1.3).contains(&ratio), "{ratio} at degree {degree}");
    }
}

#[test]
fn marking_and_refining_reach_a_goal_at_a_singular_corner() {
    let (mut space, allowed) = (clamped(l_shape(1), 3), 1e-4);
    assert!(lowest_mode(&space).0 - L_SHAPE > 100.0 * allowed);
    for _ in 0..2 {
        let Some((next, _)) = refined(&space, allowed) else { break };
        space = next;
    }
    let error = lowest_mode(&space).0 - L_SHAPE;
    assert!((0.0..allowed).contains(&error) && space.unknowns() < 2000, "{error} with {space:?}");
}

#[test]
fn a_smooth_mode_gets_higher_degrees_and_is_carried_over_exactly() {
    let space = clamped(square(2), 3);
    let (next, start) = refined(&space, 1e-8).unwrap();
    assert!(next.mesh().points() == space.mesh().points() && next.degrees()[0] > 3);
    let (stiffness, mass) = next.assemble().unwrap();
    assert!((energy(&mass, &start) - 1.0).abs() < 1e-12);
    assert!((energy(&stiffness, &start) - lowest_mode(&space).0).abs() < 1e-10);
}

#[test]
fn a_goal_that_is_met_needs_no_refinement() {
    assert!(refined(&clamped(square(2), 5), 1e-3).is_none());
}
