//! Makes the coarse mesh whose uniform refinement has the wanted size.
//!
//! A triangulation is made by dividing the sides, seeding a lattice, and Delaunay refinement. Its
//! size after uniform refinement follows by formula, so only coarse triangulations are made while
//! the spacing is searched for. The best one is then smoothed.

mod lattice;
mod layers;
pub(crate) mod limits;
pub(crate) mod pslg;
mod ruppert;
mod smooth;
pub(crate) mod triangulation;

use std::f64::consts::PI;
use std::rc::Rc;

use barbell_control::Stage;
use lattice::{Lattice, ROW_HEIGHT};
use layers::seed_layers;
use limits::{ALLOWED_SIZE_ERROR, Limits, SIZE_TOLERANCE};
use pslg::Pslg;
use ruppert::{Criteria, refine};
use smooth::{Smoothing, smooth};
use triangulation::Triangulation;

use crate::error::{place, rounded};
use crate::graph::Graph;
use crate::hierarchy::number_along_hilbert_curve;
use crate::plane::{Point, centroid, low_discrepancy, rotate, shortest_side, signed_area, smallest_sine, step, sub};
use crate::size::Counts;
use crate::{Error, Hierarchy, Mesh, Meshing, sort};

/// The coarsest level has at least this many unknowns, and under four times as many if the
/// geometry allows: enough to resolve the low modes, and few enough to factorise at no cost.
const FEWEST_COARSE_UNKNOWNS: f64 = 500.0;
/// The share of the unknowns that the boundary's detail may need. Beyond it, one level fewer is used.
const DETAIL_SHARE: f64 = 0.6;
/// The points that may be spent on good angles alone: as many as the unknowns, within this range,
/// and more for each vertex of the outline.
const DETAIL_BUDGET: [usize; 2] = [5_000, 50_000];
/// A smaller angle, in degrees, is reported.
const TARGET_ANGLE: f64 = 20.0;
/// The smoothing passes that finish a triangulation.
const FINAL_SMOOTHING: [Smoothing; 6] =
    [Smoothing::Sizes, Smoothing::Sizes, Smoothing::Sizes, Smoothing::Angles, Smoothing::Sizes, Smoothing::Angles];

/// The quality that is asked of a mesh.
#[derive(Clone, Copy)]
struct QualityBound {
    smallest_angle_degrees: f64,
    /// The widest arc, in radians, that one segment may stand for.
    widest_arc: f64,
}

/// The first bound that fits in the wanted size is used. Above 28°, refinement may not end.
const QUALITY_BOUNDS: [QualityBound; 3] = [
    QualityBound { smallest_angle_degrees: 28.0, widest_arc: PI / 8.0 },
    QualityBound { smallest_angle_degrees: TARGET_ANGLE + 1.0, widest_arc: PI / 4.0 },
    QualityBound { smallest_angle_degrees: 0.0, widest_arc: PI / 2.0 },
];

/// Curved elements follow wider arcs.
const HIGH_ORDER: QualityBound = QualityBound { widest_arc: PI / 4.0, ..QUALITY_BOUNDS[0] };

/// Meshes a region, which is the whole domain or a tile that will be copied to make it.
pub(crate) struct Mesher<'a> {
    pub graph: &'a Graph,
    pub meshing: &'a Meshing,
    /// The area of the whole domain.
    pub area: f64,
    /// The local spacing as a share, at most 1, of the general one.
    pub grading: &'a dyn Fn(Point) -> f64,
    /// The counts of the whole mesh that a triangulation gives.
    pub counts: &'a dyn Fn(&Triangulation) -> Counts,
    /// The angle between the lattice and the longest side.
    pub tilt: f64,
    pub limits: Limits,
}

/// A coarse triangulation, and how often to refine it.
pub(crate) struct Coarse<'a> {
    pub cdt: Triangulation<'a>,
    pub refinements: usize,
}

impl<'a> Mesher<'a> {
    /// Meshes the whole of a domain evenly.
    pub fn new(graph: &'a Graph, meshing: &'a Meshing) -> Self {
        let (area, limits) = (graph.area(), Limits::for_outline(graph.vertices.len()));
        Self { graph, meshing, area, grading: &|_| 1.0, counts: &|whole| whole.counts(), tilt: 0.0, limits }
    }

