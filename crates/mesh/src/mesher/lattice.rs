//! Seeds the interior with a lattice of equilateral triangles.

use super::triangulation::Triangulation;
use crate::plane::{Bounds, Point, divided, midpoint, rotate, step, sub};
use crate::search::point_tree;
use crate::{Error, sort};

/// The height of a row, in spacings: √3 / 2.
pub(super) const ROW_HEIGHT: f64 = 0.866_025_403_784_438_6;
/// Seeds keep this many spacings from segments, so that the first row of triangles is not flat.
const MARGIN: f64 = 0.6;
/// Where the wanted spacing is below this share of the lattice's, refinement places the points.
const COARSE_ENOUGH: f64 = 0.85;

/// The points `origin + spacing · (i + j/2, j·√3/2)`, turned by `angle` about `origin`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice {
    pub origin: Point,
    pub angle: f64,
    pub spacing: f64,
}

impl Lattice {
    fn point(&self, [i, j]: [i64; 2]) -> Point {
        let offset = [i as f64 + 0.5 * j as f64, ROW_HEIGHT * j as f64];
        step(self.origin, self.spacing, rotate(offset, self.angle))
    }

    fn coordinates(&self, point: Point) -> Point {
        let [x, y] = divided(rotate(sub(point, self.origin), -self.angle), self.spacing);
        [x - 0.5 * y / ROW_HEIGHT, y / ROW_HEIGHT]
    }

    /// Appends the lattice points in a triangle, row by row.
    fn scan(&self, triangle: [Point; 3], found: &mut Vec<[i64; 2]>) {
        let corners = triangle.map(|corner| self.coordinates(corner));
        let bounds = Bounds::of(corners);
        for j in bounds.low[1].ceil() as i64..=bounds.high[1].floor() as i64 {
            let crossings = (0..3).filter_map(|k| {
                let (from, to) = (corners[k], corners[(k + 1) % 3]);
                let t = (j as f64 - from[1]) / (to[1] - from[1]);
                (0.0..=1.0).contains(&t).then(|| step(from, t, sub(to, from)))
            });
            // The slack keeps a point on a shared edge from being missed by both triangles.
            let row = Bounds::of(crossings);
            found.extend(((row.low[0] - 1e-9).ceil() as i64..=(row.high[0] + 1e-9).floor() as i64).map(|i| [i, j]));
        }
    }

    /// Adds the lattice points that lie well inside the domain.
    pub fn seed<'a>(&self, cdt: Triangulation<'a>, spacing: &dyn Fn(Point) -> f64) -> Result<Triangulation<'a>, Error> {
        let mut found = Vec::new();
        for &face in &cdt.inside {
            self.scan(cdt.corners(face), &mut found);
        }
        sort::by_float(&mut found, |&[_, j]| j as f64);
        sort::by_float(&mut found, |&[i, _]| i as f64);
        found.dedup();

        let pslg = &cdt.pslg;
        let middles = pslg.segments.iter().map(|segment| {
            let [from, to] = pslg.ends(segment);
            midpoint(from, to)
        });
        let obstacles = point_tree(pslg.points.iter().copied().chain(middles).enumerate());
        let margin = MARGIN * self.spacing;
        let is_clear = |&point: &Point| {
            spacing(point) >= COARSE_ENOUGH * self.spacing
                && obstacles.locate_within_distance(point, margin * margin).next().is_none()
        };
        let seeds: Vec<Point> = found.into_iter().map(|index| self.point(index)).filter(is_clear).collect();
        if seeds.is_empty() {
            return Ok(cdt);
        }
        let mut pslg = cdt.into_pslg();
        pslg.points.extend(seeds);
        Triangulation::new(pslg)
    }
}
