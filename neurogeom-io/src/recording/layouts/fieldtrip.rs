//! FieldTrip's structures of spikes, and of sampled trials.

use itertools::Itertools;
use neurogeom_core::Table;

use crate::container::Node;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::epochs::{self, Epoch};
use crate::recording::join::UnitIds;
use crate::recording::realign::RECORDED;
use crate::recording::sessions::Tables;
use crate::recording::{ContinuousSpikes, Reader, Recording};
use crate::table::beside;

/// How far from a whole number of intervals a sample's time may be.
const JITTER: f64 = 0.25;

/// The time between samples, if those of all trials are evenly spaced alike.
fn interval(times: &[&[f64]], stated_rate: Option<f64>) -> Result<f64, String> {
    let measured = times
        .iter()
        .find(|own| own.len() > 1)
        .map(|own| (own[own.len() - 1] - own[0]) / (own.len() - 1) as f64);
    let is_even = |width: &f64| {
        let fits = |own: &&[f64]| {
            own.iter()
                .enumerate()
                .all(|(sample, time)| ((time - own[0]) / width - sample as f64).abs() < JITTER)
        };
        times.iter().all(fits)
    };
    let mut candidates = stated_rate.map(f64::recip).into_iter().chain(measured);
    candidates
        .find(is_even)
        .ok_or_else(|| "the samples in `time` are not evenly spaced; resample them".into())
}

/// The trials, and the time between their samples.
fn sampled_trials(node: &mut Node) -> Result<(Vec<Epoch>, f64), String> {
    let trials = node.take("trial").ok_or("there is no `trial`")?;
    let times: Option<Vec<&[f64]>> = match node.get("time") {
        Some(Node::Cells(_, cells)) => cells.iter().map(Node::vector).collect(),
        other => other.and_then(Node::vector).map(|shared| vec![shared]),
    };
    let times = times
        .filter(|all| !all.is_empty() && all.iter().all(|own| !own.is_empty()))
        .ok_or("`time` must hold each sample's time")?;
    let width = interval(&times, node.number("fsample"))?;
    let mut all = Vec::new();
    match trials {
        Node::Cells(_, cells) if cells.len() == times.len() => {
            for (cell, own) in cells.into_iter().zip(&times) {
                all.push(Epoch { start: own[0], values: cell.into_array()? });
            }
        }
        Node::Numbers(array) => match node.get("dimord") {
            Some(Node::Text(order)) if order.concat() != "rpt_chan_time" => {
                return Err(format!(
                    "`dimord` is {}, and only rpt_chan_time is read",
                    order.concat()
                ));
            }
            _ => all = epochs::of_array(&array, times[0][0]),
        },
        _ => return Err("`trial` and `time` must have a cell for each trial".into()),
    }
    if all
        .iter()
        .zip(times.iter().cycle())
        .any(|(epoch, own)| epoch.values.shape.get(1) != Some(&own.len()))
    {
        return Err("each trial must be channels × samples, with a `time` for each sample".into());
    }
    Ok((all, width))
}

impl Reader {
    /// Raw or time-locked data: `trial` holds channels × samples, and `time` when each was taken.
    pub(super) fn field_trip_epochs(
        &self,
        mut node: Node,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let fail = |problem: String| Error::format(&self.path, problem);
        let (epochs, width) = sampled_trials(&mut node).map_err(fail)?;
        let labels = node
            .get("label")
            .and_then(Node::column)
            .ok_or_else(|| fail("`label` must be a name per channel".into()))?;
        let units = Table::new().with("unit", labels).in_file(&self.path)?;
        let mut trials = Table::new();
        if let Some(info) =
            node.get("trialinfo").filter(|_| self.trials.is_none() && !epochs.is_empty())
        {
            trials = trial_info(info, epochs.len())
                .ok_or_else(|| fail("`trialinfo` must have a row per trial".into()))?;
        }
        let tables = self.with_given(Tables { trials, units }, UnitIds::Rows, None, warnings)?;
        self.epochs(&epochs, Some(width), tables, warnings)
    }

