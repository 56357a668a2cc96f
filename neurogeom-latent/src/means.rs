//! The means of some trials in each cell and bin, and their noise.

use faer::{Col, Mat, MatRef};
use itertools::Itertools;
use neurogeom_core::{Conditions, Population, Result};
use neurogeom_stats::numerics::axpy;

use crate::cells::Cells;

/// For each session, some of its trials, each with its condition among the engine's.
#[derive(Debug, Clone)]
pub(crate) struct Trials(pub(crate) Vec<Vec<(usize, usize)>>);

/// The cells that the engine's conditions belong to. They stay the same under any relabelling within sessions.
pub(crate) struct Grouping {
    pub(crate) cells: Cells,
    /// For each session and condition.
    cell_of: Vec<Vec<Option<usize>>>,
}

impl Trials {
    pub(crate) fn all(conditions: &Conditions) -> Self {
        Self(
            (0..conditions.session_count())
                .map(|session| conditions.labels(session).iter().copied().enumerate().collect())
                .collect(),
        )
    }

    /// Deals the trials of each cell to two sets. `is_second` is given the session, the cell and a trial's place in it.
    pub(crate) fn split(
        &self,
        grouping: &Grouping,
        is_second: impl Fn(usize, usize, usize) -> bool,
    ) -> [Self; 2] {
        let mut sets = [Vec::new(), Vec::new()];
        for (session, trials) in self.0.iter().enumerate() {
            let outside = grouping.cells.count();
            let mut seen = vec![0; outside + 1];
            let (second, first) = trials.iter().partition(|&&(_, condition)| {
                let cell = grouping.cell(session, condition).unwrap_or(outside);
                seen[cell] += 1;
                is_second(session, cell, seen[cell] - 1)
            });
            sets[0].push(first);
            sets[1].push(second);
        }
        sets.map(Self)
    }

    /// Alternate trials of each cell.
    pub(crate) fn halves(&self, grouping: &Grouping) -> [Self; 2] {
        self.split(grouping, |_, _, place| place % 2 == 1)
    }
}

impl Grouping {
    pub(crate) fn new(
        cells: Cells,
        population: &Population,
        conditions: &Conditions,
    ) -> Result<Self> {
        let mut cell_of = Vec::new();
        for (index, session) in population.sessions().iter().enumerate() {
            let mut own = vec![None; conditions.count()];
            for (cell, &condition) in
                cells.of_trials(session)?.into_iter().zip(conditions.labels(index))
            {
                own[condition] = cell;
            }
            cell_of.push(own);
        }
        Ok(Self { cells, cell_of })
    }

    fn cell(&self, session: usize, condition: usize) -> Option<usize> {
        self.cell_of[session][condition]
    }

    /// One session's trials that are in a cell, each with that cell.
    pub(crate) fn placed(&self, trials: &Trials, session: usize) -> Vec<(usize, usize)> {
        trials.0[session]
            .iter()
            .filter_map(|&(trial, condition)| Some((trial, self.cell(session, condition)?)))
            .collect()
    }

    /// A row for each of the `bins` and then each cell, and a column for each unit. A cell that a session lacks gets
    /// the mean of its others.
    pub(crate) fn means(
        &self,
        population: &Population,
        trials: &Trials,
        bins: &[usize],
    ) -> Mat<f64> {
        let cells = self.cells.count();
        let mut means = Mat::zeros(bins.len() * cells, population.unit_count());
        let mut first = 0;
        for (index, session) in population.sessions().iter().enumerate() {
            let placed = self.placed(trials, index);
            let units = session.unit_count();
            for (place, &bin) in bins.iter().enumerate() {
                let own = cell_means(&session.bins()[bin], &placed, cells);
                for (unit, cell) in itertools::iproduct!(0..units, 0..cells) {
                    means[(place * cells + cell, first + unit)] = own[cell * units + unit];
                }
            }
            first += units;
        }
        means
    }

    /// The scatter of single trials about their means, over a cell's mean number of trials. As in the authors' toolbox,
    /// only units that were all recorded together share any. It is taken along the columns of `basis`, if there is one.
    pub(crate) fn noise(
        &self,
        population: &Population,
        trials: &Trials,
        bins: &[usize],
        basis: Option<MatRef<'_, f64>>,
    ) -> Mat<f64> {
        let residuals = |session: usize| {
            let cells = self.cells.count();
            let placed = self.placed(trials, session);
            let root = (cells as f64 / placed.len().max(1) as f64).sqrt();
            bins.iter().map(move |&bin| {
                let activity = &population.sessions()[session].bins()[bin];
                let means = cell_means(activity, &placed, cells);
                Mat::from_fn(placed.len(), activity.ncols(), |row, unit| {
                    let (trial, cell) = placed[row];
                    root * (activity[(trial, unit)] - means[cell * activity.ncols() + unit])
                })
            })
        };
        let size = basis.map_or(population.unit_count(), |basis| basis.ncols());
        let mut noise = Mat::zeros(size, size);
        if population.sessions().len() == 1 {
            for own in residuals(0) {
                let along = if let Some(basis) = basis { own * basis } else { own };
                noise += along.transpose() * &along;
            }
            return noise;
        }

        let mut squares = Col::<f64>::zeros(population.unit_count());
        let mut first = 0;
        for (index, session) in population.sessions().iter().enumerate() {
            for own in residuals(index) {
                for (unit, column) in own.col_iter().enumerate() {
                    squares[first + unit] += column.squared_norm_l2();
                }
            }
            first += session.unit_count();
        }
        if let Some(basis) = basis {
            return basis.transpose() * (squares.as_diagonal() * basis);
        }
        noise.diagonal_mut().column_vector_mut().copy_from(squares);
        noise
    }
}

/// Cells × units, row after row. A cell without trials gets the mean of the others.
pub(crate) fn cell_means(
    activity: &neurogeom_core::Matrix,
    placed: &[(usize, usize)],
    cells: usize,
) -> Vec<f64> {
    let units = activity.ncols();
    let mut counts = vec![0.0_f64; cells];
    let mut sums = vec![0.0; cells * units];
    for &(trial, cell) in placed {
        counts[cell] += 1.0;
        for (sum, value) in sums[cell * units..].iter_mut().zip(activity.row(trial)) {
            *sum += value;
        }
    }
    let filled = counts.iter().filter(|&&count| count > 0.0).count().max(1) as f64;
    let mut overall = vec![0.0; units];
    for (mean, count) in sums.chunks_mut(units).zip(&counts) {
        for value in mean.iter_mut() {
            *value /= count.max(1.0);
        }
        axpy(&mut overall, filled.recip(), mean);
    }
    for cell in counts.iter().positions(|&count| count == 0.0) {
        sums[cell * units..][..units].copy_from_slice(&overall);
    }
    sums
}
