//! Makes the coarse mesh whose uniform refinement has the wanted size.
//!
//! A draft is made by dividing the sides, seeding a lattice, and Delaunay refinement. Its size
//! after uniform refinement follows by formula, so only coarse drafts are made while the spacing
//! is searched for. The best one is then smoothed.

pub(crate) mod draft;
pub(crate) mod effort;
mod improve;
mod lattice;
mod layers;
pub(crate) mod skeleton;
mod smooth;

use std::f64::consts::PI;
use std::rc::Rc;

use barbell_control::Stage;
use draft::Draft;
use effort::{CLOSE_ENOUGH, Effort, PROMISED_MISS};
use improve::{Demands, improve};
use lattice::{Lattice, ROW_HEIGHT};
use layers::seed_layers;
use skeleton::Skeleton;
use smooth::{Aim, smooth};

use crate::error::{place, rounded};
use crate::graph::Graph;
use crate::hierarchy::number_along_hilbert_curve;
use crate::plane::{Point, centroid, rotate, scattered, shortest_side, signed_area, smallest_sine, step, sub};
use crate::size::Counts;
use crate::{Error, Hierarchy, Mesh, Meshing, sort};

/// The coarsest level has at least this many unknowns, and under four times as many if the
/// geometry allows: enough to resolve the low modes, and few enough to factorise at no cost.
const FEWEST_COARSE_UNKNOWNS: f64 = 500.0;
/// The share of the unknowns that the geometry's own detail may take before a level is given up.
const DETAIL_SHARE: f64 = 0.6;
/// The points that may be spent on good angles alone: as many as the unknowns, within this range,
/// and more for each vertex of the outline.
const DETAIL_BUDGET: [usize; 2] = [5_000, 50_000];
/// A smaller angle, in degrees, is reported.
const PROMISED_ANGLE: f64 = 20.0;
/// The passes that finish a draft.
const POLISH: [Aim; 6] = [Aim::Sizes, Aim::Sizes, Aim::Sizes, Aim::Angles, Aim::Sizes, Aim::Angles];

/// A level of quality.
#[derive(Clone, Copy)]
struct Standard {
    smallest_angle_degrees: f64,
    /// The widest arc, in radians, that one segment may stand for.
    widest_arc: f64,
}

/// The first standard that fits in the wanted size is used. Above 28°, refinement may not end.
const STANDARDS: [Standard; 3] = [
    Standard { smallest_angle_degrees: 28.0, widest_arc: PI / 8.0 },
    Standard { smallest_angle_degrees: PROMISED_ANGLE + 1.0, widest_arc: PI / 4.0 },
    Standard { smallest_angle_degrees: 0.0, widest_arc: PI / 2.0 },
];

/// Curved elements follow wider arcs.
const HIGH_ORDER: Standard = Standard { widest_arc: PI / 4.0, ..STANDARDS[0] };

/// A region to mesh, which is the whole domain or a piece that will be copied to make it.
pub(crate) struct Job<'a> {
    pub graph: &'a Graph,
    pub meshing: &'a Meshing,
    /// The area of the whole domain.
    pub area: f64,
    /// The local spacing as a share, at most 1, of the general one.
    pub grading: &'a dyn Fn(Point) -> f64,
    /// The counts of the whole mesh that a draft gives.
    pub counts: &'a dyn Fn(&Draft) -> Counts,
    /// The angle between the lattice and the longest side.
    pub tilt: f64,
    pub effort: Effort,
}

/// A coarse draft, and how often to refine it.
pub(crate) struct Coarse<'a> {
    pub draft: Draft<'a>,
    pub refinements: usize,
}

impl<'a> Job<'a> {
    /// The job of meshing the whole of a domain evenly.
    pub fn new(graph: &'a Graph, meshing: &'a Meshing) -> Self {
        let (area, effort) = (graph.area(), Effort::for_outline(graph.vertices.len()));
        Self { graph, meshing, area, grading: &|_| 1.0, counts: &|draft| draft.counts(), tilt: 0.0, effort }
    }

