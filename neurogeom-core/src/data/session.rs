//! The activity of units that were recorded together.

use std::sync::Arc;

use super::select::{Axis, Selectable, session_methods};
use super::{Matrix, Row, Table, ToMatrix, Value};
use crate::error::{Error, Result, check_size};

/// The activity of units recorded together: a trials × units matrix per time bin, with trial and
/// unit variables.
///
/// ```
/// use neurogeom_core::{Population, Session, Table};
///
/// let trials = Table::new().with("side", ["left", "right"])?;
/// let session = Session::new(&[[3.0, 0.0, 1.0], [7.0, 2.0, 0.0]], trials)?;
/// assert_eq!((session.trial_count(), session.unit_count()), (2, 3));
/// assert_eq!(Population::from(session).sessions().len(), 1);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Session {
    name: String,
    /// Shared, since selections and analyses clone sessions freely.
    bins: Arc<[Matrix]>,
    trials: Table,
    units: Table,
}

impl Session {
    /// A session without a time axis.
    ///
    /// # Errors
    /// If the activity is empty or not finite, or `trials` does not have a row per row of it.
    pub fn new(activity: &(impl ToMatrix + ?Sized), trials: Table) -> Result<Self> {
        Self::from_bins(vec![activity.to_matrix()?.into_owned()], trials)
    }

    /// A session with one trials × units matrix per time bin.
    ///
    /// # Errors
    /// If there are no bins, trials or units, the bins differ in shape, or `trials` does not have a
    /// row per trial.
    pub fn from_bins(bins: Vec<Matrix>, trials: Table) -> Result<Self> {
        let (nrows, ncols) = bins.first().map_or((0, 0), |bin| (bin.nrows(), bin.ncols()));
        if nrows == 0 || ncols == 0 {
            return Err(Error::InvalidData(format!(
                "the activity is empty: {nrows} trials, {ncols} units, {} time bins",
                bins.len()
            )));
        }
        for bin in &bins {
            check_size("trials in every time bin", nrows, bin.nrows())?;
            check_size("units in every time bin", ncols, bin.ncols())?;
        }
        trials.check_rows("rows of the trial table, one per row of the activity", nrows)?;
        Ok(Self { name: "0".into(), bins: bins.into(), trials, units: Table::new() })
    }

    session_methods!();

    /// The trials × units activity in each time bin. Without a time axis there is one.
    pub fn bins(&self) -> &[Matrix] {
        &self.bins
    }

    /// The number of trials.
    pub fn trial_count(&self) -> usize {
        self.bins[0].nrows()
    }

    /// The number of units.
    pub fn unit_count(&self) -> usize {
        self.bins[0].ncols()
    }

    /// The same trials and units with other activity, which the caller keeps to their number.
    pub(crate) fn holding(&self, bins: Vec<Matrix>) -> Self {
        Self {
            name: self.name.clone(),
            bins: bins.into(),
            trials: self.trials.clone(),
            units: self.units.clone(),
        }
    }

    /// The same activity with other trial variables, which the caller keeps to a row per trial.
    pub(crate) fn relabelled(&self, trials: Table) -> Self {
        Self { trials, ..self.clone() }
    }

    pub(super) fn add_trial_variable<V: Into<Value>>(
        &mut self,
        name: &str,
        value: impl FnMut(Row<'_>) -> V,
    ) -> Result<()> {
        let values = (0..self.trial_count()).map(|trial| self.trials.row(trial)).map(value);
        self.trials = self.trials.clone().with(name, values)?;
        Ok(())
    }

    /// The activity summed over the given bins.
    pub(crate) fn sum(&self, bins: impl IntoIterator<Item = usize>) -> Matrix {
        let mut total = Matrix::zeros(self.trial_count(), self.unit_count());
        for bin in bins {
            let pairs = total.as_mut_slice().iter_mut().zip(self.bins[bin].as_slice());
            for (sum, value) in pairs {
                *sum += value;
            }
        }
        total
    }

    /// For each unit, whether it differs between trials in any bin.
    pub(crate) fn varying_units(&self) -> Vec<bool> {
        let mut varies = vec![false; self.unit_count()];
        for bin in self.bins() {
            for row in bin.rows() {
                if !varies.contains(&false) {
                    return varies;
                }
                let differs = row.iter().zip(bin.row(0)).map(|(value, first)| value != first);
                for (varies, differs) in varies.iter_mut().zip(differs) {
                    *varies |= differs;
                }
            }
        }
        varies
    }
}

impl Selectable for Session {
    fn table(&self, axis: Axis) -> &Table {
        if axis == Axis::Trials { &self.trials } else { &self.units }
    }

    fn len(&self, axis: Axis) -> usize {
        if axis == Axis::Trials { self.trial_count() } else { self.unit_count() }
    }

    fn take(&self, axis: Axis, kept: &[usize]) -> Self {
        match axis {
            Axis::Trials => Self {
                trials: self.trials.select_rows(kept),
                ..self.holding(self.bins.iter().map(|bin| bin.select_rows(kept)).collect())
            },
            Axis::Units => Self {
                units: self.units.select_rows(kept),
                ..self.holding(self.bins.iter().map(|bin| bin.select_columns(kept)).collect())
            },
        }
    }

    fn take_both(&self, trials: &[usize], units: &[usize]) -> Self {
        Self {
            name: self.name.clone(),
            bins: self.bins.iter().map(|bin| bin.select(trials.iter().copied(), units)).collect(),
            trials: self.trials.select_rows(trials),
            units: self.units.select_rows(units),
        }
    }
}