    pub fn run(&self) -> Result<Coarse<'a>, Error> {
        let Coarse { mut cdt, refinements } =
            if self.meshing.high_order { self.for_high_order()? } else { self.for_size()? };
        for smoothing in FINAL_SMOOTHING {
            self.meshing.control.report(Stage::Meshing, None)?;
            cdt = smooth(cdt, self.grading, smoothing)?;
        }
        Ok(Coarse { cdt, refinements })
    }

    fn for_size(&self) -> Result<Coarse<'a>, Error> {
        let (mut search, sparsest) = self.plan()?;
        Ok(Coarse { cdt: search.fit(sparsest)?, refinements: search.refinements })
    }

    /// One triangulation at the spacing that the size implies, with good angles however many points they take.
    fn for_high_order(&self) -> Result<Coarse<'a>, Error> {
        let target = self.meshing.size.target()?;
        let refinements = most_refinements(target);
        let budget = DETAIL_BUDGET[1] + self.limits.points_per_vertex * self.graph.vertices.len();
        let search = Search { mesher: self, target: f64::INFINITY, quality: HIGH_ORDER, refinements, budget };
        Ok(Coarse { cdt: search.triangulate(self.spacing_for(target, refinements), 0)?, refinements })
    }

    /// The spacing of a lattice that covers the domain with `target` points once it is refined.
    fn spacing_for(&self, target: f64, refinements: usize) -> f64 {
        (self.area / (ROW_HEIGHT * (target / 4f64.powi(refinements as i32)))).sqrt()
    }

    /// Chooses the quality bound and the number of levels, from the sparsest mesh that meets each bound.
    fn plan(&self) -> Result<(Search<'_, 'a>, Triangulation<'a>), Error> {
        let target = self.meshing.size.target()?;
        let budget = (target as usize).clamp(DETAIL_BUDGET[0], DETAIL_BUDGET[1])
            + self.limits.points_per_vertex * self.graph.vertices.len();
        let unlimited = 8.0 * self.graph.bounds().extent();

        let attempt = |quality| {
            let mut search = Search { mesher: self, target, quality, refinements: most_refinements(target), budget };
            let sparsest = search.triangulate(unlimited, 0)?;
            while search.refinements > 0 && search.size_of(&sparsest) > DETAIL_SHARE * target {
                search.refinements -= 1;
            }
            Ok((search, sparsest))
        };
        let [demanding @ .., last] = QUALITY_BOUNDS;
        for quality in demanding {
            if let Ok((search, sparsest)) = attempt(quality)
                && !search.is_over_budget(&sparsest)
            {
                return Ok((search, sparsest));
            }
        }
        attempt(last)
    }
}

fn most_refinements(target: f64) -> usize {
    (target / FEWEST_COARSE_UNKNOWNS).log(4.0).max(0.0) as usize
}

/// The search for the spacing, once the quality bound and the levels are chosen.
struct Search<'j, 'a> {
    mesher: &'j Mesher<'a>,
    target: f64,
    quality: QualityBound,
    refinements: usize,
    /// The most points that a triangulation may have.
    budget: usize,
}

