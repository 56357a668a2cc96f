//! The paper's claims about the whole grid of noise and cost, in which each setting is one point.

use neurogeom_examples::{Claim, Evidence, Result, Study};
use neurogeom_rnn::analysis::LinearTheory;
use neurogeom_stats::Tail;

use crate::lab::{COSTS, NOISES};
use crate::measures::Feature::{Colour, Width};
use crate::measures::Stage::{self, Trained, Untrained};
use crate::measures::{Measured, Measures, Results};

/// Figures 2c and d.
pub(crate) fn decoding(study: &mut Study, results: &Results) {
    let learns_unless_both_high = |has_learnt: &dyn Fn(&Measured) -> bool| {
        let is_easy = |cell: &&Measured| cell.setting.noise < 0.3 && cell.setting.cost < 0.03;
        let is_hardest =
            |cell: &&Measured| cell.setting.noise == NOISES[4] && cell.setting.cost == COSTS[4];
        let count = results.grid.iter().filter(|cell| has_learnt(cell)).count();
        let passes = results.grid.iter().filter(is_easy).all(has_learnt)
            && !results.grid.iter().filter(is_hardest).any(has_learnt);
        Evidence::new(format!("{count} of {} settings", results.grid.len()), passes)
    };
    study.test(
        Claim::new("2c", "Networks learn the task, unless noise and cost are both high"),
        learns_unless_both_high(&|cell| cell.has_learnt),
        learns_unless_both_high(&|cell| cell.mean(Untrained, |network| network.accuracy) >= 0.95)
            .of("untrained"),
    );

    let never_above = |stage: Stage| {
        let leads = results.means(stage, |own| own.decoding(Width) - own.decoding(Colour));
        let count = leads.iter().filter(|&&lead| lead > 1e-9).count();
        Evidence::new(format!("better in {count} of {} settings", leads.len()), count == 0)
    };
    study.test(
        Claim::open("2d", "Width never decodes better than early colour"),
        never_above(Trained),
        never_above(Untrained).of("untrained"),
    );
}

/// Figures 4d to g, and the Appendix.
pub(crate) fn strengths(study: &mut Study, results: &Results) -> Result {
    let mut best = Vec::new();
    let mut curvatures = Vec::new();
    let mut costs = Vec::new();
    let mut noises = Vec::new();
    for cell in results.learnt() {
        let theory = LinearTheory::new(cell.setting.noise, cell.setting.cost)?;
        best.push(theory.best_strength());
        curvatures.push(theory.overlap_curvature(cell.mean(Trained, |own| own.width_strength)));
        costs.push(cell.setting.cost);
        noises.push(cell.setting.noise);
    }
    let mut over_grid = |claim: Claim, predicted: &[f64], measure: fn(&Measures) -> f64, tail| {
        let at = |stage| Evidence::correlates(predicted, &results.means(stage, measure), tail);
        study.test(claim, at(Trained), at(Untrained).of("untrained"));
    };
    over_grid(
        Claim::new("4d, e", "XOR's coding strength follows the linear theory"),
        &best,
        |network| network.xor_strength,
        Tail::Upper,
    );
    over_grid(
        Claim::new("4f", "Width's coding strength falls with the cost").strict(),
        &costs,
        |network| network.width_strength,
        Tail::Lower,
    );
    over_grid(
        Claim::open("4g", "The overlap of the two codes rises with the noise"),
        &noises,
        |network| network.overlap,
        Tail::Upper,
    );
    over_grid(
        Claim::open("Appendix", "The two codes overlap more where the theory's loss is flatter"),
        &curvatures,
        |network| network.overlap,
        Tail::Upper,
    );

    let weaker = |stage| {
        let leads = results.means(stage, |own| own.xor_strength - own.width_strength);
        let count = leads.iter().filter(|&&lead| lead > 0.0).count();
        Evidence::new(format!("in {count} of {} settings", leads.len()), count == leads.len())
    };
    study.test(
        Claim::new("4e, f", "Width is coded more weakly than XOR"),
        weaker(Trained),
        weaker(Untrained).of("untrained"),
    );
    Ok(())
}

/// The supplement to Figure 5.
pub(crate) fn silence(study: &mut Study, results: &Results) {
    let hides_colour = |stage| {
        let colour = results.means(stage, |own| own.decoding(Colour));
        Evidence::correlates(&results.means(stage, |own| own.negative_share), &colour, Tail::Lower)
    };
    study.test(
        Claim::new("5-S1c", "The larger that share, the worse early colour decodes (r = -0.9)")
            .strict(),
        hides_colour(Trained),
        hides_colour(Untrained).of("untrained"),
    );
}
