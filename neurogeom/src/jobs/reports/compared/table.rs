//! The table and the array of a comparison.

use itertools::Itertools;
use neurogeom_core::groups::GroupScores;
use neurogeom_io::Array;
use neurogeom_stats::{Tidy, ToTable};

use super::scores::at;
use super::{ComparedReport, GroupResult};
use crate::jobs::Report;

/// Each group's rows, or without groups each member's. Each compared score adds the columns `matched NAME`, with its
/// `low` and `high`, and each size of a curve `NAME at N units`.
impl<R: ToTable> ToTable for ComparedReport<R> {
    fn to_table(&self) -> Tidy {
        let heading = self.member_heading().or(self.variable());
        let of_result = |(index, result): (usize, &GroupResult<R>)| {
            let table = self.with_compared(
                result.report.to_table(),
                if self.members.is_empty() { index } else { 0 },
            );
            match heading {
                Some(heading) if table.names().contains(&heading) => {
                    table.labelled("group", &result.value)
                }
                Some(heading) => table.labelled(heading, &result.value),
                None => table,
            }
        };
        if self.members.is_empty() { &self.groups } else { &self.members }
            .iter()
            .enumerate()
            .map(of_result)
            .collect()
    }
}

impl<R> ComparedReport<R> {
    fn compared_group(&self, group: usize) -> Option<&GroupScores> {
        self.comparison.as_ref()?.groups().get(group)
    }

    fn with_compared(&self, mut table: Tidy, group: usize) -> Tidy {
        let Some(scores) = self.shared_scores() else { return table };
        let bin_of = |row: usize| match table.column("bin").and_then(|bins| bins[row].as_number()) {
            _ if scores.bin_count() == 1 => Some(0),
            Some(bin) => Some(bin as usize),
            None => (table.nrows() == scores.bin_count()).then_some(row),
        };
        let bins = (0..table.nrows()).map(bin_of).collect_vec();
        let by_row =
            |values: &[f64]| bins.iter().map(|&bin| values.get(bin?).copied()).collect_vec();
        let curve = self
            .groups
            .get(group)
            .filter(|_| self.sizes.len() > 1)
            .map(GroupResult::curve)
            .unwrap_or_default();
        for (measure, places) in scores.placed() {
            let name = &measure.name;
            if let Some(compared) = self.compared_group(group) {
                let (low, high): (Vec<f64>, Vec<f64>) =
                    at(compared.estimates(), &places).iter().map(|own| own.interval_95()).unzip();
                table = table
                    .with(format!("matched {name}"), by_row(at(compared.scores(), &places)))
                    .with(format!("matched {name} low"), by_row(&low))
                    .with(format!("matched {name} high"), by_row(&high));
            }
            for (size, flat) in self.sizes.iter().zip(&curve) {
                table = table.with(format!("{name} at {size} units"), by_row(at(flat, &places)));
            }
        }
        if let Some(trend) = self.comparison.as_ref().and_then(|all| all.trend()) {
            table = table.with_all(
                format!("against {}", trend.variable()),
                trend.values().get(group).copied(),
            );
        }
        if let Some(latency) = self.latency.as_ref().and_then(|all| all.groups().get(group)) {
            let ends = latency.estimates().first().map(|own| own.interval_95());
            table = table
                .with_all("latency", latency.scores().first().copied())
                .with_all("latency low", ends.map(|ends| ends.0))
                .with_all("latency high", ends.map(|ends| ends.1));
        }
        table
    }
}

impl<R: Report> ComparedReport<R> {
    /// The groups' arrays, stacked. Where an array holds the group's scores, those that were compared take their place.
    pub(super) fn stacked_array(&self) -> Option<Array> {
        if self.groups.is_empty() {
            let scores = self.shared_scores()?;
            return Array::new(
                [scores.measures.len(), scores.bin_count()],
                self.compared_group(0)?.scores(),
            );
        }
        let mut arrays: Vec<Array> =
            (0..self.groups.len()).map(|group| self.array_of(group)).collect::<Option<_>>()?;
        if self.variable.is_none() {
            return arrays.pop();
        }
        let shape = arrays.iter().map(Array::shape).all_equal_value().ok()?;
        let values = arrays.iter().flat_map(Array::values).copied().collect_vec();
        Array::new([&[arrays.len()], shape].concat(), values)
    }

    fn array_of(&self, group: usize) -> Option<Array> {
        let own = &self.groups[group];
        let array = own.report.to_array()?;
        let Some(compared) = self.compared_group(group) else { return Some(array) };
        // An array of scores has a row for each bin, and a column for each of the first measures.
        let bins = own.scores.bin_count();
        let columns = array.values().len() / bins.max(1);
        let in_order = |flat: &[f64]| {
            itertools::iproduct!(0..bins, 0..columns)
                .map(|(bin, column)| flat.get(column * bins + bin).copied())
                .collect::<Option<Vec<f64>>>()
        };
        match in_order(compared.scores()) {
            Some(values) if in_order(&own.scores.flat()).as_deref() == Some(array.values()) => {
                Array::new(array.shape(), values)
            }
            _ => Some(array),
        }
    }
}
