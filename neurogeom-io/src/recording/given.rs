//! The tables that a reader is given, beside those of the recording.

use std::path::Path;

use neurogeom_core::Table;

use super::folder::Folder;
use super::join::{Author, Join, UnitIds};
use super::sessions::Tables;
use super::{Axis, Reader};
use crate::Array;
use crate::error::{InFile, Result};
use crate::loaded::Warnings;
use crate::table;

impl Reader {
    pub(crate) fn reading(&self, per_second: f64) -> table::Reading {
        table::Reading { limits: self.limits, per_second }
    }

    /// The reader's tables, or else those at these paths.
    pub(crate) fn tables(
        &self,
        trials: Option<&Path>,
        units: Option<&Path>,
        warnings: &mut Warnings,
    ) -> Result<Tables> {
        self.tables_of_lengths([trials, units], [None, None], warnings)
    }

    /// The reader's tables. From a file with vectors of several lengths, those that fit `array` are taken.
    pub(crate) fn tables_for(&self, array: &Array, warnings: &mut Warnings) -> Result<Tables> {
        let lengths = [Axis::Trials, Axis::Units].map(|axis| self.length_of(array, axis));
        self.tables_of_lengths([None, None], lengths, warnings)
    }

    /// The length of one of an array's axes, if it has that one.
    pub(crate) fn length_of(&self, array: &Array, axis: Axis) -> Option<usize> {
        let usual: &[Axis] = if self.has_frames() {
            &[Axis::Units, Axis::Time]
        } else {
            &[Axis::Trials, Axis::Units]
        };
        let axes = if self.axes.is_empty() { usual } else { &self.axes };
        array.shape.get(axes.iter().position(|&own| own == axis)?).copied()
    }

    fn tables_of_lengths(
        &self,
        fallbacks: [Option<&Path>; 2],
        lengths: [Option<usize>; 2],
        warnings: &mut Warnings,
    ) -> Result<Tables> {
        let mut read = |own: Option<&Path>, already_read: Option<&Table>, index: usize| match (
            own.and(already_read),
            own.or(fallbacks[index]),
        ) {
            (Some(table), _) => Ok(table.clone()),
            (None, Some(path)) if path.is_dir() => self.alf_trials(path, warnings),
            (None, Some(path)) => {
                let reading = self.reading(self.clock.events_per_second());
                table::variables_of_length(path, lengths[index], reading, warnings)
            }
            (None, None) => Ok(Table::new()),
        };
        Ok(Tables {
            trials: read(self.trials.as_deref(), self.given[0].as_ref(), 0)?,
            units: read(self.units.as_deref(), self.given[1].as_ref(), 1)?,
        })
    }

    /// As [`with_given`](Self::with_given), for a recording without trials.
    pub(crate) fn with_own_units(
        &self,
        units: Table,
        ids: UnitIds,
        folder: Option<&Folder<'_>>,
        warnings: &mut Warnings,
    ) -> Result<Tables> {
        self.with_given(Tables { trials: Table::new(), units }, ids, folder, warnings)
    }

    /// A recording's `own` tables, with the user's trial table in place of its own, and the user's unit table
    /// joined by id. They are the reader's, or else `trials.csv` and `units.csv` in `folder`.
    pub(crate) fn with_given(
        &self,
        mut own: Tables,
        ids: UnitIds,
        folder: Option<&Folder<'_>>,
        warnings: &mut Warnings,
    ) -> Result<Tables> {
        let in_folder = |stem: &str| folder.map_or(Ok(None), |folder| folder.table(stem));
        let units_in_folder = in_folder("units")?;
        let given = self.tables(in_folder("trials")?, units_in_folder, warnings)?;
        if given.trials.nrows() > 0 {
            own.trials = given.trials;
        }
        if let Some(path) = self.units.as_deref().or(units_in_folder) {
            let join = Join { units: &own.units, ids };
            own.units = if join.goes_by_position(&given.units) {
                table::beside(given.units, &own.units).in_file(path)?
            } else {
                join.with(&given.units, Author::User, path, warnings)?
            };
        }
        Ok(own)
    }
}
