//! How much an area or a layer stretches, and how alike the two are.

use neurogeom_core::rsa::{Comparison, Rdm, Stretching};
use neurogeom_examples::{Result, Study, mean};
use neurogeom_plot::Chart;
use neurogeom_stats::classical::TestResult;

/// Each pair of values is for the first task and then the second.
pub(crate) struct Stretch {
    rdms: [Rdm; 2],
    matched: [TestResult; 2],
    /// The weight on the relevant feature.
    pub weights: [f64; 2],
    p: [f64; 2],
    pub notes: Vec<neurogeom_core::Note>,
}

impl Stretch {
    pub(crate) fn measure(
        analysis: &Stretching,
        rdms: [Rdm; 2],
        units: &[Vec<Rdm>; 2],
    ) -> Result<Self> {
        let (matched, swapped) = (
            analysis.matched_pairs(&rdms[0], &rdms[1])?,
            analysis.test_units(&units[0], &units[1])?,
        );
        Ok(Self {
            matched: *matched.tests(),
            notes: [matched.notes(), swapped.notes()].concat(),
            weights: [
                analysis.attention(&rdms[0])?.weight(),
                1.0 - analysis.attention(&rdms[1])?.weight(),
            ],
            p: swapped.tests().each_ref().map(|test| test.p()),
            rdms,
        })
    }

    pub(crate) fn pairs(&self) -> String {
        format!("t = {:.1?}", self.matched.each_ref().map(TestResult::statistic))
    }

    pub(crate) fn pairs_stretch(&self) -> bool {
        self.matched.iter().all(|test| test.statistic() > 0.0 && test.p() <= 0.05)
    }

    pub(crate) fn attention(&self) -> String {
        format!("weight on the relevant feature {:.2?}, p = {:.3?}", self.weights, self.p)
    }

    pub(crate) fn attention_follows(&self) -> bool {
        self.weights.iter().zip(self.p).all(|(&weight, p)| weight > 0.5 && p <= 0.05)
    }
}

pub(crate) fn by_layer(study: &mut Study, layers: &[Stretch]) -> Result<Chart> {
    let (first, last) = (&layers[0], &layers[layers.len() - 1]);
    study.claim(
        "In its last layer, stimuli differ more along a feature when it is relevant",
        last.pairs(),
        last.pairs_stretch(),
    );
    let following = layers[1..].iter().filter(|layer| layer.attention_follows()).count();
    study.report(
        "Attention follows the task in every layer after the first",
        format!("in {following} of {}", layers.len() - 1),
        following == layers.len() - 1,
    );
    let [early, late] = [first, last].map(|layer| mean(layer.weights));
    study.claim(
        "The last layer weights the relevant feature more than the first",
        format!("{late:.2} against {early:.2}"),
        late > early,
    );
    let course =
        |task: usize| (1..).map(f64::from).zip(layers.iter().map(move |layer| layer.weights[task]));
    Ok(Chart::new("LSTM layer", "weight on the relevant feature")
        .title("Stretching in the network")
        .line("motion task", course(0))
        .line("colour task", course(1)))
}

pub(crate) fn alignment(
    study: &mut Study,
    layers: &[Stretch],
    areas: &[(&str, Stretch)],
) -> Result<Chart> {
    let mut panel =
        Chart::new("Spearman correlation, motion task", "Spearman correlation, colour task")
            .title("Alignment of each layer with each area");
    for (name, area) in areas {
        let [motion, colour] = [0, 1].map(|task| {
            layers
                .iter()
                .map(|layer| layer.rdms[task].compare(&area.rdms[task], Comparison::Spearman))
                .collect::<Result<Vec<_>, _>>()
        });
        let points: Vec<(f64, f64)> = motion?.into_iter().zip(colour?).collect();
        let (motion, colour) =
            (mean(points.iter().map(|point| point.0)), mean(points.iter().map(|point| point.1)));
        let (claim, holds) = match *name {
            "motion-bound" => ("better in the motion task", motion > colour),
            "colour-bound" => ("better in the colour task", colour > motion),
            _ => ("in both tasks", motion.min(colour) > 0.5),
        };
        study.claim(
            &format!("The layers align with the {name} area {claim}"),
            format!("Spearman {motion:.2} and {colour:.2}"),
            holds,
        );
        panel = panel.dots(name, points);
    }
    Ok(panel)
}
