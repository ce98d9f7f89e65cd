//! Refinement: from the marks on one space to a space that should meet the goal.
//!
//! An element at a singular corner gets geometric layers, and one where the mode is smooth a higher
//! degree. One that no degree would help is split.

use std::collections::HashMap;

use barbell_mesh::{Mesh, Point, Refinement};

use super::estimate::Indicators;
use super::grade::{GRADING, edge_lengths, scales};
use super::mark::{Goal, Marks};
use super::prediction::{Prediction, strongest_corner};
use super::space::Space;
use crate::Error;

/// A mesh under refinement, with a prediction for each of its triangles.
struct Refiner<'a> {
    mesh: Mesh,
    predictions: Vec<Prediction>,
    /// For each new node, the edge that it splits and how far along.
    cuts: Vec<([u32; 2], f64)>,
    /// The exponent at each node of the original mesh.
    exponents: &'a [f64],
    /// The shortest edge that the coordinates can hold.
    smallest: f64,
}

impl Refiner<'_> {
    /// Moves on to the refined mesh. `child` gives a new triangle's prediction, from its parent's
    /// prediction, its parent's nodes and its own corners.
    fn apply(&mut self, refinement: Refinement, child: &dyn Fn(Prediction, [u32; 3], [Point; 3]) -> Prediction) {
        let prediction = |(&parent, &triangle): (&u32, &[u32; 3])| match self.mesh.triangles()[parent as usize] {
            old if old == triangle => self.predictions[parent as usize],
            old => child(
                self.predictions[parent as usize],
                old,
                triangle.map(|node| refinement.mesh.points()[node as usize]),
            ),
        };
        self.predictions = refinement.parents.iter().zip(refinement.mesh.triangles()).map(prediction).collect();
        self.cuts.extend(refinement.cuts);
        self.mesh = refinement.mesh;
    }

    fn elements(&self) -> impl Iterator<Item = ([u32; 3], &Prediction, Option<(u32, f64)>)> {
        let triangles = self.mesh.triangles().iter().zip(&self.predictions);
        triangles.map(|(&triangle, prediction)| (triangle, prediction, strongest_corner(triangle, self.exponents)))
    }

    fn add_layers(&mut self) {
        loop {
            let (edge_lengths, exponents) = (edge_lengths(&self.mesh), self.exponents);
            let marked = self
                .elements()
                .filter_map(|(_, prediction, corner)| corner.filter(|&(_, alpha)| prediction.needs_layer(alpha)));
            let mut corners: Vec<u32> = marked
                .map(|corner| corner.0)
                .filter(|&node| GRADING * edge_lengths[node as usize][0] > self.smallest)
                .collect();
            if corners.is_empty() {
                return;
            }
            corners.sort_unstable();
            corners.dedup();
            let places: HashMap<u32, Point> =
                corners.iter().map(|&node| (node, self.mesh.points()[node as usize])).collect();
            let (refinement, layered) = self.mesh.shrink_towards(&corners, GRADING);
            self.apply(refinement, &|parent, old, new| match old.into_iter().find(|node| places.contains_key(node)) {
                Some(corner) if layered => parent.layered(places[&corner], exponents[corner as usize], new),
                _ => parent,
            });
        }
    }

    fn split(&mut self) {
        let (edge_lengths, exponents) = (edge_lengths(&self.mesh), self.exponents);
        let has_room =
            |triangle: [u32; 3]| triangle.iter().all(|&node| edge_lengths[node as usize][0] > 2.0 * self.smallest);
        let needs = |prediction: &Prediction, triangle| {
            prediction.needs_splitting(strongest_corner(triangle, exponents).map(|corner| corner.1))
        };
        let marked: Vec<bool> = self
            .elements()
            .map(|(triangle, prediction, _)| needs(prediction, triangle) && has_room(triangle))
            .collect();
        if marked.contains(&true) {
            let refinement = self.mesh.split_triangles(&marked);
            self.apply(refinement, &|parent, old, _| if needs(&parent, old) { parent.split() } else { parent });
        }
    }
}

impl Space {
    /// A space that is predicted to meet `goal`, and `vectors` carried over to it as a start.
    /// `None` if nothing more can be done, as at the limit of the degree and the coordinates.
    ///
    /// # Errors
    /// As [`assemble`](Self::assemble).
    pub fn adapted(
        &self,
        indicators: &Indicators,
        goal: &Goal,
        vectors: &[f64],
    ) -> Result<Option<(Self, Vec<f64>)>, Error> {
        self.refine(self.mark(indicators, goal)?, vectors)
    }

    /// The refinement step of [`adapted`](Self::adapted). `marks` must be from this space's [`mark`](Self::mark).
    ///
    /// # Errors
    /// As [`new`](Self::new).
    #[doc(hidden)]
    pub fn refine(&self, marks: Marks, vectors: &[f64]) -> Result<Option<(Self, Vec<f64>)>, Error> {
        let (predictions, exponents, smallest) = (marks.predictions, &marks.exponents, scales(&self.mesh).smallest);
        let mut refiner = Refiner { mesh: self.mesh.clone(), predictions, cuts: Vec::new(), exponents, smallest };
        refiner.add_layers();
        refiner.split();
        let degrees: Vec<usize> = refiner
            .elements()
            .map(|(_, prediction, corner)| prediction.degree(corner.map(|corner| corner.1)))
            .collect();
        if refiner.cuts.is_empty()
            && degrees.iter().zip(&self.elements).all(|(&degree, element)| degree <= element.degree)
        {
            return Ok(None);
        }
        let next = Self::with_degrees(refiner.mesh, &self.equation, &degrees, self.reference.clone())?;
        let start = self.prolong(vectors, &next, &refiner.cuts);
        Ok(Some((next, start)))
    }
}