    /// `time` and `trial` hold each spike's time in its trial, and that trial's number from 1. Without them
    /// there is only `timestamp`, in ticks of a running clock.
    pub(super) fn field_trip_spikes(
        &self,
        node: &Node,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let fail = |problem: &str| Error::format(&self.path, problem);
        let per_unit = |name: &str| match node.get(name) {
            Some(Node::Cells(_, cells)) => {
                cells.iter().map(Node::vector).collect::<Option<Vec<_>>>()
            }
            _ => None,
        };
        let labels = node
            .get("label")
            .and_then(Node::column)
            .ok_or_else(|| fail("`label` must be a name per unit"))?;
        let units = Table::new().with("unit", labels).in_file(&self.path)?;
        let (Some(times), Some(numbers), Some(Node::Numbers(bounds))) =
            (per_unit("time"), per_unit("trial"), node.get("trialtime"))
        else {
            let stamps = per_unit("timestamp")
                .ok_or_else(|| fail("`timestamp` must be a vector per unit"))?;
            let stated = node.get("hdr").and_then(|header| {
                let number = |name| header.get(name)?.vector()?.first().copied();
                Some(number("Fs")? * number("TimeStampPerSample")?)
                    .filter(|rate| rate.is_finite() && *rate > 0.0)
            });
            let mut clock = self.clock;
            clock.sample_rate = clock.sample_rate.or(stated);
            let tables = self.with_given(
                Tables { trials: Table::new(), units },
                UnitIds::OfFile,
                None,
                warnings,
            )?;
            let trains = stamps.into_iter().map(<[f64]>::to_vec).collect();
            return ContinuousSpikes::new(&self.path, trains, tables, clock, warnings)
                .map(Recording::Continuous);
        };
        let [trial_count @ (1..), 2] = bounds.shape[..] else {
            return Err(fail("`trialtime` must have a start and an end per trial"));
        };
        let unit_count = units.nrows();
        if times.len() != unit_count
            || !times.iter().map(|own| own.len()).eq(numbers.iter().map(|own| own.len()))
        {
            return Err(fail("`label`, `time` and `trial` do not fit one another"));
        }
        self.limits
            .budget()
            .spend(trial_count as u64, 32 * unit_count as u64)
            .map_err(|problem| fail(&problem))?;
        let mut trains = vec![Vec::new(); trial_count * unit_count];
        for (unit, (times, numbers)) in times.iter().zip(&numbers).enumerate() {
            for (&time, &number) in times.iter().zip(*numbers) {
                if !(1.0..=trial_count as f64).contains(&number) {
                    return Err(fail(&format!(
                        "a spike is on trial {number}, but `trialtime` has {trial_count} trials"
                    )));
                }
                trains[(number as usize - 1) * unit_count + unit].push(time);
            }
        }
        if !bounds.values.chunks(2).all_equal() {
            let start = bounds.values.iter().step_by(2).copied().fold(f64::NAN, f64::max);
            let end = bounds.values[1..].iter().step_by(2).copied().fold(f64::NAN, f64::min);
            warnings.add(
                &self.path,
                format!(
                    "the trials differ in `trialtime`; only {start} to {end} s was recorded on all"
                ),
            );
        }
        let mut trials = Table::new();
        if let Some(info) = node.get("trialinfo") {
            trials = trial_info(info, trial_count)
                .ok_or_else(|| fail("`trialinfo` must have a row per trial"))?;
        }
        let mut tables =
            self.with_given(Tables { trials, units }, UnitIds::OfFile, None, warnings)?;
        if tables.trials.nrows() == 0 {
            tables.trials = Table::new().with("trial", 0..trial_count).in_file(&self.path)?;
        }
        // A table of another length is refused below, with the cause.
        if tables.trials.nrows() == trial_count {
            let edges = |end: usize| bounds.values[end..].iter().step_by(2);
            let recorded = Table::new()
                .with(RECORDED[0], edges(0))
                .and_then(|own| own.with(RECORDED[1], edges(1)));
            tables.trials =
                recorded.and_then(|own| beside(tables.trials, &own)).in_file(&self.path)?;
        }
        self.aligned_trains(&trains, [trial_count, unit_count], tables, warnings)
            .map(Recording::Spikes)
    }
}

/// A table's variables, or a matrix's columns as `trialinfo_1`, `trialinfo_2` and so on.
fn trial_info(info: &Node, trials: usize) -> Option<Table> {
    let Node::Numbers(matrix) = info else {
        return info.to_table("trialinfo", Some(trials)).ok().map(|(table, _)| table);
    };
    let width = matrix.values.len() / trials;
    if matrix.values.len() != width * trials || (width > 0 && matrix.shape[0] != trials) {
        return None;
    }
    let mut table = Table::new();
    for column in 0..width.min(1000) {
        table = table
            .with(
                &format!("trialinfo_{}", column + 1),
                matrix.values[column..].iter().step_by(width),
            )
            .ok()?;
    }
    Some(table)
}
