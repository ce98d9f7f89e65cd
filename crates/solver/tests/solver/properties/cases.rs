//! Random pencils of the kinds that strain an eigensolver.

use crate::common::{beam, diagonal, symmetric};
use barbell_solver::Matrix;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Random;

pub struct Case {
    pub a: Matrix,
    pub b: Matrix,
    pub modes: usize,
    pub largest: bool,
    /// A bound on |x|ᵀ|A||x| for the wanted modes, so that no error bound can be inflated to excuse an error.
    pub stiffness: f64,
}

type Entries = Vec<(usize, usize, f64)>;

fn decades(random: &mut Random, from: f64, to: f64) -> f64 {
    10f64.powf(from + (to - from) * random.random::<f64>())
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(..choices.len())]
}

fn spring(i: usize, j: usize, weight: f64) -> [(usize, usize, f64); 3] {
    [(i, i, weight), (j, j, weight), (i, j, -weight)]
}

/// Gershgorin's bound, for a diagonal `b`.
fn row_bound(a: &Matrix, b: &Matrix) -> f64 {
    let quotient =
        |(row, mass): (usize, &f64)| a.outer_view(row).unwrap().data().iter().map(|a| a.abs()).sum::<f64>() / mass;
    b.diag().iter().filter(|(_, mass)| **mass > 0.0).map(quotient).fold(0.0, f64::max)
}

fn case(random: &mut Random, a: Matrix, b: Matrix) -> Case {
    let modes = random.random_range(1..=a.rows().min(10));
    Case { stiffness: row_bound(&a, &b), a, b, modes, largest: false }
}

/// Laplacians with hubs, several components, lone nodes and weights over up to 40 decades.
pub fn graph(random: &mut Random) -> Case {
    let n = random.random_range(2..90usize);
    let (hubs, lone, extra) =
        (pick(random, &[1, 3, n]), pick(random, &[0.0, 0.0, 0.1, 0.6]), pick(random, &[0, 0, 2, n, 3 * n]));
    let mut edges = Vec::new();
    for node in 1..n {
        if !random.random_bool(lone) {
            edges.push((node, random.random_range(..node.min(hubs))));
        }
    }
    if random.random_bool(0.15) {
        edges.extend((2..n).map(|node| (node, node - 1)));
    }
    edges.extend((0..extra).map(|_| (random.random_range(..n), random.random_range(..n))).filter(|(i, j)| i != j));
    edges.push((1, 0));
    let (span, scale) = (pick(random, &[0.0, 0.0, 3.0, 12.0, 20.0, 40.0]), pick(random, &[1.0, 1.0, 0.1, 3e-9, 7e11]));
    let mut entries: Entries =
        edges.into_iter().flat_map(|(i, j)| spring(i, j, scale * decades(random, -span, 0.0))).collect();
    if random.random_bool(0.2) {
        entries.push((0, 0, scale));
    }
    let a = symmetric(n, entries);
    let degree = |node: usize| a.get(node, node).copied().unwrap_or(1.0);
    let masses: Vec<f64> = match random.random_range(0..5) {
        0 => (0..n).map(degree).collect(),
        1 => (0..n).map(|_| decades(random, -3.0, 3.0)).collect(),
        _ => vec![1.0; n],
    };
    Case { largest: random.random_bool(0.1), ..case(random, a, diagonal(&masses)) }
}

/// The weights of such graphs, which have an empty diagonal and zeros inside their spectrum.
pub fn adjacency(random: &mut Random) -> Case {
    let laplacian = graph(random);
    let links = laplacian.a.iter().filter(|(_, (i, j))| i > j).map(|(value, (i, j))| (i as usize, j as usize, -value));
    Case { a: symmetric(laplacian.a.rows(), links), ..laplacian }
}

/// Clamped or free beams of up to 3,000 elements, vibrating or buckling.
pub fn beams(random: &mut Random) -> Case {
    let (elements, clamped) = (decades(random, 0.7, 3.48) as usize, random.random_bool(0.7));
    let (length, modes) = (decades(random, -2.0, 2.0), random.random_range(1..=6));
    let [bending, mass, geometric] = beam(elements, length, clamped);
    let quotient = 1e2 * (elements as f64 / length).powi(4);
    if clamped && elements < 2000 && random.random_bool(0.3) {
        let stiffness = 1e2 * (elements as f64).powi(4) * length.powi(2);
        return Case { a: geometric, b: bending, modes, largest: true, stiffness };
    }
    Case { a: bending, b: mass, modes, largest: false, stiffness: 1e2 * quotient }
}