    pub fn run(&self) -> Result<Coarse<'a>, Error> {
        let Coarse { mut draft, refinements } =
            if self.meshing.high_order { self.sound_draft()? } else { self.fitted_draft()? };
        for aim in POLISH {
            self.meshing.control.report(Stage::Meshing, None)?;
            draft = smooth(draft, self.grading, aim)?;
        }
        Ok(Coarse { draft, refinements })
    }

    fn fitted_draft(&self) -> Result<Coarse<'a>, Error> {
        let (mut search, sparsest) = self.plan()?;
        Ok(Coarse { draft: search.fit(sparsest)?, refinements: search.refinements })
    }

    /// One draft at the spacing that the size implies, with good angles however many points they take.
    fn sound_draft(&self) -> Result<Coarse<'a>, Error> {
        let target = self.meshing.size.target()?;
        let refinements = most_refinements(target);
        let budget = DETAIL_BUDGET[1] + self.effort.points_per_vertex * self.graph.vertices.len();
        let search = Search { job: self, target: f64::INFINITY, standard: HIGH_ORDER, refinements, budget };
        Ok(Coarse { draft: search.draft(self.spacing_for(target, refinements), 0)?, refinements })
    }

    /// The spacing of a lattice that covers the domain with `target` points once it is refined.
    fn spacing_for(&self, target: f64, refinements: usize) -> f64 {
        (self.area / (ROW_HEIGHT * (target / 4f64.powi(refinements as i32)))).sqrt()
    }

    /// Chooses the standard and the number of levels, from the sparsest draft of each standard.
    fn plan(&self) -> Result<(Search<'_, 'a>, Draft<'a>), Error> {
        let target = self.meshing.size.target()?;
        let budget = (target as usize).clamp(DETAIL_BUDGET[0], DETAIL_BUDGET[1])
            + self.effort.points_per_vertex * self.graph.vertices.len();
        let unlimited = 8.0 * self.graph.bounds().extent();

        let attempt = |standard| {
            let mut search = Search { job: self, target, standard, refinements: most_refinements(target), budget };
            let sparsest = search.draft(unlimited, 0)?;
            while search.refinements > 0 && search.size_of(&sparsest) > DETAIL_SHARE * target {
                search.refinements -= 1;
            }
            Ok((search, sparsest))
        };
        let [demanding @ .., last] = STANDARDS;
        for standard in demanding {
            if let Ok((search, sparsest)) = attempt(standard)
                && !search.is_spent(&sparsest)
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

/// The search for the spacing, once standard and levels are chosen.
struct Search<'j, 'a> {
    job: &'j Job<'a>,
    target: f64,
    standard: Standard,
    refinements: usize,
    /// The most points that a draft may have.
    budget: usize,
}

impl<'a> Search<'_, 'a> {
    /// The size of the finest mesh that `draft` leads to.
    fn size_of(&self, draft: &Draft) -> f64 {
        self.job.meshing.size.measure((self.job.counts)(draft).refined(self.refinements))
    }

    /// The relative miss in size. A mesh with no unknowns is of no use at all.
    fn miss(&self, draft: &Draft) -> f64 {
        let size = self.size_of(draft);
        if size > 0.0 { (size / self.target - 1.0).abs() } else { f64::INFINITY }
    }

    fn draft(&self, general_spacing: f64, trial: usize) -> Result<Draft<'a>, Error> {
        let Job { graph, grading, tilt, effort, meshing: Meshing { control, .. }, .. } = *self.job;
        control.report(Stage::Meshing, None)?;
        let Standard { smallest_angle_degrees, widest_arc } = self.standard;
        let spacing = |point| general_spacing * grading(point);
        let mut skeleton = Skeleton::new(graph, &spacing, widest_arc, smallest_angle_degrees > 0.0);
        skeleton.clear_arcs(&[]);
        if smallest_angle_degrees > 0.0 {
            seed_layers(&mut skeleton, &spacing);
        }

        let chords = graph.sides.iter().map(|side| (side.curve.from, sub(side.curve.to, side.curve.from)));
        let longest = chords.max_by(|(_, [a, b]), (_, [c, d])| a.hypot(*b).total_cmp(&c.hypot(*d)));
        let (start, [x, y]) = longest.ok_or(Error::NoArea)?;
        let angle = y.atan2(x) + tilt;
        let shift = general_spacing * scattered(trial);
        let origin = step(start, shift, rotate([1.0, 0.0], angle));
        let lattice = Lattice { origin, angle, spacing: general_spacing };

        let seeded = lattice.seed(Draft::new(skeleton)?, &spacing)?;
        let relaxed = smooth(seeded, grading, Aim::Sizes)?;
        let is_spent = |draft: &Draft| self.is_spent(draft);
        improve(relaxed, &Demands { spacing: &spacing, smallest_angle_degrees, is_spent: &is_spent, effort, control })
    }

    /// Whether a draft is over budget, or too large even without uniform refinement.
    fn is_spent(&self, draft: &Draft) -> bool {
        draft.skeleton.points.len() > self.budget
            || self.job.meshing.size.measure((self.job.counts)(draft)) > (1.0 + PROMISED_MISS) * self.target
    }

    /// The draft that comes closest to the target. The budget grows to hold the bulk of the domain.
    fn fit(&mut self, sparsest: Draft<'a>) -> Result<Draft<'a>, Error> {
        let least = self.size_of(&sparsest);
        if least >= self.target {
            return Ok(sparsest);
        }
        let coarse_target = self.target / 4f64.powi(self.refinements as i32);
        self.budget += 4 * coarse_target as usize;
        let perimeter: f64 = self.job.graph.sides.iter().map(|side| side.curve.length()).sum();
        let finest_spacing = 2.0 * perimeter / self.budget as f64;
        let mut spacing = self.job.spacing_for(self.target, self.refinements);

        let effort = self.job.effort;
        let mut best = Rc::new(sparsest);
        let mut best_below = Rc::clone(&best);
        for trial in 0..effort.trials {
            spacing = spacing.max(finest_spacing);
            let draft = self.draft(spacing, trial)?;
            if self.miss(&draft) <= CLOSE_ENOUGH {
                return Ok(draft);
            }
            let (size, draft) = (self.size_of(&draft), Rc::new(draft));
            if (self.size_of(&best_below)..self.target).contains(&size) {
                best_below = Rc::clone(&draft);
            }
            if self.miss(&draft) < self.miss(&best) {
                best = draft;
            }
            if size < self.target && spacing == finest_spacing {
                break;
            }
            // The size is noisy in the spacing, so later corrections are damped.
            let fixed_part = effort.fixed_share * least;
            let excess = ((size - fixed_part) / (self.target - fixed_part)).clamp(0.25, 16.0);
            spacing *= excess.powf(if trial < Effort::THOROUGH.trials / 2 { 0.5 } else { 0.3 });
        }
        if self.miss(&best) <= effort.accepted_miss {
            return Ok(Rc::unwrap_or_clone(best));
        }
        let topped_up = self.top_up(Rc::unwrap_or_clone(best_below))?;
        Ok(if self.miss(&topped_up) < self.miss(&best) { topped_up } else { Rc::unwrap_or_clone(best) })
    }

    /// Adds points to the largest triangles for as long as that brings the size closer.
    fn top_up(&self, mut draft: Draft<'a>) -> Result<Draft<'a>, Error> {
        let mut batch = 1;
        let Effort { top_up_share, top_up_miss, .. } = self.job.effort;
        while self.size_of(&draft) < (1.0 - top_up_miss) * self.target {
            self.job.meshing.control.report(Stage::Meshing, None)?;
            let room = |face: usize| {
                let corners = draft.corners(face);
                signed_area(corners) / (self.job.grading)(centroid(corners)).powi(2)
            };
            let mut faces = draft.inside.clone();
            sort::by_float(&mut faces, |&face| -room(face));
            faces.truncate(batch);
            let mut skeleton = draft.skeleton.clone();
            skeleton.points.extend(faces.iter().map(|&face| centroid(draft.corners(face))));
            let fuller = smooth(Draft::new(skeleton)?, self.job.grading, Aim::Sizes)?;
            if self.miss(&fuller) >= self.miss(&draft) {
                break;
            }
            let gain = (self.size_of(&fuller) - self.size_of(&draft)) / faces.len() as f64;
            batch = ((top_up_share * (self.target - self.size_of(&fuller)) / gain) as usize).max(1);
            draft = fuller;
        }
        Ok(draft)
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
        return Hierarchy::build(mesh.ready_for_curves(refinements, &meshing.control)?, 0, notes, &meshing.control);
    }
    let size = meshing.size;
    let (reached, target) = (size.measure(Counts::of(&mesh).refined(refinements)), size.target()?);
    if (reached - target).abs() > PROMISED_MISS * target {
        notes.push(format!("the mesh has {reached} unknowns, the nearest to {target} that this geometry allows"));
    }
    let corners = mesh.triangles.iter().map(|&triangle| mesh.corners(triangle));
    if let Some(worst) = corners.min_by(|&a, &b| smallest_sine(a).total_cmp(&smallest_sine(b))) {
        let angle = smallest_sine(worst).asin().to_degrees();
        if angle < PROMISED_ANGLE {
            notes.push(format!(
                "the mesh has an angle of {}°, short of the {PROMISED_ANGLE}° aimed for, at {}: \
                 the domain is sharp there, or too thin for this many unknowns",
                rounded(angle, 3),
                place(&worst[(shortest_side(worst) + 2) % 3]),
            ));
        }
    }
    number_along_hilbert_curve(&mut mesh);
    Hierarchy::build(mesh, refinements, notes, &meshing.control)
}
