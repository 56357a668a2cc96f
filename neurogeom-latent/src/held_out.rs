//! The axes of all trials, and what those of half the trials find in the other half.

use faer::{Mat, MatRef};
use itertools::Itertools;
use neurogeom_core::{Error, Matrix, Result, Session};

use crate::algebra::{centred, column_means, explained, inner, less, to_matrix};
use crate::cells::Cells;
use crate::means::{Grouping, Trials};
use crate::methods::{Axis, Fitter};
use crate::projection::Share;
use crate::{Component, FittedAxes, Method, Projection};

/// The fit to all trials.
pub(crate) struct Whole {
    pub(crate) axes: Vec<Axis>,
    /// Each unit's mean over the cells and the fitting bins.
    pub(crate) centre: Vec<f64>,
    /// The share of the means' variance that each axis holds, and that all hold together.
    variances: Vec<f64>,
    pub(crate) cumulative_variance: f64,
}

/// Units × components.
fn side_by_side(axes: &[Axis], direction: fn(&Axis) -> &Mat<f64>) -> Mat<f64> {
    Mat::from_fn(axes[0].decoder.nrows(), axes.len(), |unit, axis| {
        direction(&axes[axis])[(unit, 0)]
    })
}

impl Whole {
    /// `scale` is what each unit was multiplied by.
    pub(crate) fn fitted_axes(&self, units: Vec<String>, scale: Vec<f64>) -> Result<FittedAxes> {
        Ok(FittedAxes {
            names: self.axes.iter().map(|axis| axis.name.clone()).collect(),
            centre: self
                .centre
                .iter()
                .zip(&scale)
                .map(|(centre, &scale)| if scale > 0.0 { centre / scale } else { 0.0 })
                .collect(),
            weights: to_matrix(side_by_side(&self.axes, |axis| &axis.decoder).transpose())?,
            encoders: to_matrix(side_by_side(&self.axes, |axis| &axis.encoder).transpose())?,
            units,
            scale,
        })
    }
}

