//! One pass of A and B over some panels, yielding all that the iteration needs of them.
//!
//! For sparse matrices the products AV and BV exist only a chunk at a time, in the
//! cache. Nothing is carried from one iteration to the next, so residuals are always
//! true ones and memory holds the basis alone.

use crate::kernels::simd::{Isa, Lanes, dispatch, inlined};
use crate::kernels::tall::{Tile, add_inner_products, lane_products};
use crate::kernels::tasks::{chunks, over_rows};
use crate::kernels::{CHUNK, LANES, Panel, Row, compensated};
use crate::pencil::{Form, Pencil};
use std::ops::Range;

/// What to find out about one panel V.
pub(crate) struct Request<'a> {
    pub(crate) panel: &'a [Row],
    /// θ for each lane.
    pub(crate) shifts: Row,
    /// The panels Z for which ZᵀAV and ZᵀBV are wanted.
    pub(crate) against: Vec<&'a [Row]>,
}

#[derive(Clone)]
pub(crate) struct Sums {
    /// ZᵀAV and ZᵀBV for each Z of the request.
    pub(crate) inner: Vec<[Tile; 2]>,
    /// ‖(A − θB)v‖² in each lane, if (A − θB)V was stored.
    pub(crate) shifted_squares: Row,
    /// ‖Bv‖² in each lane, if (A − θB)V was stored.
    pub(crate) mass_squares: Row,
}

impl Sums {
    fn zero(request: &Request) -> Self {
        Self {
            inner: vec![Default::default(); request.against.len()],
            shifted_squares: Row::default(),
            mass_squares: Row::default(),
        }
    }

    fn add(&mut self, other: &Self) {
        let rows = self.inner.as_flattened_mut().as_flattened_mut();
        for (sum, &row) in rows.iter_mut().zip(other.inner.as_flattened().as_flattened()) {
            *sum = sum.plus(row);
        }
        self.shifted_squares = self.shifted_squares.plus(other.shifted_squares);
        self.mass_squares = self.mass_squares.plus(other.mass_squares);
    }

    #[inline(always)]
    fn add_chunk(
        &mut self,
        isa: impl Isa,
        request: &Request,
        rows: Range<usize>,
        [av, bv]: [&[Row]; 2],
        shifted: Option<&mut [Row]>,
    ) {
        for (z, sums) in request.against.iter().zip(&mut self.inner) {
            add_inner_products(isa, &z[rows.clone()], [av, bv], sums);
        }
        if let Some(shifted) = shifted {
            let minus_theta = request.shifts.map(|theta| -theta);
            for ((out, &av), &bv) in shifted.iter_mut().zip(av).zip(bv) {
                *out = minus_theta.fma(isa, bv, av);
            }
            self.shifted_squares = self.shifted_squares.plus(lane_products(isa, shifted, shifted));
            self.mass_squares = self.mass_squares.plus(lane_products(isa, bv, bv));
        }
    }
}

pub(crate) struct Sweeper<'a> {
    pencil: &'a Pencil<'a>,
    /// Room for the whole of AV and BV, which only operators need.
    whole: [Panel; 2],
    /// Whether products with matrices are taken in twice the precision.
    pub(crate) compensated: bool,
}

impl<'a> Sweeper<'a> {
    pub(crate) fn new(pencil: &'a Pencil<'a>) -> Self {
        let rows = if pencil.matrices().is_some() { 0 } else { pencil.rows() };
        Self { pencil, whole: [Panel::zeroed(rows), Panel::zeroed(rows)], compensated: false }
    }

    /// Does the requests. `shifted` is empty, or receives (A − θB)V for each.
    pub(crate) fn sweep(&mut self, requests: &[Request], shifted: &mut [Panel]) -> Vec<Sums> {
        let Form::Operators { a, b } = self.pencil.form else {
            return self.pass(requests, shifted);
        };
        let mut sums = Vec::new();
        for (index, request) in requests.iter().enumerate() {
            a.apply(request.panel, &mut self.whole[0]);
            match b {
                Some(b) => b.apply(request.panel, &mut self.whole[1]),
                None => self.whole[1].copy_from_slice(request.panel),
            }
            sums.extend(self.pass(&requests[index..=index], shifted.get_mut(index..=index).unwrap_or_default()));
        }
        sums
    }

    fn pass(&self, requests: &[Request], shifted: &mut [Panel]) -> Vec<Sums> {
        let product_work = self.pencil.matrices().map_or(0, |matrices| 2 * matrices.pattern.entries_per_row());
        let work = requests.iter().map(|request| product_work + LANES * (1 + request.against.len())).sum();
        let outputs = shifted.iter_mut().map(|panel| &mut **panel);
        let parts = over_rows(self.pencil.rows(), work, outputs, |range, shifted| {
            let mut sums: Vec<Sums> = requests.iter().map(Sums::zero).collect();
            let mut scratch = Panel::zeroed(2 * CHUNK);
            for rows in chunks(range.clone()) {
                let local = rows.start - range.start..rows.end - range.start;
                for (index, (request, sums)) in requests.iter().zip(&mut sums).enumerate() {
                    let products = self.products(request.panel, rows.clone(), &mut scratch);
                    let mut shifted = shifted.get_mut(index).map(|panel| &mut panel[local.clone()]);
                    dispatch!(|isa| sums.add_chunk(isa, request, rows.clone(), products, shifted.take()));
                }
            }
            sums
        });
        let mut total: Vec<Sums> = requests.iter().map(Sums::zero).collect();
        for part in &parts {
            total.iter_mut().zip(part).for_each(|(total, part)| total.add(part));
        }
        total
    }

    /// `rows` of AV and BV.
    fn products<'s>(&'s self, v: &'s [Row], rows: Range<usize>, scratch: &'s mut [Row]) -> [&'s [Row]; 2] {
        let Some(matrices) = self.pencil.matrices() else {
            return [&self.whole[0][rows.clone()], &self.whole[1][rows]];
        };
        let (av, bv) = scratch[..2 * rows.len()].split_at_mut(rows.len());
        let (pattern, a) = (&matrices.pattern, &*matrices.a);
        if self.compensated {
            compensated::product(pattern, a, v, rows.clone(), av);
            match &matrices.b {
                Some(b) => compensated::product(pattern, b, v, rows, bv),
                None => bv.copy_from_slice(&v[rows]),
            }
            [av, bv]
        } else if let Some(b) = &matrices.b {
            dispatch!(|isa| pattern.two_products(isa, [a, b], v, rows.clone(), [av, bv]));
            [av, bv]
        } else {
            dispatch!(|isa| pattern.product(isa, a, v, rows.clone(), inlined!(|row: usize, sum: Row| av[row] = sum)));
            [av, &v[rows]]
        }
    }
}