/// The springs of a grid, each with the weight of its two nodes.
fn grid(columns: usize, rows: usize, mut weight: impl FnMut(usize, usize) -> f64) -> Entries {
    let across = (0..columns * rows).filter(|node| node % columns > 0).map(|node| (node, node - 1));
    let down = (columns..columns * rows).map(|node| (node, node - columns));
    across.chain(down).flat_map(|(i, j)| spring(i, j, weight(i, j))).collect()
}

/// Strings and membranes held by penalties, some with stiff links or massless nodes.
pub fn penalties(random: &mut Random) -> Case {
    let (columns, rows) = (pick(random, &[1, 1, 4, 9]), random.random_range(4..25));
    let (n, links) = (columns * rows, pick(random, &[0.0, 0.0, 0.1]));
    let entries = grid(columns, rows, |_, _| if random.random_bool(links) { decades(random, 4.0, 12.0) } else { 1.0 });
    let stiffness = 4.0 * row_bound(&symmetric(n, entries.clone()), &diagonal(&vec![1.0; n]));
    let (top, mixed) = (random.random_range(8.0..40.0), random.random_bool(0.3));
    let held: Vec<usize> = (0..random.random_range(1..=n / 2)).map(|_| random.random_range(..n)).collect();
    let penalties = held.into_iter().map(|node| (node, node, decades(random, if mixed { 6.0 } else { top }, top)));
    let a = symmetric(n, entries.into_iter().chain(penalties));
    let massless = random.random_bool(0.15);
    let masses: Vec<f64> = (0..n).map(|node| f64::from(!massless || node % 3 != 1)).collect();
    let case = case(random, a, diagonal(&masses));
    Case { stiffness, modes: if massless { case.modes.min(n / 6).max(1) } else { case.modes }, ..case }
}

/// Membranes with a patch that is up to 10¹³ times stiffer, softer, heavier or lighter.
pub fn contrasts(random: &mut Random) -> Case {
    let (columns, rows) = (random.random_range(3..16usize), random.random_range(3..30usize));
    let (x, y, radius) = (random.random_range(..columns), random.random_range(..rows), random.random_range(1..6));
    let inside = |node: usize| (node % columns).abs_diff(x) + (node / columns).abs_diff(y) <= radius;
    let [stiffer, heavier] =
        [0.8, 0.4].map(|odds| if random.random_bool(odds) { decades(random, -13.0, 13.0) } else { 1.0 });
    let mut entries = grid(columns, rows, |i, j| if inside(i) && inside(j) { stiffer } else { 1.0 });
    if random.random_bool(0.7) {
        entries.extend((0..columns).map(|node| (node, node, 1.0)));
    }
    let masses: Vec<f64> = (0..columns * rows).map(|node| if inside(node) { heavier } else { 1.0 }).collect();
    let shift = pick(random, &[0.0, 0.0, 0.0, 0.3]);
    entries.extend(masses.iter().enumerate().map(|(node, mass)| (node, node, -shift * mass)));
    case(random, symmetric(masses.len(), entries), diagonal(&masses))
}

/// Rods whose elements shrink geometrically to 10⁻¹⁰ at one end, in unknowns of wild scales.
pub fn graded(random: &mut Random) -> Case {
    let (layers, even, smallest) =
        (random.random_range(3..30), random.random_range(4..60), decades(random, -10.0, -3.0));
    let graded = (0..layers).map(|layer| smallest.powf(1.0 - f64::from(layer) / f64::from(layers)));
    let lengths: Vec<f64> = graded.chain(vec![1.0; even]).collect();
    let (n, span, radial) = (lengths.len() + 1, pick(random, &[0.0, 0.0, 4.0, 10.0]), random.random_bool(0.6));
    let scales: Vec<f64> = (0..n).map(|_| decades(random, -span, span)).collect();
    let (mut a, mut b, mut radius) = (Entries::new(), Entries::new(), 0.0);
    for (i, &h) in lengths.iter().enumerate() {
        // In a disc each ring weighs by its radius, so the masses span twice the decades.
        radius += h;
        let weight = if radial { radius } else { 1.0 };
        a.extend(spring(i + 1, i, weight / h));
        b.extend([(i, i, weight * h / 3.0), (i + 1, i + 1, weight * h / 3.0), (i + 1, i, weight * h / 6.0)]);
    }
    if random.random_bool(0.6) {
        a.push((n - 1, n - 1, 1.0));
    }
    let [a, b] = [a, b]
        .map(|entries| symmetric(n, entries.into_iter().map(|(i, j, value)| (i, j, scales[i] * value * scales[j]))));
    Case {
        stiffness: if radial { 1e3 } else { 1e2 / smallest },
        modes: random.random_range(1..=4),
        a,
        b,
        largest: false,
    }
}
