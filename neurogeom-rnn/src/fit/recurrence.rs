//! The part of a fit that must visit every unit in every state: Nᵀ tanh(D z), and its derivatives.
//!
//! The units lie across the vector lanes. A step's nodes are taken [`BLOCK`] at a time, with their sums in registers.

use std::ops::Range;

use neurogeom_core::faer::{Mat, MatRef};
use pulp::{Arch, Simd, WithSimd};

use crate::engine::{LANES, Rows};
use crate::network::fast_tanh;

const BLOCK: usize = 8;

/// A number for each node of a block.
type Block = [f32; BLOCK];

/// The columns of a matrix with a row per unit, each filled up with zeros to whole vectors.
struct Columns {
    values: Rows<f32>,
    width: usize,
}

impl Columns {
    fn zeros(units: usize, columns: usize) -> Self {
        let width = units.next_multiple_of(LANES);
        Self { values: Rows::new(width / LANES * columns), width }
    }

    fn of(matrix: MatRef<'_, f64>) -> Self {
        let mut columns = Self::zeros(matrix.nrows(), matrix.ncols());
        for (own, given) in columns.values.chunks_exact_mut(columns.width).zip(matrix.col_iter()) {
            for (own, &value) in own.iter_mut().zip(given.iter()) {
                *own = value as f32;
            }
        }
        columns
    }

    fn to_matrix(&self, units: usize) -> Mat<f64> {
        let columns = self.values.len() / self.width;
        Mat::from_fn(units, columns, |unit, column| self.values[column * self.width + unit].into())
    }
}

/// One pass forwards and backwards. A name that starts with `d_` is the loss's derivative by that quantity.
pub(super) struct Recurrence<'a> {
    units: usize,
    /// D, whose first columns are M.
    directions: Columns,
    readers: Columns,
    d_directions: Columns,
    d_readers: Columns,
    d_states: Rows<f32>,
    /// For each block and then each vector of units, a vector for every node of the block.
    rates: &'a mut [f32],
    /// The sources of the blocks that have gone forwards and not yet backwards.
    sources: Vec<Block>,
}

impl<'a> Recurrence<'a> {
    /// Room for the rates of these steps' nodes.
    pub(super) fn room(units: usize, steps: &[Range<usize>]) -> Rows<f32> {
        let nodes: usize = steps.iter().map(|step| step.len().next_multiple_of(BLOCK)).sum();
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
            directions: Columns::of(directions),
            readers: Columns::of(readers),
            d_directions: Columns::zeros(units, directions.ncols()),
            d_readers: Columns::zeros(units, readers.ncols()),
            d_states: Rows::new(units.div_ceil(LANES) * BLOCK),
            rates,
            sources: Vec::new(),
        }
    }

    fn source_count(&self) -> usize {
        self.directions.values.len() / self.directions.width
    }

    /// Where the `rates` are of the block whose sources came last.
    fn rates_of_last_block(&self) -> Range<usize> {
        let length = BLOCK * self.directions.width;
        let end = self.sources.len() / self.source_count() * length;
        end - length..end
    }

    /// Sets `read` to Nᵀ tanh(D z) at the next step's `nodes`. It and the `sources` z have a row for each node.
    pub(super) fn forward(&mut self, nodes: Range<usize>, sources: &Mat<f64>, read: &mut Mat<f64>) {
        Arch::new().dispatch(Forward { pass: self, nodes, sources, read });
    }

    /// Takes `d_read` back through the last step that went [`forward`](Self::forward), to the weights and to the latent
    /// variables, which are the first sources.
    pub(super) fn backward(
        &mut self,
        nodes: Range<usize>,
        d_read: &Mat<f64>,
        d_latents: &mut Mat<f64>,
    ) {
        Arch::new().dispatch(Backward { pass: self, nodes, d_read, d_latents });
    }

    /// The derivatives by D and by N, over all steps.
    pub(super) fn slopes(&self) -> [Mat<f64>; 2] {
        [&self.d_directions, &self.d_readers].map(|columns| columns.to_matrix(self.units))
    }
}

struct Forward<'a, 'b> {
    pass: &'a mut Recurrence<'b>,
    nodes: Range<usize>,
    sources: &'a Mat<f64>,
    read: &'a mut Mat<f64>,
}

impl WithSimd for Forward<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let pass = self.pass;
        for nodes in blocks(self.nodes) {
            let first = pass.sources.len();
            gather(self.sources, &nodes, &mut pass.sources);
            let range = pass.rates_of_last_block();
            let rates = &mut pass.rates[range];
            for (place, states) in by_place::<S>(rates).iter_mut().enumerate() {
                *states = combine(simd, &pass.directions, place, &pass.sources[first..]);
            }
            for rate in rates.iter_mut() {
                *rate = fast_tanh(*rate);
            }
            project(simd, by_place::<S>(rates), &pass.readers, &nodes, self.read);
        }
    }
}

