//! Solving a problem that yields several pencils, one for each symmetry class of its modes.

use crate::error::Result;
use crate::fem::Ties;
use crate::solver::{Options, Pencil, Progress, Solution, Vectors, solve, solve_observed};
use std::ops::ControlFlow;

/// The pencils that the solver is given for one problem.
#[expect(clippy::large_enum_variant, reason = "a solve has only one")]
pub(crate) enum Classes<'a> {
    /// The whole pencil, as one class.
    Whole(Pencil<'a>),
    /// Classes that together hold every mode once. Each has the constraint that defines it and
    /// the pencil that [`Ties::reduce`] gave. They serve for the ends of the spectrum, without a start.
    #[cfg_attr(not(test), expect(dead_code, reason = "no discretisation splits its pencil yet"))]
    Split(Vec<(Ties, Pencil<'a>)>),
}

impl Classes<'_> {
    /// The wanted modes of the whole problem. An observer sees each iteration, if there is one class.
    pub fn solve(&self, options: &Options, observer: Option<&mut (dyn FnMut(&Progress) + Send)>) -> Result<Solution> {
        match (self, observer) {
            (Self::Whole(pencil), None) => Ok(solve(pencil, options)?),
            (Self::Whole(pencil), Some(observe)) => Ok(solve_observed(pencil, options, |progress: &Progress| {
                observe(progress);
                ControlFlow::Continue(())
            })?),
            (Self::Split(classes), _) => {
                let solutions = classes.iter().map(|(ties, pencil)| solve_class(ties, pencil, options));
                Ok(Solution::merge(&solutions.collect::<Result<Vec<_>>>()?, options))
            }
        }
    }
}

/// As many modes of one class as are wanted of the whole, over the unknowns of the whole.
fn solve_class(ties: &Ties, pencil: &Pencil, options: &Options) -> Result<Solution> {
    let mut options = options.clone();
    options.modes = options.modes.min(pencil.size());
    let mut solution = solve(pencil, &options)?;
    let columns = solution.vectors.columns();
    solution.vectors = Vectors::from_rows(columns, ties.extend(solution.vectors.as_slice(), columns))?;
    Ok(solution)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fem::{self, Boundary};
    use crate::mesh::Barbell;
    use crate::solver::Verify;

    /// The constraint u(−x, y) = sign · u(x, y).
    fn mirror(points: &[[f64; 2]], sign: f64) -> Ties {
        let image = |[x, y]: [f64; 2]| points.iter().position(|other| (other[0] + x).hypot(other[1] - y) < 1e-9);
        Ties::new(points.len(), (0..points.len()).map(|row| (row, sign, image(points[row]).unwrap())))
    }

    #[test]
    fn the_even_and_the_odd_modes_together_are_those_of_the_whole() {
        let hierarchy = Barbell::new(2).mesh(600).unwrap();
        let mesh = hierarchy.finest();
        let fem::Pencil { stiffness, mass, unknowns, .. } = fem::assemble(mesh, &Boundary::default()).unwrap();
        let points = Vec::from_iter(unknowns.nodes().iter().map(|&node| mesh.points()[node as usize]));
        let ties = [1.0, -1.0].map(|sign| mirror(&points, sign));
        let reduced = ties.each_ref().map(|ties| [&stiffness, &mass].map(|matrix| ties.reduce(matrix)));
        assert_eq!(reduced[0][0].rows() + reduced[1][0].rows(), points.len());
        let pencils = reduced.iter().map(|[a, b]| Pencil::new(a, Some(b)).unwrap());
        let split = Classes::Split(ties.into_iter().zip(pencils).collect());
        let whole = Classes::Whole(Pencil::new(&stiffness, Some(&mass)).unwrap());

        for (modes, largest) in [(1, false), (2, false), (7, false), (4, true)] {
            let mut options = Options::new(modes);
            (options.largest, options.verify) = (largest, Verify::On);
            let [merged, direct] = [&split, &whole].map(|classes| classes.solve(&options, None).unwrap());
            assert!(merged.succeeded() && merged.verified() == Some(true));
            assert_eq!(merged.eigenvalues.len(), modes);
            // The lowest mode's partner in the cluster lies in the other class.
            assert!(modes > 1 || merged.twin.is_some());
            for (mode, (&value, exact)) in merged.eigenvalues.iter().zip(&direct.eigenvalues).enumerate() {
                assert!((value / exact - 1.0).abs() < 1e-10, "{value} is not {exact}");
                let x = merged.vectors.column(mode);
                let times = |matrix: &fem::Matrix| {
                    Vec::from_iter(matrix.outer_iterator().map(|row| row.iter().map(|(j, a)| a * x[j]).sum::<f64>()))
                };
                let (ax, bx) = (times(&stiffness), times(&mass));
                assert!(ax.iter().zip(&bx).all(|(a, b)| (a - value * b).abs() < 1e-7 * value));
                assert!((x.iter().zip(&bx).map(|(x, b)| x * b).sum::<f64>() - 1.0).abs() < 1e-10);
            }
        }
    }
}
