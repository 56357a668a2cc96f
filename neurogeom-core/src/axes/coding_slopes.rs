//! Coding axes by regression on single trials, for numbers whose levels differ between sessions or do not repeat.

use itertools::Itertools;

use super::coding_moments::{Jackknife, MOST_BLOCKS};
use crate::numerics::{axpy, principal_axes, product};
use crate::{Conditions, Error, Matrix, Population, Result};

/// The terms of the regression: a slope for each axis, and then an intercept for each context.
pub(super) struct Terms {
    pub(super) names: Vec<String>,
    /// Conditions × terms.
    values: Matrix,
}

impl Terms {
    /// `slopes` has a row for each axis, with its centred regressor in each condition.
    pub(super) fn new(names: Vec<String>, slopes: &Matrix, context_of: &[usize]) -> Self {
        let contexts = context_of.iter().max().map_or(1, |last| last + 1);
        let values = Matrix::build(context_of.len(), names.len() + contexts, |condition, term| {
            match term.checked_sub(names.len()) {
                None => slopes[(term, condition)],
                Some(context) => f64::from(context_of[condition] == context),
            }
        });
        Self { names, values }
    }
}

/// XᵀX beside XᵀY, for the terms X and the activity Y of some trials: terms × (terms + units).
type Sums = Matrix;

pub(super) struct Slopes {
    axes: usize,
    /// For each session and block.
    sums: Vec<Vec<Sums>>,
}

impl Slopes {
    /// Without `blocks` of trials that are alike, trials are dealt to blocks in turn.
    pub(super) fn of(
        population: &Population,
        bin: usize,
        conditions: &Conditions,
        terms: &Terms,
        blocks: Option<&[Vec<usize>]>,
    ) -> Self {
        let count = blocks
            .and_then(|blocks| blocks.iter().flatten().max())
            .map_or(MOST_BLOCKS, |last| (last + 1).min(MOST_BLOCKS));
        let width = terms.values.ncols();
        let mut sums = Vec::new();
        for (index, session) in population.sessions().iter().enumerate() {
            let mut own = vec![Matrix::zeros(width, width + session.unit_count()); count];
            for (trial, &condition) in conditions.labels(index).iter().enumerate() {
                let block = blocks.map_or(trial, |blocks| blocks[index][trial]) % count;
                let values = terms.values.row(condition);
                for (row, &value) in own[block].rows_mut().zip(values) {
                    axpy(&mut row[..width], value, values);
                    axpy(&mut row[width..], value, session.bins()[bin].row(trial));
                }
            }
            sums.push(own);
        }
        Self { axes: terms.names.len(), sums }
    }

    /// # Errors
    /// If in some session the variables do not vary apart from each other.
    pub(super) fn check(&self, population: &Population) -> Result<()> {
        for (own, session) in self.sums.iter().zip(population.sessions()) {
            if solved(&total(own, &[])).is_none() {
                return Err(Error::InvalidData(format!(
                    "in session `{}` the variables are constant, or determine each other; leave it out by \
                     selecting trials",
                    session.name()
                )));
            }
        }
        Ok(())
    }
}

impl Jackknife for Slopes {
    fn block_count(&self) -> usize {
        self.sums[0].len()
    }

    /// A session that needs those blocks keeps its slopes.
    fn axes_without(&self, blocks: &[usize]) -> Matrix {
        let mut axes = vec![Vec::new(); self.axes];
        for own in &self.sums {
            let fitted = solved(&total(own, blocks)).or_else(|| solved(&total(own, &[])));
            let fitted = fitted
                .unwrap_or_else(|| Matrix::zeros(own[0].nrows(), own[0].ncols() - own[0].nrows()));
            for (axis, slopes) in axes.iter_mut().zip(fitted.rows()) {
                axis.extend_from_slice(slopes);
            }
        }
        Matrix::raw(self.axes, axes[0].len(), axes.concat())
    }
}

fn total(blocks: &[Sums], without: &[usize]) -> Sums {
    let mut total = Matrix::zeros(blocks[0].nrows(), blocks[0].ncols());
    for (_, block) in blocks.iter().enumerate().filter(|(index, _)| !without.contains(index)) {
        axpy(total.as_mut_slice(), 1.0, block.as_slice());
    }
    total
}

/// (XᵀX)⁻¹ XᵀY, unless the terms depend on each other.
fn solved(sums: &Sums) -> Option<Matrix> {
    let terms = sums.nrows();
    let scales = (0..terms)
        .map(|term| sums[(term, term)].max(f64::MIN_POSITIVE).sqrt().recip())
        .collect_vec();
    let correlations = Matrix::build(terms, terms, |a, b| sums[(a, b)] * scales[a] * scales[b]);
    let (squares, axes) =
        principal_axes(&correlations).ok().filter(|(squares, _)| squares.len() == terms)?;
    let inverse = Matrix::build(terms, terms, |a, b| {
        let along = |axis: usize| axes[(axis, a)] * axes[(axis, b)] / squares[axis].sqrt();
        (0..terms).map(along).sum::<f64>() * scales[a] * scales[b]
    });
    Some(product(inverse.as_faer(), sums.as_faer().subcols(terms, sums.ncols() - terms)))
}
