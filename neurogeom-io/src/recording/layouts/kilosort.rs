//! Kilosort and phy folders.

use std::path::Path;

use itertools::Itertools;
use neurogeom_core::Table;

use super::sorted::{are_whole, by_cluster};
use crate::container::npy;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::clock::Clock;
use crate::recording::folder::Folder;
use crate::recording::join::{Author, Join, UnitIds};
use crate::recording::sessions::Tables;
use crate::recording::{ContinuousSpikes, Reader};
use crate::table;

/// phy's own tables, the most authoritative first.
const PHY_TABLES: [&str; 3] = ["cluster_group.tsv", "cluster_groups.csv", "cluster_info.tsv"];

impl Reader {
    pub(crate) fn read_kilosort(
        &self,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<ContinuousSpikes> {
        let fail = |problem: &str| Error::format(&self.path, problem);
        let (times, per_second) = self.kilosort_times(folder, warnings)?;
        let clusters = folder.file("spike_clusters.npy").or(folder.file("spike_templates.npy"));
        let clusters = npy::read(
            clusters.ok_or_else(|| fail("there is no spike_clusters.npy"))?,
            self.limits,
        )?;
        let trains = by_cluster(&times, &clusters.values).map_err(|problem| fail(&problem))?;
        if trains.is_empty() {
            return Err(fail("there are no spikes"));
        }
        let ids =
            Table::new().with("unit", trains.keys().map(|&id| id as f64)).in_file(&self.path)?;
        let units = self.with_phy_labels(ids, folder, warnings)?;
        let tables = self.with_given(
            Tables { trials: Table::new(), units },
            UnitIds::Clusters,
            Some(folder),
            warnings,
        )?;
        let clock = Clock { sample_rate: Some(per_second), ..self.clock };
        let spikes = ContinuousSpikes::new(
            &self.path,
            trains.into_values().collect(),
            tables,
            clock,
            warnings,
        )?;
        self.without_noise(spikes, warnings)
    }

    /// The spike times, and how many of their units make a second.
    fn kilosort_times(
        &self,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<(Vec<f64>, f64)> {
        let name = self.spike_times.as_deref().unwrap_or("spike_times.npy");
        let path = folder.file(&name.to_lowercase());
        let path = path
            .ok_or_else(|| Error::format(&self.path, format!("the folder has no file {name}")))?;
        let times = npy::read(path, self.limits)?.values;
        if self.spike_times.is_none() {
            // TPrime and the pipelines around it save times on the clock of the events under such names.
            let is_synchronised = |name: &&str| {
                name.starts_with("spike_") && (name.contains("adj") || name.contains("sync"))
            };
            let synchronised = folder
                .with_endings(&[".npy"])
                .filter_map(|path| path.file_name()?.to_str())
                .find(is_synchronised);
            if let Some(other) = synchronised {
                let said = format!(
                    "the raw spike_times.npy was read, although {other} seems to be \
                     synchronised; to use that, name it as the file of spike times‹spike-times›"
                );
                warnings.add(&self.path, said);
            }
        }
        if are_whole(&times) {
            return Ok((times, self.kilosort_rate(folder)?));
        }
        if self.spike_times.is_none() {
            return Err(Error::format(
                path,
                "spike times must be whole numbers: samples, not seconds; if they are seconds, \
                 name it as the file of spike times‹spike-times›",
            ));
        }
        Ok((times, 1.0))
    }

    fn kilosort_rate(&self, folder: &Folder<'_>) -> Result<f64> {
        if let Some(rate) = self.clock.sample_rate {
            return Ok(rate);
        }
        let params = folder.file("params.py");
        let params = params.ok_or_else(|| {
            Error::format(&self.path, "there is no params.py; give the sample rate‹sample-rate›")
        })?;
        let script = table::read_text(params, self.limits, &mut Warnings::default())?;
        sample_rate(&script).ok_or_else(|| {
            Error::format(
                params,
                "`sample_rate` is not set to a plain positive number; give the sample rate‹sample-rate›",
            )
        })
    }

    /// Joins phy's tables, and those of plug-ins. Copies and notes are passed over by name.
    fn with_phy_labels(
        &self,
        mut units: Table,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<Table> {
        for path in PHY_TABLES.iter().filter_map(|name| folder.file(name)) {
            if let Some(labels) = self.cluster_table(path, warnings)? {
                units = Join { units: &units, ids: UnitIds::Clusters }.with(
                    &labels,
                    Author::Recording,
                    path,
                    warnings,
                )?;
            }
        }
        let is_labelled = units
            .column("group")
            .is_ok_and(|groups| groups.iter().any(|group| !group.is_missing()));
        if folder.file("cluster_group.tsv").is_some() && !is_labelled {
            warnings.add(
                &self.path,
                "cluster_group.tsv labels no cluster, so none is left out as noise",
            );
        }
        let mut strays = Vec::new();
        for (name, path) in folder.cluster_tables().filter(|(name, _)| !PHY_TABLES.contains(name)) {
            // A label belongs to the file named after it, so any other file with that column is a copy.
            let is_copy = |labels: &Table| {
                labels.names().map(str::to_lowercase).any(|column| {
                    let home = format!("cluster_{column}.tsv");
                    home != name && (column == "group" || folder.file(&home).is_some())
                })
            };
            let mut said = Warnings::default();
            let joined = match self.cluster_table(path, &mut said) {
                Ok(None) => continue,
                Ok(Some(labels)) if !is_copy(&labels) && !name.contains([' ', '(', '-']) => {
                    Join { units: &units, ids: UnitIds::Clusters }
                        .with(&labels, Author::Recording, path, &mut said)
                        .ok()
                }
                _ => None,
            };
            if let Some(joined) = joined {
                units = joined;
                warnings.append(said);
            } else {
                strays.push(path.file_name().unwrap_or_default().to_string_lossy());
            }
        }
        if !strays.is_empty() {
            warnings.add(
                &self.path,
                format!(
                    "passed over what is not one of phy's own tables: {}",
                    strays.iter().join(", ")
                ),
            );
        }
        Ok(units)
    }

    /// `None` if it has no rows: phy writes only a header until something is labelled.
    fn cluster_table(&self, path: &Path, warnings: &mut Warnings) -> Result<Option<Table>> {
        let text = table::read_text(path, self.limits, &mut Warnings::default())?;
        text.trim()
            .contains(['\n', '\r'])
            .then(|| table::variables(path, self.limits, warnings))
            .transpose()
    }
}

/// The last assignment to `sample_rate`. The script is never run.
fn sample_rate(script: &str) -> Option<f64> {
    let assignments = script.lines().filter_map(|line| line.split('#').next()?.split_once('='));
    let (_, value) = assignments.rev().find(|(name, _)| name.trim() == "sample_rate")?;
    value.trim().replace('_', "").parse().ok().filter(|rate: &f64| rate.is_finite() && *rate > 0.0)
}