impl Fitter<'_> {
    fn has_signs(&self) -> bool {
        !matches!(self.method, Method::Pca | Method::Demixed)
    }

    pub(crate) fn whole(&self, all: &Trials) -> Result<Whole> {
        let mut axes = self.axes(all, None)?;
        if axes.is_empty() {
            return Err(Error::InvalidData(
                "the means are the same in every condition and bin, so they have no axes".into(),
            ));
        }
        for axis in axes.iter_mut().filter(|_| !self.has_signs()) {
            // Most of a component's weight is positive, whichever sign the decomposition gave.
            if axis.encoder.col(0).iter().map(|weight| weight * weight.abs()).sum::<f64>() < 0.0 {
                axis.flip();
            }
        }
        let means = self.means(all);
        let centre = column_means(means.as_ref());
        let means = less(means, &centre);
        let decoders = side_by_side(&axes, |axis| &axis.decoder);
        let encoders = side_by_side(&axes, |axis| &axis.encoder);
        Ok(Whole {
            variances: axes.iter().map(|axis| axis.explained(means.as_ref())).collect(),
            cumulative_variance: explained(means.as_ref(), decoders.as_ref(), encoders.as_ref()),
            axes,
            centre,
        })
    }

    pub(crate) fn project(
        &self,
        axes: &[Axis],
        centre: &[f64],
        grouping: &Grouping,
        trials: &Trials,
    ) -> Result<Projection> {
        let sessions = self.population.sessions().iter().enumerate();
        self.project_sessions(
            axes,
            centre,
            &grouping.cells,
            sessions.map(|(index, own)| Some((own, grouping.placed(trials, index)))),
        )
    }

    /// `others` has any other trials of each session.
    pub(crate) fn project_others(
        &self,
        whole: &Whole,
        others: &[Option<Session>],
        shown: &[String],
    ) -> Result<Option<Projection>> {
        let present = others.iter().flatten().cloned().collect_vec();
        let cells = Cells::of(&present, shown, present.len().div_ceil(2))?;
        if cells.count() == 0 {
            return Ok(None);
        }
        let mut sessions = Vec::new();
        for session in others {
            let of_trials =
                session.as_ref().map(|own| cells.of_trials(own)).transpose()?.unwrap_or_default();
            let placed =
                of_trials.into_iter().enumerate().filter_map(|(trial, cell)| Some((trial, cell?)));
            sessions.push(session.as_ref().map(|own| (own, placed.collect())));
        }
        self.project_sessions(&whole.axes, &whole.centre, &cells, sessions.into_iter()).map(Some)
    }

    /// `sessions` stand in for the population's, each with its trials and their cells.
    fn project_sessions<'s>(
        &self,
        axes: &[Axis],
        centre: &[f64],
        cells: &Cells,
        sessions: impl Iterator<Item = Option<(&'s Session, Vec<(usize, usize)>)>>,
    ) -> Result<Projection> {
        let decoders = side_by_side(axes, |axis| &axis.decoder);
        let mut shares = Vec::new();
        let mut first = 0;
        for (units, given) in
            self.population.sessions().iter().map(Session::unit_count).zip(sessions)
        {
            let decoders = decoders.subrows(first, units);
            let origin =
                MatRef::from_row_major_slice(&centre[first..][..units], 1, units) * decoders;
            shares.extend(given.map(|(session, placed)| Share {
                session,
                placed,
                decoders,
                origin: origin.row(0).iter().copied().collect(),
            }));
            first += units;
        }
        Projection::of(cells.conditions(), axes.len(), self.population.bin_count(), &shares)
    }

    /// The axes of `trials` that stand for those of all trials. One that they lack is 0.
    fn counterparts(&self, trials: &Trials, whole: &[Axis]) -> Result<Vec<Axis>> {
        let found = self.axes(trials, Some(whole))?;
        let counterpart = |axis: &Axis| {
            let zero = || Mat::zeros(axis.decoder.nrows(), 1);
            let own = found.iter().find(|own| own.place == axis.place).cloned();
            let mut own =
                own.unwrap_or_else(|| Axis { decoder: zero(), encoder: zero(), ..axis.clone() });
            if !self.has_signs() && inner(own.encoder.as_ref(), axis.encoder.as_ref()) < 0.0 {
                own.flip();
            }
            own
        };
        Ok(whole.iter().map(counterpart).collect())
    }
}

/// Alternate trials of each cell, and the axes of the first half.
pub(crate) struct Halves<'a> {
    fitter: &'a Fitter<'a>,
    trials: [Trials; 2],
    axes: Vec<Axis>,
}

impl<'a> Halves<'a> {
    pub(crate) fn new(fitter: &'a Fitter<'a>, all: &Trials, whole: &[Axis]) -> Result<Self> {
        let trials = all.halves(fitter.grouping);
        Ok(Self { axes: fitter.counterparts(&trials[0], whole)?, fitter, trials })
    }

    /// For each axis, the product of its effects in the two halves in each bin, and then a 0.
    pub(crate) fn signal(&self) -> Result<Vec<f64>> {
        let bins = self.fitter.population.bin_count();
        let [first, second] =
            [self.fitter.effects(&self.trials[0])?, self.fitter.effects(&self.trials[1])?];
        let mut signal = Vec::new();
        for axis in &self.axes {
            if !first[axis.place.0].has_test() {
                signal.extend(vec![0.0; bins + 1]);
                continue;
            }
            let [first, second] =
                [&first, &second].map(|effects| effects[axis.place.0].along(&axis.decoder));
            let rows = first.nrows() / bins;
            // The axis's length says how well it fitted its own half, which is no evidence.
            let scale = axis.decoder.squared_norm_l2().max(f64::MIN_POSITIVE);
            signal.extend((0..bins).map(|bin| {
                inner(first.subrows(bin * rows, rows), second.subrows(bin * rows, rows)) / scale
            }));
            signal.push(0.0);
        }
        Ok(signal)
    }

