//! Kilosort and phy folders.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::clock::Clock;
use super::folder::Folder;
use super::join::joined;
use super::sessions::Tables;
use super::{ContinuousSpikes, Reader};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::table;

impl Reader {
    pub(super) fn read_kilosort(
        &self,
        folder: &Folder<'_>,
        times: &Path,
        mut tables: Tables,
        warnings: &mut Warnings,
    ) -> Result<ContinuousSpikes> {
        let fail = |problem: &str| Error::format(&self.path, problem);
        let sample_rate = match (self.clock.sample_rate, folder.file("params.py")) {
            (Some(rate), _) => rate,
            (None, Some(params)) => sample_rate(&table::read_text(
                params,
                self.limits,
                &mut Warnings::default(),
            )?)
            .ok_or_else(|| {
                Error::format(
                    params,
                    "`sample_rate` is not set to a plain positive number; give the sample rate",
                )
            })?,
            (None, None) => return Err(fail("there is no params.py; give the sample rate")),
        };
        let clusters = folder
            .file("spike_clusters.npy")
            .or(folder.file("spike_templates.npy"))
            .ok_or_else(|| fail("there is no spike_clusters.npy"))?;
        let (times, clusters) = (
            crate::container::npy::read(times, self.limits)?.values,
            crate::container::npy::read(clusters, self.limits)?.values,
        );
        if times.len() != clusters.len() {
            return Err(fail(&format!(
                "there are {} spike times but {} cluster ids",
                times.len(),
                clusters.len()
            )));
        }
        if !times.iter().chain(&clusters).all(|&value| value == (value as i64) as f64) {
            return Err(fail(
                "spike times and cluster ids must be whole numbers: samples, not seconds",
            ));
        }
        let mut trains = BTreeMap::<i64, Vec<f64>>::new();
        clusters
            .into_iter()
            .zip(times)
            .for_each(|(cluster, time)| trains.entry(cluster as i64).or_default().push(time));

        let ids = trains.keys().map(|&id| Value::from(id as f64)).collect_vec();
        let mut units = Table::new().with("unit", &ids).in_file(&self.path)?;
        if tables.units.nrows() > 0 {
            units = joined(&units, &tables.units, &self.path)?;
        }
        for path in folder.cluster_tables() {
            // phy writes only a header until something is labelled.
            if table::read_text(path, self.limits, &mut Warnings::default())?
                .trim()
                .contains(['\n', '\r'])
            {
                units = joined(&units, &table::variables(path, self.limits, warnings)?, path)?;
            }
        }
        if folder.file("cluster_group.tsv").is_some()
            && !units
                .levels("group")
                .is_ok_and(|groups| groups.iter().any(|group| !group.is_missing()))
        {
            warnings.add(
                &self.path,
                "cluster_group.tsv labels no cluster, so none is left out as noise",
            );
        }
        let is_noise = |row: usize| {
            units
                .column("group")
                .is_ok_and(|groups| groups[row].to_string().eq_ignore_ascii_case("noise"))
        };
        let kept = (0..ids.len()).filter(|&row| self.keep_noise || !is_noise(row)).collect_vec();
        if kept.is_empty() {
            return Err(fail("there are no spikes, or only noise clusters"));
        }
        if kept.len() < ids.len() {
            warnings.add(
                &self.path,
                format!("left out {} cluster(s) labelled noise", ids.len() - kept.len()),
            );
        }
        tables.units = units.select_rows(&kept);
        let trains = trains
            .into_values()
            .enumerate()
            .filter(|(row, _)| kept.binary_search(row).is_ok())
            .map(|(_, train)| train)
            .collect();
        ContinuousSpikes::new(
            &self.path,
            trains,
            tables,
            Clock { sample_rate: Some(sample_rate), ..self.clock },
            warnings,
        )
    }
}

/// The last assignment to `sample_rate`. The script is never run.
fn sample_rate(script: &str) -> Option<f64> {
    let assignments = script.lines().filter_map(|line| line.split('#').next()?.split_once('='));
    let (_, value) = assignments.rev().find(|(name, _)| name.trim() == "sample_rate")?;
    value.trim().replace('_', "").parse().ok().filter(|rate: &f64| rate.is_finite() && *rate > 0.0)
}
