//! The pencil of a [`Space`]:
//!
//! Kᵢⱼ = ∫ a ∇φᵢ · ∇φⱼ + ∫ V φᵢ φⱼ + ∮ α φᵢ φⱼ and Mᵢⱼ = ∫ ρ φᵢ φⱼ.

use barbell_mesh::Point;
use faer::Mat;

use barbell_control::parallel;

use super::basis::{EDGES, evaluate};
use super::reference::{Table, gauss, transpose_times};
use super::space::{Element, Function, Space};
use crate::constraints::undirected;
use crate::form::{Form, Sample};
use crate::rows::{Fill, build};
use crate::unknowns::FIXED;
use crate::{Error, Matrix};

/// The forms at one point of an element, pulled back to the reference triangle: the weights of
/// ∂₁u ∂₁v, ∂₂u ∂₂v and of either mixed product, and of uv in the stiffness and in the mass.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    pub gradients: [f64; 3],
    pub potential: f64,
    pub density: f64,
}

impl Weights {
    /// From the derivatives of the element's map, and the point's weight in its rule.
    pub fn new([first, second]: [Point; 2], sample: Sample, weight: f64) -> Self {
        let (dot, area) = (|a: Point, b: Point| a[0] * b[0] + a[1] * b[1], cross([first, second]).abs());
        let gradients = [dot(second, second), dot(first, first), -dot(first, second)];
        Self {
            gradients: gradients.map(|metric| weight * sample.conductivity * metric / area),
            potential: weight * sample.potential * area,
            density: weight * sample.density * area,
        }
    }

    /// The energy, by the midpoint rule, of the linear function with these values at the corners.
    pub fn linear_energy(self, [origin, first, second]: [f64; 3]) -> f64 {
        let ([a, b, c], [u, v]) = (self.gradients, [first - origin, second - origin]);
        a * u * u + b * v * v + 2.0 * c * u * v + self.potential * ((origin + first + second) / 3.0).powi(2)
    }

    /// For constant weights: the function that gives, for a row, its stiffness and mass entries in `column`.
    fn column(self, reference: &[Mat<f64>; 4], column: usize) -> impl Fn(usize) -> (f64, f64) {
        let ([values, first, second, mixed], [a, b, c]) =
            (reference.each_ref().map(|matrix| matrix.col_as_slice(column)), self.gradients);
        move |i| (a * first[i] + b * second[i] + c * mixed[i] + self.potential * values[i], self.density * values[i])
    }
}

fn cross([first, second]: [Point; 2]) -> f64 {
    first[0] * second[1] - first[1] * second[0]
}

impl Element {
    /// The sides from the first corner, which are the derivatives of a straight element's map.
    pub fn edge_vectors(&self) -> [Point; 2] {
        let [origin, first, second] = self.patch.corners();
        [first, second].map(|corner| [corner[0] - origin[0], corner[1] - origin[1]])
    }

    pub fn centre(&self) -> Point {
        self.patch.map([1.0 / 3.0; 3]).0
    }

    /// The weights at each point of a table.
    pub fn weights(&self, number: usize, form: &Form, table: &Table) -> Result<Vec<Weights>, Error> {
        let (points, jacobians): (Vec<Point>, Vec<_>) =
            table.points.iter().map(|point| self.patch.map(point.0)).unzip();
        let keeps_orientation = |jacobian| cross(jacobian) * cross(self.edge_vectors()) > 0.0;
        if let Some(folded) = jacobians.iter().position(|&jacobian| !keeps_orientation(jacobian)) {
            return Err(Error::Folded { at: points[folded] });
        }
        let samples = form.at_all(number, &points)?.into_iter().zip(jacobians).zip(&table.points);
        Ok(samples.map(|((sample, jacobian), &(_, weight))| Weights::new(jacobian, sample, weight)).collect())
    }
}