    pub(crate) fn stability(&self) -> Result<Vec<(String, Matrix)>> {
        let bins = self.fitter.population.bin_count();
        let [first, second] =
            [self.fitter.effects(&self.trials[0])?, self.fitter.effects(&self.trials[1])?];
        let mut all = Vec::new();
        for (first, second) in first.iter().zip(&second).filter(|(own, _)| own.has_test()) {
            let mut products = Mat::<f64>::zeros(bins, bins);
            let mut squares = [vec![0.0; bins], vec![0.0; bins]];
            for unit in 0..self.fitter.population.unit_count() {
                let effects = [first.on_unit(unit), second.on_unit(unit)];
                let by_bin = effects.each_ref().map(|own| {
                    MatRef::from_column_major_slice(own.col_as_slice(0), own.nrows() / bins, bins)
                });
                products += by_bin[0].transpose() * by_bin[1];
                for (sums, own) in squares.iter_mut().zip(by_bin) {
                    for (sum, bin) in sums.iter_mut().zip(own.col_iter()) {
                        *sum += bin.squared_norm_l2();
                    }
                }
            }
            let cosine = |a: usize, b: usize| {
                products[(a, b)]
                    / (squares[0][a].sqrt() * squares[1][b].sqrt()).max(f64::MIN_POSITIVE)
            };
            let cosines = Matrix::from_fn(bins, bins, |a, b| (cosine(a, b) + cosine(b, a)) / 2.0)?;
            all.push((first.name.clone(), cosines));
        }
        Ok(all)
    }

    /// To give the halves' axes one sign, both would have to be looked at. So they take turns only if they have their
    /// own.
    pub(crate) fn projection(&self, shown: &Grouping, whole: &Whole) -> Result<Projection> {
        let second = self.fitter.project(&self.axes, &whole.centre, shown, &self.trials[1])?;
        if !self.fitter.has_signs() {
            return Ok(second);
        }
        let axes = self.fitter.counterparts(&self.trials[1], &whole.axes)?;
        second.mean_with(&self.fitter.project(&axes, &whole.centre, shown, &self.trials[0])?)
    }

    pub(crate) fn components(&self, whole: &Whole) -> Result<Vec<Component>> {
        let fitter = self.fitter;
        let means = less(fitter.means(&self.trials[1]), &whole.centre);
        let total = means.squared_norm_l2().max(f64::MIN_POSITIVE);
        let errors = |direction: &dyn Fn(&Axis) -> Mat<f64>| -> Result<Vec<f64>> {
            let axes = self
                .axes
                .iter()
                .map(|axis| Axis { decoder: direction(axis), ..axis.clone() })
                .collect_vec();
            let projected =
                fitter.project(&axes, &whole.centre, fitter.grouping, &self.trials[1])?;
            let squares = |errors: &Matrix| {
                errors
                    .rows()
                    .flat_map(|row| fitter.bins.iter().map(|&bin| row[bin].powi(2)))
                    .sum::<f64>()
            };
            Ok(projected.standard_errors().iter().map(squares).collect())
        };
        // With unit encoders, 2 (X d)·(X f) − ‖X d‖² = ‖X f‖² − ‖X (d − f)‖².
        let along_encoders = errors(&|axis| axis.encoder.clone())?;
        let missed = errors(&|axis| &axis.decoder - &axis.encoder)?;
        let mut components = Vec::new();
        for (index, (own, axis)) in self.axes.iter().zip(&whole.axes).enumerate() {
            let scores = centred(&means * &own.decoder);
            let size = scores.squared_norm_l2().max(f64::MIN_POSITIVE);
            components.push(Component {
                name: axis.name.clone(),
                variance: whole.variances[index],
                held_out_variance: own.explained(means.as_ref()),
                noise_variance: (along_encoders[index] - missed[index]) / total,
                shares: fitter
                    .terms
                    .iter()
                    .map(|term| {
                        (term.name.clone(), term.part_of(scores.as_ref()).squared_norm_l2() / size)
                    })
                    .collect(),
            });
        }
        Ok(components)
    }
}