struct Backward<'a, 'b> {
    pass: &'a mut Recurrence<'b>,
    nodes: Range<usize>,
    d_read: &'a Mat<f64>,
    d_latents: &'a mut Mat<f64>,
}

impl WithSimd for Backward<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let pass = self.pass;
        let mut d_read = Vec::new();
        for nodes in blocks(self.nodes).rev() {
            d_read.clear();
            gather(self.d_read, &nodes, &mut d_read);
            let first = pass.sources.len() - pass.source_count();
            let range = pass.rates_of_last_block();
            let all_rates = by_place::<S>(&mut pass.rates[range]);
            let d_states = by_place::<S>(&mut pass.d_states);
            for (place, (d_states, rates)) in d_states.iter_mut().zip(all_rates).enumerate() {
                accumulate(simd, &mut pass.d_readers, place, &d_read, *rates);
                let mut own = combine(simd, &pass.readers, place, &d_read);
                for node in 0..BLOCK {
                    let square = simd.mul_f32s(rates[node], rates[node]);
                    own[node] =
                        simd.mul_f32s(own[node], simd.sub_f32s(simd.splat_f32s(1.0), square));
                }
                accumulate(simd, &mut pass.d_directions, place, &pass.sources[first..], own);
                *d_states = own;
            }
            project(simd, d_states, &pass.directions, &nodes, self.d_latents);
            pass.sources.truncate(first);
        }
    }
}

fn blocks(nodes: Range<usize>) -> impl DoubleEndedIterator<Item = Range<usize>> {
    nodes.clone().step_by(BLOCK).map(move |first| first..nodes.end.min(first + BLOCK))
}

/// A *place* is one vector of units.
#[inline(always)]
fn by_place<S: Simd>(values: &mut [f32]) -> &mut [[S::f32s; BLOCK]] {
    S::as_mut_simd_f32s(values).0.as_chunks_mut().0
}

/// Appends the values of each column at `nodes`, filled up with zeros.
#[inline(always)]
fn gather(matrix: &Mat<f64>, nodes: &Range<usize>, blocks: &mut Vec<Block>) {
    for column in 0..matrix.ncols() {
        let values = &matrix.col_as_slice(column)[nodes.clone()];
        blocks.push(match values.first_chunk::<BLOCK>() {
            Some(whole) => whole.map(|value| value as f32),
            None => std::array::from_fn(|node| values.get(node).map_or(0.0, |&value| value as f32)),
        });
    }
}

/// For each node, the sum of the `columns` at one place, each times the node's weight.
#[inline(always)]
fn combine<S: Simd>(
    simd: S,
    columns: &Columns,
    place: usize,
    weights: &[Block],
) -> [S::f32s; BLOCK] {
    let (vectors, _) = S::as_simd_f32s(&columns.values);
    let mut sums = [simd.splat_f32s(0.0); BLOCK];
    for (column, weights) in weights.iter().enumerate() {
        let vector = vectors[column * (columns.width / S::F32_LANES) + place];
        for node in 0..BLOCK {
            sums[node] = simd.mul_add_e_f32s(simd.splat_f32s(weights[node]), vector, sums[node]);
        }
    }
    sums
}

/// The reverse of [`combine`]: adds to each of the `columns` the nodes' `values`, each times its weight.
#[inline(always)]
fn accumulate<S: Simd>(
    simd: S,
    columns: &mut Columns,
    place: usize,
    weights: &[Block],
    values: [S::f32s; BLOCK],
) {
    let (vectors, _) = S::as_mut_simd_f32s(&mut columns.values);
    for (column, weights) in weights.iter().enumerate() {
        let total = &mut vectors[column * (columns.width / S::F32_LANES) + place];
        // In one sum, each addition would wait for the last.
        let mut sums = [*total, simd.splat_f32s(0.0)];
        for node in 0..BLOCK {
            let weight = simd.splat_f32s(weights[node]);
            sums[node % 2] = simd.mul_add_e_f32s(weight, values[node], sums[node % 2]);
        }
        *total = simd.add_f32s(sums[0], sums[1]);
    }
}

/// Sets the rows `nodes` of `products` to the inner products of their `values` with the first of the `columns`.
#[inline(always)]
fn project<S: Simd>(
    simd: S,
    values: &[[S::f32s; BLOCK]],
    columns: &Columns,
    nodes: &Range<usize>,
    products: &mut Mat<f64>,
) {
    let (vectors, _) = S::as_simd_f32s(&columns.values);
    for (column, vectors) in vectors.chunks_exact(values.len()).take(products.ncols()).enumerate() {
        let mut sums = [simd.splat_f32s(0.0); BLOCK];
        for (&vector, values) in vectors.iter().zip(values) {
            for node in 0..BLOCK {
                sums[node] = simd.mul_add_e_f32s(vector, values[node], sums[node]);
            }
        }
        for (product, sum) in products.col_as_slice_mut(column)[nodes.clone()].iter_mut().zip(sums)
        {
            *product = simd.reduce_sum_f32s(sum).into();
        }
    }
}