impl<'a> Search<'_, 'a> {
    /// The size of the finest mesh that `cdt` leads to.
    fn size_of(&self, cdt: &Triangulation) -> f64 {
        self.mesher.meshing.size.measure((self.mesher.counts)(cdt).refined(self.refinements))
    }

    /// The relative error in size. A mesh with no unknowns is of no use at all.
    fn size_error(&self, cdt: &Triangulation) -> f64 {
        let size = self.size_of(cdt);
        if size > 0.0 { (size / self.target - 1.0).abs() } else { f64::INFINITY }
    }

    fn triangulate(&self, general_spacing: f64, trial: usize) -> Result<Triangulation<'a>, Error> {
        let Mesher { graph, grading, tilt, limits, meshing: Meshing { control, .. }, .. } = *self.mesher;
        control.report(Stage::Meshing, None)?;
        let QualityBound { smallest_angle_degrees, widest_arc } = self.quality;
        let spacing = |point| general_spacing * grading(point);
        let mut pslg = Pslg::new(graph, &spacing, widest_arc, smallest_angle_degrees > 0.0);
        pslg.clear_arcs(&[]);
        if smallest_angle_degrees > 0.0 {
            seed_layers(&mut pslg, &spacing);
        }

        let chords = graph.sides.iter().map(|side| (side.curve.from, sub(side.curve.to, side.curve.from)));
        let longest = chords.max_by(|(_, [a, b]), (_, [c, d])| a.hypot(*b).total_cmp(&c.hypot(*d)));
        let (start, [x, y]) = longest.ok_or(Error::NoArea)?;
        let angle = y.atan2(x) + tilt;
        let shift = general_spacing * low_discrepancy(trial);
        let origin = step(start, shift, rotate([1.0, 0.0], angle));
        let lattice = Lattice { origin, angle, spacing: general_spacing };

        let seeded = lattice.seed(Triangulation::new(pslg)?, &spacing)?;
        let smoothed = smooth(seeded, grading, Smoothing::Sizes)?;
        let is_over_budget = &|cdt: &Triangulation| self.is_over_budget(cdt);
        refine(smoothed, &Criteria { spacing: &spacing, smallest_angle_degrees, is_over_budget, limits, control })
    }

    /// Whether a triangulation is over budget, or too large even without uniform refinement.
    fn is_over_budget(&self, cdt: &Triangulation) -> bool {
        cdt.pslg.points.len() > self.budget
            || self.mesher.meshing.size.measure((self.mesher.counts)(cdt)) > (1.0 + ALLOWED_SIZE_ERROR) * self.target
    }

    /// The triangulation that comes closest to the target. The budget grows to hold the bulk of the domain.
    fn fit(&mut self, sparsest: Triangulation<'a>) -> Result<Triangulation<'a>, Error> {
        let least = self.size_of(&sparsest);
        if least >= self.target {
            return Ok(sparsest);
        }
        let coarse_target = self.target / 4f64.powi(self.refinements as i32);
        self.budget += 4 * coarse_target as usize;
        let perimeter: f64 = self.mesher.graph.sides.iter().map(|side| side.curve.length()).sum();
        let finest_spacing = 2.0 * perimeter / self.budget as f64;
        let mut spacing = self.mesher.spacing_for(self.target, self.refinements);

        let limits = self.mesher.limits;
        let mut best = Rc::new(sparsest);
        let mut best_below = Rc::clone(&best);
        for trial in 0..limits.trials {
            spacing = spacing.max(finest_spacing);
            let cdt = self.triangulate(spacing, trial)?;
            if self.size_error(&cdt) <= SIZE_TOLERANCE {
                return Ok(cdt);
            }
            let (size, cdt) = (self.size_of(&cdt), Rc::new(cdt));
            if (self.size_of(&best_below)..self.target).contains(&size) {
                best_below = Rc::clone(&cdt);
            }
            if self.size_error(&cdt) < self.size_error(&best) {
                best = cdt;
            }
            if size < self.target && spacing == finest_spacing {
                break;
            }
            // The size is noisy in the spacing, so later corrections are damped.
            let fixed_part = limits.fixed_share * least;
            let excess = ((size - fixed_part) / (self.target - fixed_part)).clamp(0.25, 16.0);
            spacing *= excess.powf(if trial < Limits::USUAL.trials / 2 { 0.5 } else { 0.3 });
        }
        if self.size_error(&best) <= limits.accepted_size_error {
            return Ok(Rc::unwrap_or_clone(best));
        }
        let topped_up = self.top_up(Rc::unwrap_or_clone(best_below))?;
        Ok(if self.size_error(&topped_up) < self.size_error(&best) { topped_up } else { Rc::unwrap_or_clone(best) })
    }

    /// Adds points to the largest triangles for as long as that brings the size closer.
    fn top_up(&self, mut cdt: Triangulation<'a>) -> Result<Triangulation<'a>, Error> {
        let mut batch = 1;
        let Limits { top_up_share, top_up_size_error, .. } = self.mesher.limits;
        while self.size_of(&cdt) < (1.0 - top_up_size_error) * self.target {
            self.mesher.meshing.control.report(Stage::Meshing, None)?;
            let room = |face: usize| {
                let corners = cdt.corners(face);
                signed_area(corners) / (self.mesher.grading)(centroid(corners)).powi(2)
            };
            let mut faces = cdt.inside.clone();
            sort::by_float(&mut faces, |&face| -room(face));
            faces.truncate(batch);
            let mut pslg = cdt.pslg.clone();
            pslg.points.extend(faces.iter().map(|&face| centroid(cdt.corners(face))));
            let fuller = smooth(Triangulation::new(pslg)?, self.mesher.grading, Smoothing::Sizes)?;
            if self.size_error(&fuller) >= self.size_error(&cdt) {
                break;
            }
            let gain = (self.size_of(&fuller) - self.size_of(&cdt)) / faces.len() as f64;
            batch = ((top_up_share * (self.target - self.size_of(&fuller)) / gain) as usize).max(1);
            cdt = fuller;
        }
        Ok(cdt)
    }
}

/// Refines a generated coarse mesh, and notes where it falls short of what was asked.
pub(crate) fn into_hierarchy(
    mut mesh: Mesh,
    refinements: usize,
    meshing: &Meshing,
    mut notes: Vec<String>,
) -> Result<Hierarchy, Error> {
    if meshing.high_order {
        return Hierarchy::build(
            mesh.refined_for_curved_elements(refinements, &meshing.control)?,
            0,
            notes,
            &meshing.control,
        );
    }
    let size = meshing.size;
    let (reached, target) = (size.measure(Counts::of(&mesh).refined(refinements)), size.target()?);
    if (reached - target).abs() > ALLOWED_SIZE_ERROR * target {
        notes.push(format!("the mesh has {reached} unknowns, the nearest to {target} that this geometry allows"));
    }
    let corners = mesh.triangles.iter().map(|&triangle| mesh.corners(triangle));
    if let Some(worst) = corners.min_by(|&a, &b| smallest_sine(a).total_cmp(&smallest_sine(b))) {
        let angle = smallest_sine(worst).asin().to_degrees();
        if angle < TARGET_ANGLE {
            notes.push(format!(
                "the mesh has an angle of {}°, short of the {TARGET_ANGLE}° aimed for, at {}: \
                 the domain is sharp there, or too thin for this many unknowns",
                rounded(angle, 3),
                place(&worst[(shortest_side(worst) + 2) % 3]),
            ));
        }
    }
    number_along_hilbert_curve(&mut mesh);
    Hierarchy::build(mesh, refinements, notes, &meshing.control)
}
