//! The search space Z = [X P W] and its Gram matrices ZᵀAZ and ZᵀBZ.
//!
//! X holds the Ritz vectors, P completes them to a basis of the span of X and the
//! momentum vectors, and W holds the Krylov vectors. This file does all the work on
//! n-sized data; everything else speaks of vectors by their coordinates in Z. Here A
//! means −A when the largest eigenvalues are wanted.

use super::gram::orthonormal_columns;
use crate::dense::{Mat, congruence};
use crate::kernels::tall::{self, Tile, combine, orthogonalise_lanes, reciprocal};
use crate::kernels::{LANES, Panel, Row};
use crate::measure::{Request, Residual, Sums, Sweeper};
use crate::pencil::Pencil;
use crate::precond::Preconditioner;
use std::array::from_fn;

/// The Gram matrices are recomputed at this many rounding errors. That leaves five digits after the worst
/// magnification that one more step allows.
const MOST_GRAM_ERROR: f64 = 1e5;

pub(super) struct Basis<'a> {
    sweeper: Sweeper<'a>,
    rows: usize,
    sign: f64,
    /// `stride` panels for X, as many for P, and the rest for W.
    panels: Vec<Panel>,
    stride: usize,
    /// (A − θB)v for the panels last swept, from which the next Krylov vectors come.
    shifted: Vec<Panel>,
    shifted_norms: Vec<Row>,
    /// Where each column of Z is stored: panel·LANES + lane, ascending.
    slots: Vec<usize>,
    /// Columns of X.
    pub(super) width: usize,
    /// Columns of X and P.
    pub(super) kept: usize,
    /// ZᵀAZ and ZᵀBZ.
    pub(super) gram: [Mat; 2],
    /// The error in P's part of them, in rounding errors.
    gram_error: f64,
    /// Whether the Krylov vectors have lately been close to dependent.
    is_crowded: bool,
    /// Products of A with one vector, so far.
    pub(super) products: u64,
}

impl<'a> Basis<'a> {
    pub(super) fn new(pencil: &'a Pencil<'a>, sign: f64) -> Self {
        Self {
            sweeper: Sweeper::new(pencil),
            rows: pencil.rows(),
            sign,
            panels: Vec::new(),
            stride: 0,
            shifted: Vec::new(),
            shifted_norms: Vec::new(),
            slots: Vec::new(),
            width: 0,
            kept: 0,
            gram: [Mat::new(), Mat::new()],
            gram_error: 1.0,
            is_crowded: false,
            products: 0,
        }
    }

