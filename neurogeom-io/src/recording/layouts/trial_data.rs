//! The TrialData format of motor labs: a struct for each trial, with `bin_size`, events such as `idx_go_cue`, and for
//! each area a matrix of bins × units such as `M1_spikes`.

use itertools::Itertools;
use neurogeom_core::Table;

use crate::Array;
use crate::container::Node;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::epochs::Epoch;
use crate::recording::join::UnitIds;
use crate::recording::sessions::Tables;
use crate::recording::{Reader, Recording};

pub(super) const ENDING: &str = "_spikes";

/// The fields of activity, each with a cell for every trial.
fn areas(node: &Node) -> Vec<(&str, &[Node])> {
    let Node::Struct(fields) = node else { return Vec::new() };
    let mut areas = Vec::new();
    for (name, field) in fields {
        if let (true, Node::Cells(_, cells)) = (name.ends_with(ENDING), field) {
            areas.push((name.as_str(), &cells[..]));
        }
    }
    areas
}

pub(super) fn is_trial_data(node: &Node) -> bool {
    node.get("bin_size").is_some() && !areas(node).is_empty()
}

impl Reader {
    /// All areas, or the one that is `named`.
    pub(super) fn read_trial_data(
        &self,
        node: &Node,
        named: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let fail = |problem: String| Error::format(&self.path, problem);
        let widths = node.get("bin_size").and_then(Node::column).unwrap_or_default();
        let Some(width) = widths.iter().all_equal_value().ok().and_then(|width| width.as_number())
        else {
            return Err(fail("`bin_size` must be the same number on every trial".into()));
        };
        let empty =
            |_| Epoch { start: 0.0, values: Array { shape: vec![0, 0], values: Vec::new() } };
        let mut epochs = widths.iter().map(empty).collect_vec();
        let mut of_unit = Vec::new();
        for (name, cells) in
            areas(node).into_iter().filter(|(name, _)| named.is_none_or(|named| named == *name))
        {
            let misfit = || {
                fail(format!(
                    "`{name}` must be bins × units on every trial, with the same units, and the bins of the other areas"
                ))
            };
            let Some(Node::Numbers(first)) = cells.first().filter(|_| cells.len() == epochs.len())
            else {
                return Err(misfit());
            };
            let [_, units @ (1..)] = first.shape[..] else { return Err(misfit()) };
            for (Epoch { values: all, .. }, cell) in epochs.iter_mut().zip(cells) {
                let Node::Numbers(own) = cell else { return Err(misfit()) };
                let [bins @ (1..), own_units] = own.shape[..] else { return Err(misfit()) };
                if own_units != units || ![0, bins].contains(&all.shape[1]) {
                    return Err(misfit());
                }
                all.shape = vec![all.shape[0] + units, bins];
                all.values.extend(own.clone().permuted(&[1, 0]).values);
            }
            of_unit.extend(std::iter::repeat_n(name.trim_end_matches(ENDING), units));
        }
        let units = Table::new()
            .with("unit", 0..of_unit.len())
            .and_then(|units| units.with("area", of_unit));
        let trials =
            node.to_table("", Some(epochs.len())).map(|(table, _)| table).unwrap_or_default();
        let tables = self.with_given(
            Tables { trials, units: units.in_file(&self.path)? },
            UnitIds::Rows,
            None,
            warnings,
        )?;
        self.epochs(&epochs, Some(width), tables, warnings)
    }
}
