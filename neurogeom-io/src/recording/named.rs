//! Recordings from the named parts of NWB, MATLAB and `.npz` files.

use itertools::Itertools;
use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table};

use super::clock::Clock;
use super::join::{joined, reordered};
use super::sessions::Tables;
use super::{Axis, ContinuousSpikes, Reader, Recording};
use crate::container::{self, Node, is_vector, nwb};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::source::Source;

impl Reader {
    pub(super) fn read_nwb(&self, source: &Source, warnings: &mut Warnings) -> Result<Recording> {
        if self.clock != Clock::default() {
            return Err(Error::format(
                &source.file,
                "NWB times are always in seconds; give no time unit or sample rate",
            ));
        }
        let units = source.parse(|| nwb::units(&source.file, self.limits))?;
        let mut tables = self.tables(None, None, warnings)?;
        if self.trials.is_none() {
            tables.trials = source
                .parse(|| nwb::intervals(&source.file, source.part.as_deref(), self.limits))?;
        }
        // The user's variables come first, matched to the file's units by id.
        tables.units = match &self.units {
            Some(path) => joined(
                &joined(
                    &Table::new()
                        .with("unit", units.table.column("unit").in_file(path)?)
                        .in_file(path)?,
                    &tables.units,
                    path,
                )?,
                &units.table,
                path,
            )?,
            None => units.table,
        };
        let clock = Clock { sample_rate: Some(1.0), unit: None };
        Ok(Recording::Continuous(
            ContinuousSpikes::new(&source.file, units.trains, tables, clock, warnings)?
                .observed_during(units.observed)
                .invalid_during(units.invalid),
        ))
    }

    pub(super) fn read_variable(
        &self,
        source: &Source,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let (node, tables) =
            (container::open(source, self.limits)?, self.tables(None, None, warnings)?);
        let Node::Cells(shape, cells) = node else {
            let array = node.into_array().map_err(|problem| Error::format(&self.path, problem))?;
            return self.activity(&self.path, array, tables, warnings);
        };
        let train = |cell: Node| {
            cell.vector().map(<[f64]>::to_vec).ok_or_else(|| {
                Error::format(
                    &self.path,
                    format!(
                        "each cell must be a vector of spike times, but one is {}",
                        cell.describe()
                    ),
                )
            })
        };
        let trains: Vec<_> = cells.into_iter().map(train).try_collect()?;
        if are_counts(&trains) {
            return Err(Error::format(
                &self.path,
                "the cells hold counts or rasters, not spike times; join them into one array, as with cell2mat",
            ));
        }
        warnings.extend(&self.path, reordered(&tables.units, "unit"));
        if is_vector(&shape) && self.axes.is_empty() {
            return ContinuousSpikes::new(&self.path, trains, tables, self.clock, warnings)
                .map(Recording::Continuous);
        }
        self.aligned_cells(&shape, &trains, tables, warnings).map(Recording::Spikes)
    }

    /// Cells of trial-aligned spike times, trials × units unless the axes say otherwise.
    fn aligned_cells(
        &self,
        shape: &[usize],
        trains: &[Vec<f64>],
        mut tables: Tables,
        warnings: &mut Warnings,
    ) -> Result<SpikeRecording> {
        let fail = |problem: String| Err(Error::format(&self.path, problem));
        let (trials, units, trial_step, unit_step) = match (shape, &self.axes[..]) {
            (&[trials, units], [] | [Axis::Trials, Axis::Units]) => (trials, units, 1, trials),
            (&[units, trials], [Axis::Units, Axis::Trials]) => (trials, units, units, 1),
            _ => {
                return fail(
                    "cells of spike times must be trials × units or units × trials".into(),
                );
            }
        };
        if trains.is_empty() {
            return fail("there are no cells".into());
        }
        warnings.extend(&self.path, reordered(&tables.trials, "trial"));
        if tables.trials.nrows() == 0 {
            tables.trials = Table::new().with("trial", 0..trials).in_file(&self.path)?;
        }
        for (what, rows, count) in
            [("trial", tables.trials.nrows(), trials), ("unit", tables.units.nrows(), units)]
        {
            if rows != 0 && rows != count {
                return fail(format!(
                    "the cells have {count} {what}s, but the {what} table has {rows} rows{}",
                    super::axes::suggestion(shape, what, rows)
                ));
            }
        }
        warnings.extend(
            &self.path,
            self.clock.doubt(trains.iter().flatten().copied(), super::spikes::LONGEST_TRIAL),
        );
        let session = |rows: super::sessions::SessionRows| {
            let cells =
                itertools::iproduct!(rows.trials.iter().enumerate(), rows.units.iter().enumerate());
            let spikes = cells.flat_map(|((trial, row), (unit, column))| {
                trains[row * trial_step + column * unit_step].iter().map(move |time| Spike {
                    trial,
                    unit,
                    time: time / self.clock.spikes_per_second(),
                })
            });
            SpikeSession::new(
                &spikes.collect_vec(),
                rows.units.len(),
                tables.trials.select_rows(&rows.trials),
            )?
            .with_name(rows.name)
            .with_units(tables.units.select_rows(&rows.units))
        };
        tables
            .sessions(&self.path, trials, units)?
            .into_iter()
            .map(session)
            .collect::<Result<Vec<_>, _>>()
            .and_then(SpikeRecording::from_sessions)
            .in_file(&self.path)
    }
}

/// Whether the cells are of one length and hold whole numbers that repeat, as spike times would not.
fn are_counts(cells: &[Vec<f64>]) -> bool {
    let repeats = |values: &Vec<f64>| {
        values.len() == 1
            || 2 * values.iter().map(|value| value.to_bits()).unique().count() <= values.len()
            || !values.is_sorted()
    };
    cells.len() > 1
        && cells.iter().map(Vec::len).all_equal()
        && !cells[0].is_empty()
        && cells.iter().flatten().all(|value| value.fract() == 0.0)
        && cells.iter().any(repeats)
}