    /// Drops P and W, and makes room for `width` Ritz vectors with Krylov spaces of degree `m`.
    pub(super) fn reserve(&mut self, width: usize, m: usize) {
        self.kept = self.width;
        self.truncate(self.width);
        self.stride = self.stride.max(width.div_ceil(LANES));
        self.panels.resize_with(self.stride * (m + 2), || Panel::zeroed(self.rows));
        self.shifted.resize_with(self.stride, || Panel::zeroed(self.rows));
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn ritz_vectors(&self) -> &[Panel] {
        &self.panels[..self.width.div_ceil(LANES)]
    }

    pub(super) fn ritz_vectors_mut(&mut self) -> &mut [Panel] {
        &mut self.panels[..self.width.div_ceil(LANES)]
    }

    pub(super) fn into_ritz_vectors(mut self) -> Vec<Panel> {
        self.panels.truncate(self.width.div_ceil(LANES));
        self.panels
    }

    fn first_w_panel(&self) -> usize {
        2 * self.stride
    }

    fn truncate(&mut self, len: usize) {
        self.slots.truncate(len);
        self.gram.iter_mut().for_each(|gram| gram.truncate(len, len));
    }

    /// Makes W the `count` vectors that `write` stores, panel by panel.
    pub(super) fn propose(&mut self, count: usize, write: impl FnOnce(&mut [Panel])) {
        self.truncate(self.kept);
        let first = self.first_w_panel();
        write(&mut self.panels[first..first + count.div_ceil(LANES)]);
        self.append((first * LANES..).take(count).collect(), &[]);
    }

    /// Adds stored vectors to Z. With `shifts`, keeps (A − θB)v for each of their panels.
    fn append(&mut self, slots: Vec<usize>, shifts: &[Row]) {
        let fresh = panels_of(&slots);
        self.products += slots.len() as u64;
        self.slots.extend(slots);
        let len = self.len();
        self.gram.iter_mut().for_each(|gram| gram.resize_with(len, len, |_, _| 0.0));
        self.sweep(&fresh, shifts, &panels_of(&self.slots));
    }

    /// Applies A and B to the `swept` panels, refreshing their rows and columns of the
    /// Gram matrices against the panels `against`.
    fn sweep(&mut self, swept: &[usize], shifts: &[Row], against: &[usize]) -> Vec<Sums> {
        // Symmetry gives the inner products of a swept panel with the later ones.
        let partners = |panel: usize| against.iter().copied().filter(move |z| *z <= panel || !swept.contains(z));
        let request = |(index, &panel): (usize, &usize)| Request {
            panel: &self.panels[panel],
            shifts: shifts.get(index).map_or(Row::default(), |theta| theta.map(|theta| self.sign * theta)),
            against: partners(panel).map(|z| &*self.panels[z]).collect(),
        };
        let requests: Vec<Request> = swept.iter().enumerate().map(request).collect();
        let sums = self.sweeper.sweep(&requests, &mut self.shifted[..shifts.len()]);

        for (&panel, sums) in swept.iter().zip(&sums) {
            for (z, tiles) in partners(panel).zip(&sums.inner) {
                for (j, v_lane) in lanes_of(&self.slots, panel) {
                    for (i, z_lane) in lanes_of(&self.slots, z) {
                        for ((gram, tile), sign) in self.gram.iter_mut().zip(tiles).zip([self.sign, 1.0]) {
                            gram[(i, j)] = sign * tile[z_lane][v_lane];
                            gram[(j, i)] = gram[(i, j)];
                        }
                    }
                }
            }
        }
        self.shifted_norms = sums.iter().map(|sums| sums.shifted_squares.map(f64::sqrt)).collect();
        sums
    }

    /// The true residuals of the Ritz pairs. It also recomputes X's part of the Gram
    /// matrices, so that rounding in the updates cannot build up there.
    pub(super) fn residuals(&mut self, values: &[f64]) -> Vec<Residual> {
        let swept: Vec<usize> = (0..self.width.div_ceil(LANES)).collect();
        let sums = self.sweep(&swept, &by_panel(values, &swept), &panels_of(&self.slots));
        self.products += self.width as u64;
        let residual = |column: usize| {
            let (sums, lane) = (&sums[column / LANES], column % LANES);
            Residual { norm: sums.shifted_squares[lane].sqrt(), mass: sums.mass_squares[lane].sqrt() }
        };
        (0..self.width).map(residual).collect()
    }

    /// The Rayleigh quotients of X, from the Gram matrices.
    pub(super) fn quotients(&self) -> Vec<f64> {
        let [a, b] = &self.gram;
        (0..self.width).map(|i| a[(i, i)] / b[(i, i)]).collect()
    }

    /// The vectors (A − ρB)X, or their negatives, straight after [`residuals`](Self::residuals).
    pub(super) fn residual_vectors(&self) -> &[Panel] {
        &self.shifted
    }

    /// Makes all later products compensated, and has P's part of the Gram matrices recomputed with them.
    pub(super) fn compensate(&mut self) {
        (self.sweeper.compensated, self.gram_error) = (true, f64::MAX);
    }

    pub(super) fn is_compensated(&self) -> bool {
        self.sweeper.compensated
    }

    /// Makes W a basis of span{Cy, …, Cᵐy}, C = T(A − θB), for each `active` column.
    ///
    /// `seeds` are the coordinates of Y. Without them Y is X, and the residuals just
    /// computed are the first products.
    pub(super) fn build_krylov(
        &mut self,
        seeds: Option<&Mat>,
        theta: &[f64],
        active: &[usize],
        m: usize,
        preconditioner: &mut dyn Preconditioner,
    ) {
        // The vectors of one column keep its lane, and wholly locked panels are passed over.
        let busy = panels_of(active);
        let place = |column: usize| busy.partition_point(|&panel| panel < column / LANES) * LANES + column % LANES;
        let (first, count) = (self.first_w_panel(), busy.len());
        let shifts = by_panel(theta, &busy);
        if let Some(seeds) = seeds {
            let targets: Vec<(usize, usize)> =
                active.iter().map(|&column| (column, first * LANES + place(column))).collect();
            self.store(seeds, &targets);
            self.sweep(&(first..first + count).collect::<Vec<_>>(), &shifts, &[]);
            self.products += active.len() as u64;
        } else {
            for (to, &from) in busy.iter().enumerate() {
                self.shifted.swap(to, from);
                self.shifted_norms.swap(to, from);
            }
        }
        for degree in 0..m {
            let (earlier, next) = self.panels[first..].split_at_mut(degree * count);
            let scales: Vec<Row> = self.shifted_norms[..count].iter().map(|&norms| reciprocal(norms)).collect();
            preconditioner.apply(&mut self.shifted[..count], &scales, &mut next[..count]);
            for (index, w) in next[..count].iter_mut().enumerate().filter(|_| degree > 0) {
                let earlier: Vec<&[Row]> = earlier[index..].iter().step_by(count).map(|panel| &**panel).collect();
                orthogonalise_lanes(w, &earlier);
            }
            let slots: Vec<usize> =
                active.iter().map(|&column| (first + degree * count) * LANES + place(column)).collect();
            // A longer space needs the product of each column as it is, for that column's next vector.
            if self.is_crowded && m == 1 {
                self.separate(&slots);
            }
            self.append(slots, if degree + 1 < m { &shifts } else { &[] });
        }
    }

    /// Makes the vectors in `slots` orthonormal in the plain inner product, which takes no product
    /// with A or B. The residuals of a cluster are all but parallel, and would otherwise need theirs twice.
    fn separate(&mut self, slots: &[usize]) {
        let panels = panels_of(slots);
        let tiles = tall::gram(&panels.iter().map(|&panel| &*self.panels[panel]).collect::<Vec<_>>());
        let place = |column: usize| (slots[column] / LANES - panels[0], slots[column] % LANES);
        let entry = |(z, i): (usize, usize), (x, j): (usize, usize)| tiles[z * panels.len() + x][i][j];
        let columns = orthonormal_columns(&Mat::from_fn(slots.len(), slots.len(), |i, j| entry(place(i), place(j))));
        self.is_crowded = columns.is_some();
        if let Some(columns) = columns {
            self.store_from(slots, &columns, &slots.iter().copied().enumerate().collect::<Vec<_>>());
        }
    }

    /// Writes Z·coordinates[:, column] to `slot`, for each (column, slot), and zeros to
    /// the other lanes of those panels.
    fn store(&mut self, coordinates: &Mat, targets: &[(usize, usize)]) {
        self.store_from(&self.slots.clone(), coordinates, targets);
    }

    /// The same for the vectors in `slots` in place of Z.
    fn store_from(&mut self, slots: &[usize], coordinates: &Mat, targets: &[(usize, usize)]) {
        let sources = panels_of(slots);
        let panels = panels_of(&targets.iter().map(|&(_, slot)| slot).collect::<Vec<_>>());
        let mut tiles = vec![vec![Tile::default(); sources.len()]; panels.len()];
        for &(column, slot) in targets {
            let tiles = &mut tiles[panels.partition_point(|&panel| panel < slot / LANES)];
            let mut source = 0;
            for (&from, &weight) in slots.iter().zip(coordinates.col_as_slice(column)) {
                source += usize::from(sources[source] != from / LANES);
                tiles[source][from % LANES][slot % LANES] = weight;
            }
        }
        combine(&mut self.panels, &sources, &panels, &tiles);
    }

    /// Replaces W by Z·`coordinates`, and computes its inner products afresh.
    pub(super) fn replace_krylov(&mut self, coordinates: &Mat) {
        let slots: Vec<usize> = (self.first_w_panel() * LANES..).take(coordinates.ncols()).collect();
        self.store(coordinates, &slots.iter().copied().enumerate().collect::<Vec<_>>());
        self.truncate(self.kept);
        self.append(slots, &[]);
        self.is_crowded = true;
    }

    /// [X P] ← Z·`coordinates`, whose first `width` columns are X, and W is dropped.
    ///
    /// P's part of the Gram matrices follows from the old ones without a product, and
    /// inherits their errors times `condition`. It is recomputed when they have built up.
    pub(super) fn advance(&mut self, coordinates: &Mat, width: usize, condition: f64) {
        let inherited = |column| coordinates.col_as_slice(column)[self.width..self.kept].iter().map(|c| c * c).sum();
        self.gram_error = condition + self.gram_error * (width..coordinates.ncols()).map(inherited).fold(0.0, f64::max);
        let slots: Vec<usize> = (0..width).chain(self.stride * LANES..).take(coordinates.ncols()).collect();
        self.store(coordinates, &slots.iter().copied().enumerate().collect::<Vec<_>>());
        self.gram = [0, 1].map(|which| congruence(&self.gram[which], coordinates));
        (self.width, self.kept) = (width, slots.len());
        self.slots = slots;
        if self.gram_error > MOST_GRAM_ERROR {
            let momentum = panels_of(&self.slots[width..]);
            self.sweep(&momentum, &[], &momentum);
            (self.gram_error, self.products) = (1.0, self.products + (self.kept - width) as u64);
        }
    }
}

/// The panels that ascending `slots` touch.
fn panels_of(slots: &[usize]) -> Vec<usize> {
    let mut panels: Vec<usize> = slots.iter().map(|slot| slot / LANES).collect();
    panels.dedup();
    panels
}

/// The columns of Z that lie in `panel`, with their lanes.
fn lanes_of(slots: &[usize], panel: usize) -> impl Iterator<Item = (usize, usize)> {
    let first = slots.partition_point(|slot| slot / LANES < panel);
    (first..)
        .zip(&slots[first..])
        .take_while(move |(_, slot)| *slot / LANES == panel)
        .map(|(column, slot)| (column, slot % LANES))
}

/// One number for each column of X, arranged by lane for the given panels.
fn by_panel(values: &[f64], panels: &[usize]) -> Vec<Row> {
    panels.iter().map(|panel| from_fn(|lane| values.get(panel * LANES + lane).copied().unwrap_or(0.0))).collect()
}