impl Space {
    /// The stiffness and mass matrices, which are exactly symmetric and have the same pattern.
    ///
    /// # Errors
    /// If a coefficient names no region or has a value that it may not, an element is folded, or
    /// there is no unknown.
    pub fn assemble(&self) -> Result<(Matrix, Matrix), Error> {
        let form = Form::new(&self.equation, &self.mesh)?;
        let of_element = |number: usize| {
            let element = &self.elements[number];
            let mut free: Vec<(usize, Function)> = element.functions.iter().copied().enumerate().collect();
            free.retain(|(_, function)| function.unknown != FIXED);
            free.sort_unstable_by_key(|(_, function)| function.unknown);
            let is_plain = element.patch.is_straight() && form.is_constant(number);
            let entries = if is_plain && self.robin_edges(element).next().is_none() {
                let weights = Weights::new(element.edge_vectors(), form.at(number, element.centre())?, 1.0);
                Entries::Weighted(weights, self.reference.matrices(element.top_degree))
            } else {
                let mut matrices = self.matrices_by_quadrature(number, &form)?;
                self.add_robin_terms(element, &mut matrices[0]);
                Entries::Stored(matrices)
            };
            Ok(Local { free, entries })
        };
        let locals =
            parallel::map(0..self.elements.len(), of_element).into_iter().collect::<Result<Vec<_>, Error>>()?;
        let (all_uses, starts) = self.uses();
        let uses: Vec<_> = starts.windows(2).map(|ends| &all_uses[ends[0]..ends[1]]).collect();

        // The unknowns of one edge, or inside one triangle, have the same columns.
        let alike: Vec<_> =
            uses.chunk_by(|a, b| a.iter().map(|each| each.element).eq(b.iter().map(|each| each.element))).collect();
        let shared = parallel::map(0..alike.len(), |group| RowPattern::new(alike[group][0], &locals));
        let patterns = alike.iter().zip(&shared).flat_map(|(rows, shared)| rows.iter().map(move |_| shared)).collect();
        build(self.unknowns(), &Scatter { elements: &self.elements, locals, uses, patterns })
    }

    /// The free shape functions, sorted by unknown and then by element, and where those of each unknown start.
    fn uses(&self) -> (Vec<Use>, Vec<usize>) {
        let mut starts = vec![0; self.unknowns() + 1];
        let functions = self.elements.iter().flat_map(|element| &element.functions);
        for function in functions.filter(|function| function.unknown != FIXED) {
            starts[function.unknown as usize + 1] += 1;
        }
        (0..self.unknowns()).for_each(|unknown| starts[unknown + 1] += starts[unknown]);
        let (mut uses, mut next) = (vec![Use::default(); starts[self.unknowns()]], starts.clone());
        for (element, Element { functions, .. }) in (0..).zip(&self.elements) {
            for (place, function) in (0..).zip(functions).filter(|(_, function)| function.unknown != FIXED) {
                uses[next[function.unknown as usize]] = Use { element, place };
                next[function.unknown as usize] += 1;
            }
        }
        (uses, starts)
    }

    /// The lower triangle of the stiffness matrix of a straight element whose weights are constant.
    pub(super) fn lower_stiffness(&self, element: &Element, weights: Weights) -> Mat<f64> {
        let (reference, functions) = (self.reference.matrices(element.top_degree), &element.functions);
        let mut stiffness = Mat::zeros(functions.len(), functions.len());
        for (j, function) in functions.iter().enumerate() {
            let entry = weights.column(reference, function.index);
            for (stiffness, function) in stiffness.col_as_slice_mut(j).iter_mut().zip(functions).skip(j) {
                *stiffness = entry(function.index).0;
            }
        }
        stiffness
    }

    /// The matrices of any element, by quadrature.
    fn matrices_by_quadrature(&self, number: usize, form: &Form) -> Result<[Mat<f64>; 2], Error> {
        let element = &self.elements[number];
        let table = self.reference.table(element.top_degree, false);
        let (weights, functions) = (element.weights(number, form, table)?, &element.functions);
        let (points, size) = (weights.len(), functions.len());
        // The values and both derivatives, one under the other, and what the forms multiply them by.
        let [mut plain, mut weighted] = [0, 1].map(|_| Mat::zeros(3 * points, size));
        let mut mass_weighted = Mat::zeros(points, size);
        for (j, function) in functions.iter().enumerate() {
            let [values, first, second] = table.jets.each_ref().map(|jet| jet.col_as_slice(function.index));
            plain
                .col_as_slice_mut(j)
                .chunks_mut(points)
                .zip([values, first, second])
                .for_each(|(part, jet)| part.copy_from_slice(jet));
            let (weighted, mass_weighted) = (weighted.col_as_slice_mut(j), mass_weighted.col_as_slice_mut(j));
            for (i, &Weights { gradients: [a, b, c], potential, density }) in weights.iter().enumerate() {
                (weighted[i], mass_weighted[i]) = (potential * values[i], density * values[i]);
                (weighted[points + i], weighted[2 * points + i]) =
                    (a * first[i] + c * second[i], c * first[i] + b * second[i]);
            }
        }
        let matrices = [
            transpose_times(plain.as_ref(), weighted.as_ref()),
            transpose_times(plain.subrows(0, points), mass_weighted.as_ref()),
        ];
        Ok(matrices.map(|matrix| Mat::from_fn(size, size, |i, j| matrix[(i.max(j), i.min(j))])))
    }

