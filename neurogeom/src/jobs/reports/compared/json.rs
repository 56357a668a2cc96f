//! The JSON and the array of a comparison.

use itertools::Itertools;
use neurogeom_core::groups::{Contrast, GroupReport};
use neurogeom_io::Array;
use neurogeom_stats::classical::{Estimate, TestResult};
use serde_json::{Value, json};

use super::scores::at;
use super::{ComparedReport, GroupResult, Scores};
use crate::Result;
use crate::jobs::outcome::{check_room, merged};
use crate::jobs::reports::intervals_json;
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

    fn to_array(&self) -> Option<Array> {
        let mut arrays: Vec<Array> =
            self.groups.iter().map(|group| group.report.to_array()).collect::<Option<_>>()?;
        if self.variable.is_none() {
            return arrays.pop();
        }
        let shape = arrays.iter().map(Array::shape).all_equal_value().ok()?;
        let values = arrays.iter().flat_map(Array::values).copied().collect_vec();
        Array::new([&[arrays.len()], shape].concat(), values)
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
        let object = match &self.variable {
            Some(variable) => {
                Json::default().with(json!({ "each": variable })).with_list("groups", groups)
            }
            None => Json::default().with(groups.next().unwrap_or_default()),
        };
        match (&self.comparison, self.shared_scores()) {
            (Some(comparison), Some(scores)) => object
                .with(comparison_json(comparison, scores))
                .with_list("contrasts", contrasts_json(comparison.contrasts(), scores))
                .with_list(
                    "mean_contrasts",
                    contrasts_json(comparison.mean_contrasts(), &scores.means()),
                ),
            _ if self.variable.is_some() => object.with(json!({ "contrasts": [] })),
            _ => object,
        }
    }

    fn group_json(&self, index: usize, group: &GroupResult<R>) -> Value {
        let mut object =
            if self.variable.is_some() { json!({ "value": group.value }) } else { json!({}) };
        object = merged(object, group.report.to_json());
        object["size"] =
            json!({ "units": group.units, "trials": group.trials, "draws": group.draws });
        let Some(scores) = self.shared_scores() else { return object };
        if self.sizes.len() > 1 {
            let curve = group.curve();
            let of_measure = scores.placed().map(|(measure, places)| {
                let values = curve.iter().map(|flat| at(flat, &places)).collect_vec();
                json!({ "score": measure.name, "units": self.sizes, "values": values })
            });
            object["unit_curve"] = of_measure.collect();
        }
        if let Some(compared) = self.comparison.as_ref().and_then(|all| all.groups().get(index)) {
            let of_measure = scores.placed().map(|(measure, places)| {
                let values =
                    json!({ "score": measure.name, "values": at(compared.scores(), &places) });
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
        });
        merged(own, intervals_json(differences))
    })
}

fn comparison_json(comparison: &GroupReport, scores: &Scores) -> Value {
    let mut trends = Vec::new();
    for (measure, places) in scores.placed() {
        if let Some(trend) = comparison.trend() {
            let tests = at(trend.tests(), &places);
            trends.push(json!({
                "score": measure.name,
                "correlation": tests.iter().map(TestResult::statistic).collect_vec(),
                "p": tests.iter().map(TestResult::p).collect_vec(),
                "p_corrected": at(trend.p_corrected(), &places),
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
