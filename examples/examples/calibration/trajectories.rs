//! Whether any component of a real recording seems to carry a sham variable.

use std::path::Path;

use neurogeom::latent::{Method, Trajectories};
use neurogeom_core::{Population, Session};
use neurogeom_examples::Result;

use crate::sham::{Labels, Recording};
use crate::{ALPHA, Check, NULLS, Verdict};

const TESTS: [(&str, bool); 4] = [
    ("any principal component", true),
    ("any regression axis", true),
    ("any demixed component", true),
    ("any selection axis", true),
];

/// The first 12 units of an excerpt, and its next 12 as a second bin. `a` has these labels, and `b` two interleaved
/// values.
fn components(
    recording: &Recording,
    labels: Labels,
    planted: bool,
    seed: u64,
) -> Result<[Verdict; 4]> {
    let mut excerpt = recording.excerpt(seed)?;
    let values = excerpt.label("a", labels)?;
    excerpt.label("b", Labels::Interleaved(2))?;
    excerpt.plant(planted, &values, 0.4)?;
    let bins = [0..12, 12..24].map(|units| excerpt.activity.select_columns(&Vec::from_iter(units)));
    let trials = excerpt.population()?.sessions()[0].trials().clone();
    let population = Population::from(Session::from_bins(bins.to_vec(), trials)?);
    let verdict = |method: Method| -> Result<Verdict> {
        let report =
            Trajectories::by(["a", "b"]).method(method).nulls(NULLS).seed(seed).run(&population)?;
        let all =
            (0..report.components().len()).filter_map(|component| report.cluster_p(component));
        Ok(Verdict::of_claim(all.flatten().map(|&p| p <= ALPHA).reduce(|a, b| a || b)))
    };
    let selection = Method::Selection { context: "b".into(), relevant: 1.into() };
    Ok([
        verdict(Method::Pca)?,
        verdict(Method::Regression)?,
        verdict(Method::Demixed)?,
        verdict(selection)?,
    ])
}

pub(crate) fn checks(data: &Path) -> Result<Vec<Check>> {
    let mut checks = Vec::new();
    for name in ["steinmetz-visual", "allen-natural-scenes"] {
        let Some(recording) = Recording::load(data, name)? else { continue };
        for (design, labels) in [
            ("interleaved", Labels::Interleaved(2)),
            ("blocks of 15 to 45", Labels::Blocks(15, 45)),
        ] {
            let recording = recording.clone();
            checks.push(Check::new(format!("{name}, {design}"), TESTS, move |planted, seed| {
                components(&recording, labels, planted, seed)
            }));
        }
    }
    Ok(checks)
}