    /// The sides of an element that have a Robin condition, each with its α.
    fn robin_edges(&self, element: &Element) -> impl Iterator<Item = ([usize; 2], f64)> {
        let alpha = |edge: [usize; 2]| self.robin.get(&undirected(edge.map(|corner| element.patch.nodes()[corner])));
        EDGES.into_iter().filter_map(move |edge| Some((edge, *alpha(edge).filter(|alpha| alpha.is_normal())?)))
    }

    fn add_robin_terms(&self, element: &Element, stiffness: &mut Mat<f64>) {
        for ([from, to], alpha) in self.robin_edges(element) {
            for (t, weight) in gauss(element.top_degree + 4) {
                let mut place = [0.0; 3];
                (place[from], place[to]) = (1.0 - t, t);
                let ([first, second], jets) = (element.patch.map(place).1, evaluate(element.top_degree, place));
                let corners = [[0.0; 2], first, second];
                let scale =
                    alpha * weight * (corners[to][0] - corners[from][0]).hypot(corners[to][1] - corners[from][1]);
                let values: Vec<f64> = element.functions.iter().map(|function| jets[function.index].0[0]).collect();
                for (j, value) in values.iter().enumerate() {
                    stiffness
                        .col_as_slice_mut(j)
                        .iter_mut()
                        .zip(&values)
                        .for_each(|(entry, other)| *entry += scale * (value * other));
                }
            }
        }
    }
}

/// A shape function, by its element and its place among that element's functions.
#[derive(Clone, Copy, Default)]
struct Use {
    element: u32,
    place: u32,
}

/// One element's matrices.
struct Local<'a> {
    /// Its functions that are not fixed, each with its place, by ascending unknown.
    free: Vec<(usize, Function)>,
    entries: Entries<'a>,
}

enum Entries<'a> {
    /// A sum of the reference triangle's matrices, which is quicker to form again than to store.
    Weighted(Weights, &'a [Mat<f64>; 4]),
    Stored([Mat<f64>; 2]),
}

/// The elements' matrices, as rows of the whole ones.
struct Scatter<'a> {
    elements: &'a [Element],
    locals: Vec<Local<'a>>,
    /// For each unknown, the shape functions that stand for it.
    uses: Vec<&'a [Use]>,
    patterns: Vec<&'a RowPattern>,
}

/// The sparsity pattern of a row.
struct RowPattern {
    columns: Vec<u32>,
    /// Where in it each free function of each of the row's elements lies.
    places: Vec<u32>,
}

impl RowPattern {
    fn new(uses: &[Use], locals: &[Local]) -> Self {
        let unknowns = || uses.iter().flat_map(|each| &locals[each.element as usize].free).map(|free| free.1.unknown);
        let mut columns: Vec<u32> = unknowns().collect();
        columns.sort_unstable();
        columns.dedup();
        let places = unknowns().map(|unknown| columns.partition_point(|&other| other < unknown) as u32).collect();
        Self { columns, places }
    }
}

impl Fill for Scatter<'_> {
    fn length(&self, row: usize) -> usize {
        self.patterns[row].columns.len()
    }

    fn fill(&self, row: usize, columns: &mut [u32], stiffness: &mut [f64], mass: &mut [f64]) {
        columns.copy_from_slice(&self.patterns[row].columns);
        let mut places = &self.patterns[row].places[..];
        for &Use { element: number, place } in self.uses[row] {
            let (own, Local { free, entries }) =
                (self.elements[number as usize].functions[place as usize], &self.locals[number as usize]);
            let terms = free.iter().zip(places.split_off(..free.len()).expect("every function has a place"));
            let mut add = |&at: &u32, other: &Function, entries: (f64, f64)| {
                stiffness[at as usize] += own.sign * other.sign * entries.0;
                mass[at as usize] += own.sign * other.sign * entries.1;
            };
            match entries {
                Entries::Weighted(weights, reference) => {
                    let entry = weights.column(reference, own.index);
                    terms.for_each(|((_, other), at)| add(at, other, entry(other.index)));
                }
                Entries::Stored(matrices) => {
                    let [stiffness, mass] = matrices.each_ref().map(|matrix| matrix.col_as_slice(place as usize));
                    terms.for_each(|((i, other), at)| add(at, other, (stiffness[*i], mass[*i])));
                }
            }
        }
    }
}
