//! Activity with gaps, which a selection may leave out.

use std::path::{Path, PathBuf};

use neurogeom_core::Population;

use super::sessions::Tables;
use super::{Recording, activity};
use crate::Array;
use crate::error::{Error, Result};
use crate::loaded::Warnings;

/// Activity in which some values are NaN, infinite or empty. It becomes a [`Population`] once the
/// trials, units or bins that hold them are left out. Only [`Reader::allow_gaps`](crate::Reader::allow_gaps) gives one.
///
/// ```
/// use neurogeom_io::{Reader, Recording};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("session.csv");
/// std::fs::write(&path, "good,n1,n2\n1,3,0\n0,,4\n1,2,5\n")?;
/// let (recording, _) = Reader::new(&path).unit_columns(["n*"]).allow_gaps(true).read()?.into_parts();
/// let Recording::Incomplete(activity) = recording else { unreachable!() };
/// assert!(activity.clone().complete().is_err());
/// let population = activity.select(|all| all.select_trials("good", [1]))?.complete()?;
/// assert_eq!(population.trial_count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct IncompleteActivity {
    path: PathBuf,
    /// Of the array in the file: units, and time bins.
    widths: (usize, usize),
    /// The units' names in the file's order, if they have any.
    names: Vec<String>,
    /// With 0 in the gaps.
    pub(super) values: Population,
    /// 0 where there is a value; elsewhere, one more than the gap's flat index in the array.
    pub(super) gaps: Population,
}

/// The activity of an array that may have gaps.
pub(crate) fn recording(
    path: &Path,
    mut array: Array,
    tables: Tables,
    warnings: &mut Warnings,
) -> Result<Recording> {
    if array.values.iter().all(|value| value.is_finite()) {
        return activity::population(path, array, tables, warnings).map(Recording::Activity);
    }
    let mut marks = vec![0.0; array.values.len()];
    for (index, value) in
        array.values.iter_mut().enumerate().filter(|(_, value)| !value.is_finite())
    {
        marks[index] = (index + 1) as f64;
        *value = 0.0;
    }
    let length = |axis: usize| array.shape.get(axis).copied().unwrap_or(1);
    let widths = (length(1), length(2));
    let marks = Array { shape: array.shape.clone(), values: marks };
    let ids = tables.units.column("unit").unwrap_or_default();
    let names = ids.iter().map(ToString::to_string).collect();
    let values = activity::population(path, array, tables.clone(), warnings)?;
    let gaps = activity::population(path, marks, tables, &mut Warnings::default())?;
    Ok(Recording::Incomplete(IncompleteActivity { path: path.into(), widths, names, values, gaps }))
}

impl IncompleteActivity {
    /// The activity, with 0 at each gap.
    pub fn values(&self) -> &Population {
        &self.values
    }

    /// The same trials, units and bins, with 0 where there is a value and a positive number at each gap.
    pub fn gaps(&self) -> &Population {
        &self.gaps
    }

    /// Applies a selection of trials, units or bins. It is called twice, and must not look at the activity.
    ///
    /// # Errors
    /// Those of `select`.
    pub fn select<E>(
        self,
        select: impl Fn(Population) -> Result<Population, E>,
    ) -> Result<Self, E> {
        Ok(Self { values: select(self.values)?, gaps: select(self.gaps)?, ..self })
    }

    /// The selected activity.
    ///
    /// # Errors
    /// If a gap is left. The error names its trial, unit and bin in the file.
    pub fn complete(self) -> Result<Population> {
        let bins = self.gaps.sessions().iter().flat_map(|session| session.bins());
        let marks = bins.flat_map(|bin| bin.as_slice()).filter(|&&mark| mark > 0.0);
        let Some(first) = marks.clone().copied().reduce(f64::min) else { return Ok(self.values) };
        let (units, bins) = self.widths;
        let index = (first as usize).saturating_sub(1);
        let in_bin = if bins > 1 { format!(", bin {}", index % bins) } else { String::new() };
        let trial = index / (units * bins);
        let unit = index / bins % units;
        let name = self.names.get(unit).map_or(String::new(), |name| format!(" (`{name}`)"));
        let problem = format!(
            "{} selected value(s) are NaN, infinite or empty, the first at trial {trial}, unit {unit}{name}{in_bin}, \
             counting from 0; select trials, units or times that leave them out, or fill them in",
            marks.count()
        );
        Err(Error::format(&self.path, problem))
    }
}
