//! The JSON of a comparison.

use itertools::Itertools;
use neurogeom_core::groups::{Contrast, GroupReport, Member};
use neurogeom_io::Array;
use neurogeom_stats::classical::{Estimate, TestResult};
use serde_json::{Value, json};

use super::scores::at;
use super::summary::clusters;
use super::{ComparedReport, GroupResult, Scores};
use crate::Result;
use crate::jobs::outcome::{check_room, merged};
use crate::jobs::reports::intervals_json;
use crate::jobs::{Dimension, LabelledArray};
use crate::jobs::{Json, Report};

impl<R: Report> Report for ComparedReport<R> {
    fn to_json(&self) -> Value {
        self.parts().into_value()
    }

    fn json(&self) -> Result<Json<'_>> {
        let largest = self.groups.iter().map(|group| group.report.value_count()).max();
        check_room(largest.unwrap_or(0), "JSON")?;
        Ok(self.parts())
    }

    /// Along a new first axis where the groups' arrays are alike, and otherwise each under `GROUP/NAME`.
    fn arrays(&self) -> Vec<LabelledArray> {
        let each = self.groups.iter().map(|group| group.report.arrays()).collect_vec();
        let Some(variable) = &self.variable else { return each.concat() };
        let mut arrays = Vec::new();
        for name in each.iter().flatten().map(LabelledArray::name).unique() {
            let parts =
                || each.iter().map(|own| own.iter().find(|array| array.name() == name).cloned());
            let along = Dimension::new(variable, self.groups.iter().map(|group| &group.value));
            match LabelledArray::stacked(along, parts()) {
                Some(stacked) => arrays.push(stacked),
                None => {
                    for (group, part) in self.groups.iter().zip(parts()) {
                        arrays
                            .extend(part.map(|own| own.renamed(format!("{}/{name}", group.value))));
                    }
                }
            }
        }
        arrays
    }

    fn to_array(&self) -> Option<Array> {
        self.stacked_array()
    }

    fn value_count(&self) -> usize {
        let contrasts = self.comparison.iter().flat_map(|all| all.contrasts());
        let in_contrasts: usize =
            contrasts.map(|contrast| 16 + 6 * contrast.differences().len()).sum();
        in_contrasts + self.groups.iter().map(|group| group.report.value_count()).sum::<usize>()
    }
}

impl<R: Report> ComparedReport<R> {
    fn parts(&self) -> Json<'_> {
        let mut groups =
            self.groups.iter().enumerate().map(|(index, group)| self.group_json(index, group));
        let mut object = match &self.variable {
            Some(variable) => {
                let missing = self
                    .missing
                    .iter()
                    .map(|(value, cause)| json!({ "value": value, "cause": cause }));
                let times = self.shared_scores().and_then(Scores::times);
                Json::default()
                    .with(json!({ "each": variable, "missing": missing.collect_vec(), "times": times }))
                    .with_list("groups", groups)
            }
            None => Json::default().with(groups.next().unwrap_or_default()),
        };
        if !self.members.is_empty() {
            let matched = self.over_members().iter().map(|measure| measure.json()).collect_vec();
            object = object.with(json!({ "matched": matched }));
        }
        let of_latency = self
            .latency
            .iter()
            .flat_map(|all| contrasts_json(all.contrasts(), &Scores::of_latency()));
        match (&self.comparison, self.shared_scores()) {
            (Some(comparison), Some(scores)) => object
                .with(comparison_json(comparison, scores))
                .with_list(
                    "contrasts",
                    contrasts_json(comparison.contrasts(), scores).chain(of_latency),
                )
                .with_list(
                    "mean_contrasts",
                    contrasts_json(comparison.mean_contrasts(), &scores.means()),
                ),
            _ if self.variable.is_some() => object.with_list("contrasts", of_latency),
            _ => object,
        }
    }

    fn group_json(&self, index: usize, group: &GroupResult<R>) -> Value {
        let mut object =
            if self.variable.is_some() { json!({ "value": group.value }) } else { json!({}) };
        object = merged(object, group.report.to_json());
        object["size"] =
            json!({ "units": group.units, "trials": group.trials, "draws": group.draws });
        if let Some(latency) = self.latency.as_ref().and_then(|all| all.groups().get(index)) {
            let (low, high) = latency.estimates().first().map(Estimate::interval_95).unzip();
            object["latency"] =
                json!({ "value": latency.scores().first(), "low": low, "high": high });
            object["latency"]["course"] = json!(self.rises.get(index));
        }
        let Some(scores) = self.shared_scores() else { return object };
        if self.sizes.len() > 1 {
            let curve = group.curve();
            let of_measure = scores.placed().map(|(measure, places)| {
                let values = curve.iter().map(|flat| at(flat, &places)).collect_vec();
                json!({ "score": measure.name, "units": self.sizes, "values": values })
            });
            object["unit_curve"] = of_measure.collect();
        }
        if let Some(compared) = self.comparison.as_ref().and_then(|all| all.groups().get(index))
            && self.members.is_empty()
        {
            let of_measure = scores.placed().map(|(measure, places)| {
                let mut values =
                    json!({ "score": measure.name, "values": at(compared.scores(), &places) });
                if !compared.members().is_empty() {
                    let of_member = |member: &Member| {
                        let values = at(member.scores(), &places);
                        json!({ "name": member.name(), "values": values })
                    };
                    values["members"] = compared.members().iter().map(of_member).collect();
                }
                merged(values, intervals_json(at(compared.estimates(), &places)))
            });
            object["matched"] = of_measure.collect();
        }
        object
    }
}

fn contrasts_json<'a>(
    contrasts: &'a [Contrast],
    scores: &Scores,
) -> impl Iterator<Item = Value> + use<'a> {
    let measures =
        scores.placed().map(|(measure, places)| (measure.name.clone(), places)).collect_vec();
    measures.into_iter().cartesian_product(contrasts).map(|((name, places), contrast)| {
        let differences = at(contrast.differences(), &places);
        let own = json!({
            "first": contrast.first(),
            "second": contrast.second(),
            "score": name,
            "difference": differences.iter().map(Estimate::value).collect_vec(),
            "p": at(contrast.p(), &places),
            "p_corrected": at(contrast.p_corrected(), &places),
            "clusters": clusters(contrast, &places)
                .iter()
                .map(|(bins, p)| json!({ "points": bins.clone().collect_vec(), "p": p }))
                .collect_vec(),
        });
        merged(own, intervals_json(differences))
    })
}

fn comparison_json(comparison: &GroupReport, scores: &Scores) -> Value {
    let mut trends = Vec::new();
    for (measure, places) in scores.placed() {
        if let Some(trend) = comparison.trend() {
            let defined = |values: Vec<f64>| {
                places
                    .clone()
                    .map(|place| values.get(place).copied().filter(|_| trend.is_defined(place)))
                    .collect_vec()
            };
            trends.push(json!({
                "score": measure.name,
                "correlation": defined(trend.tests().iter().map(TestResult::statistic).collect()),
                "p": defined(trend.tests().iter().map(TestResult::p).collect()),
                "p_corrected": defined(trend.p_corrected().to_vec()),
            }));
        }
    }
    let mut object = json!({
        "resampled": comparison.resampled(),
        "matched_units": comparison.drawn_units(),
        "method": comparison.method(),
    });
    if let Some(trend) = comparison.trend() {
        object["against"] = json!({
            "variable": trend.variable(),
            "controls": trend.controls(),
            "values": trend.values(),
            "trends": trends,
        });
    }
    object
}
