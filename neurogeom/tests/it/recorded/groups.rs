use neurogeom::groups::{GroupComparison, Resampled, Size};
use neurogeom::{CoreResult, Result};

use super::*;

/// Two scores that depend on every value.
fn score(population: &Population, _seed: u64) -> CoreResult<Vec<f64>> {
    Ok(population.rate_magnitude()[1..].to_vec())
}

#[test]
fn comparisons() -> Result<()> {
    let mut book = Book::default();
    let by =
        |variable| GroupComparison::by(variable).conditions(["a"]).draws(3).resamples(4).seed(6);
    let comparisons = [
        ("areas", by("area").units(3)),
        ("trials", by("b").trials(Size::Match).blocks("block")),
        ("unmatched", by("b").match_trials(false).match_units(false).min_trials(21)),
        ("paired", by("area").resample([Resampled::Sessions])),
        ("trend", by("session").units(Size::Match).against("day").controls(["time"])),
        (
            "whole",
            GroupComparison::whole().units(5).trials(9).draws(2).resample([Resampled::Units]),
        ),
    ];
    let population = sessions(5);
    for (name, comparison) in comparisons {
        let report = comparison.run(&population, score)?;
        report!(book, name, report =>
            resampled, drawn_units, has_drawn_trials, mean_contrasts, notes, method,
        );
        fields!(book, report.groups()[0] => value, scores, estimates);
        if let Some(contrast) = report.contrasts().last() {
            fields!(book, contrast => first, second, differences, p, p_corrected);
        }
        if let Some(trend) = report.trend() {
            fields!(book, trend => variable, controls, values, tests, p_corrected);
        }
        let groups = comparison.groups(&population)?;
        fields!(book, groups => values, notes, unit_count(Size::Match), draw_count);
        fields!(book, groups.draw(0, 1) => unit_count, trial_count, seed);
        fields!(book, groups.whole()[0] => unit_count, trial_count);
    }
    book.check("groups")
}
