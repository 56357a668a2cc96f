//! The part of a fit that must visit every unit in every state: Nᵀ tanh(D z), and its derivatives.
//!
//! The units lie across the vector lanes, and are taken [`LANES`] at a time so that their work stays in the cache.

use std::ops::Range;

use neurogeom_core::faer::{Mat, MatMut, MatRef};
use neurogeom_stats::numerics::vectorised;
use pulp::{Arch, Simd, WithSimd};

use crate::engine::{LANES, Rows, add_product};
use crate::{Nonlinearity, Tanh};

/// The columns of a matrix with a row per unit. Each [`LANES`] units have a row of lanes for every column.
struct Panels {
    values: Rows<f32>,
    columns: usize,
}

impl Panels {
    fn zeros(units: usize, columns: usize) -> Self {
        Self { values: Rows::new(units.div_ceil(LANES) * columns), columns }
    }

    fn place(&self, unit: usize, column: usize) -> usize {
        (unit / LANES * self.columns + column) * LANES + unit % LANES
    }

    fn of(matrix: MatRef<'_, f64>) -> Self {
        let mut panels = Self::zeros(matrix.nrows(), matrix.ncols());
        for (column, values) in matrix.col_iter().enumerate() {
            for (unit, &value) in values.iter().enumerate() {
                let place = panels.place(unit, column);
                panels.values[place] = value as f32;
            }
        }
        panels
    }

    fn to_matrix(&self, units: usize) -> Mat<f64> {
        Mat::from_fn(units, self.columns, |unit, column| {
            self.values[self.place(unit, column)].into()
        })
    }

    fn panel(&self, number: usize) -> &[f32] {
        &self.values[number * self.columns * LANES..][..self.columns * LANES]
    }

    fn panel_mut(&mut self, number: usize) -> &mut [f32] {
        &mut self.values[number * self.columns * LANES..][..self.columns * LANES]
    }
}

/// One pass forwards and backwards. A name that starts with `d_` is the loss's derivative by that quantity.
pub(super) struct Recurrence<'a> {
    units: usize,
    /// D, whose first columns are M.
    directions: Panels,
    readers: Panels,
    d_directions: Panels,
    d_readers: Panels,
    /// For each step and then each panel, a row of lanes for every node.
    rates: &'a mut [f32],
}

impl<'a> Recurrence<'a> {
    /// Room for the rates of so many nodes.
    pub(super) fn room(units: usize, nodes: usize) -> Rows<f32> {
        Rows::new(units.div_ceil(LANES) * nodes)
    }

    pub(super) fn new(
        directions: MatRef<'_, f64>,
        readers: MatRef<'_, f64>,
        rates: &'a mut [f32],
    ) -> Self {
        let units = directions.nrows();
        Self {
            units,
            directions: Panels::of(directions),
            readers: Panels::of(readers),
            d_directions: Panels::zeros(units, directions.ncols()),
            d_readers: Panels::zeros(units, readers.ncols()),
            rates,
        }
    }

    fn rates_of(&self, nodes: &Range<usize>) -> Range<usize> {
        let width = self.units.next_multiple_of(LANES);
        nodes.start * width..nodes.end * width
    }

    /// Sets `read` to Nᵀ tanh(D z) at one step's `nodes`. It and the `sources` z have a column for each node.
    pub(super) fn forward(
        &mut self,
        nodes: &Range<usize>,
        sources: MatRef<'_, f64>,
        read: MatMut<'_, f64>,
    ) {
        let by_node = by_columns(sources);
        let mut states = Rows::<f32>::new(nodes.len());
        let mut sums = Rows::<f32>::new(self.readers.columns * nodes.len());
        let kept = self.rates_of(nodes);
        for (panel, rates) in self.rates[kept].chunks_exact_mut(nodes.len() * LANES).enumerate() {
            states.fill(0.0);
            add_product(&mut states, &by_node, self.directions.panel(panel));
            Tanh.rates(&states, rates);
            add_weighted(&mut sums, self.readers.panel(panel), rates);
        }
        add_up_lanes(&sums, read);
    }

    /// Takes `d_read` back through [`forward`](Self::forward), to the weights and to the latent variables, which are
    /// the first sources.
    pub(super) fn backward(
        &mut self,
        nodes: &Range<usize>,
        sources: MatRef<'_, f64>,
        d_read: MatRef<'_, f64>,
        d_latents: MatMut<'_, f64>,
    ) {
        let rank = self.readers.columns;
        let by_source = by_columns(sources.transpose());
        let d_by_node = by_columns(d_read);
        let d_by_latent = by_columns(d_read.transpose());
        let mut d_states = Rows::<f32>::new(nodes.len());
        let mut sums = Rows::<f32>::new(rank * nodes.len());
        let kept = self.rates_of(nodes);
        for (panel, rates) in self.rates[kept].chunks_exact(nodes.len() * LANES).enumerate() {
            add_product(self.d_readers.panel_mut(panel), &d_by_latent, rates);
            d_states.fill(0.0);
            add_product(&mut d_states, &d_by_node, self.readers.panel(panel));
            vectorised(
                #[inline(always)]
                || {
                    for (d_state, rate) in d_states.iter_mut().zip(rates) {
                        *d_state *= 1.0 - rate * rate;
                    }
                },
            );
            add_product(self.d_directions.panel_mut(panel), &by_source, &d_states);
            add_weighted(&mut sums, &self.directions.panel(panel)[..rank * LANES], &d_states);
        }
        add_up_lanes(&sums, d_latents);
    }

    /// The derivatives by D and by N, over all steps.
    pub(super) fn slopes(&self) -> [Mat<f64>; 2] {
        [&self.d_directions, &self.d_readers].map(|panels| panels.to_matrix(self.units))
    }
}

fn by_columns(matrix: MatRef<'_, f64>) -> Vec<f32> {
    let mut values = Vec::with_capacity(matrix.nrows() * matrix.ncols());
    for column in matrix.col_iter() {
        values.extend(column.iter().map(|&value| value as f32));
    }
    values
}

/// For each row of `weights` and then each of `rows`, adds their product to a row of `sums`, lane by lane.
fn add_weighted(sums: &mut [f32], weights: &[f32], rows: &[f32]) {
    Arch::new().dispatch(Weighted { sums, weights, rows });
}

/// Written with plain arrays, this is vectorised across the rows, by gathers that take twenty times as long.
struct Weighted<'a> {
    sums: &'a mut [f32],
    weights: &'a [f32],
    rows: &'a [f32],
}

impl WithSimd for Weighted<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (rows, _) = S::as_simd_f32s(self.rows);
        let (all_sums, _) = S::as_mut_simd_f32s(self.sums);
        let parts = LANES / S::F32_LANES;
        let all_weights = S::as_simd_f32s(self.weights).0.chunks_exact(parts);
        for (sums, weights) in all_sums.chunks_exact_mut(rows.len()).zip(all_weights) {
            for (place, (sum, &row)) in sums.iter_mut().zip(rows).enumerate() {
                *sum = simd.mul_add_f32s(weights[place % parts], row, *sum);
            }
        }
    }
}

/// `sums` has a row of lanes for each entry of `totals`, row after row.
fn add_up_lanes(sums: &[f32], mut totals: MatMut<'_, f64>) {
    let columns = totals.ncols();
    for (index, lanes) in sums.chunks_exact(LANES).enumerate() {
        totals[(index / columns, index % columns)] = lanes.iter().sum::<f32>().into();
    }
}
