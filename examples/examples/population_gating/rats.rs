//! The paper's findings in its own rats, of which only the error trials are public.

use std::path::Path;

use neurogeom_core::decoder::Logistic;
use neurogeom_core::{Decoding, Population, SpikeRecording, Window};
use neurogeom_examples::{Claim, Evidence, Result, Study};
use neurogeom_io::{Reader, Recording};
use neurogeom_latent::{Method, Trajectories, TrajectoryReport};
use neurogeom_plot::Chart;

/// Each is also the name of the context in which it is relevant.
const FEATURES: [&str; 2] = ["location", "pitch"];
const SOUND: (f64, f64) = (0.0, 0.25);
const BEFORE: (f64, f64) = (-0.25, 0.0);

/// A line for each condition, along the two axes of a report.
pub(crate) fn selection_chart(title: &str, report: &TrajectoryReport) -> Chart {
    let held_out = report.held_out();
    let mut chart = Chart::new("sensory axis", "selection axis").title(title);
    for (index, condition) in held_out.conditions().iter().enumerate() {
        let [sensory, selection] =
            [0, 1].map(|axis| held_out.means()[axis].row(index).iter().copied());
        chart = chart.line(condition.to_string(), sensory.zip(selection));
    }
    chart
}

struct Area {
    spikes: SpikeRecording,
    nulls: usize,
}

impl Area {
    fn counts(&self, (start, end): (f64, f64)) -> Result<Population> {
        Ok(self.spikes.count(Window::new(start, end)?)?)
    }

    fn decodes(&self, label: &str, balanced: &str, population: &Population) -> Result<Evidence> {
        let report = Decoding::of(label)
            .balance([balanced])
            .decoder(Logistic::new())
            .nulls(self.nulls)
            .run(population)?;
        let accuracy = format!("{:.2}", report.accuracy().values()[0]);
        Ok(match report.accuracy().p() {
            Some(p) => Evidence::with_p(accuracy, p[0]),
            None => {
                Evidence::new(format!("{accuracy}, which the design leaves without a test"), false)
            }
        })
    }

    /// Whether a feature is decoded in a context, with the other feature balanced.
    fn carries(&self, feature: usize, context: usize, window: (f64, f64)) -> Result<Evidence> {
        let trials = self.counts(window)?.select_trials("context", [FEATURES[context]])?;
        self.decodes(FEATURES[feature], FEATURES[1 - feature], &trials)
    }

    fn selection(&self, feature: &str, (start, end): (f64, f64)) -> Result<TrajectoryReport> {
        let binned = self.spikes.bin(&Window::new(start, end)?.bins(0.05, 0.05)?)?;
        let method = Method::Selection { context: "context".into(), relevant: feature.into() };
        Ok(Trajectories::by([feature, "context"]).method(method).nulls(self.nulls).run(&binned)?)
    }
}

fn along_selection_axis(report: &TrajectoryReport) -> Evidence {
    let share = report.components()[1].held_out_variance();
    let least = report.cluster_p(1).unwrap_or_default().iter().copied().fold(1.0, f64::min);
    Evidence::with_p(format!("{:.1}% of the variance", 100.0 * share), least)
}

pub(crate) fn test(study: &mut Study, folder: &Path) -> Result {
    let Recording::Spikes(spikes) = Reader::new(folder).read()?.into_parts().0 else {
        return Err("the folder holds no spike times aligned to trials".into());
    };
    let nulls = study.size(19, 499, 1999);
    let area = |name| spikes.select_units("area", [name]).map(|spikes| Area { spikes, nulls });
    let (auditory, prefrontal) = (area("A1")?, area("PFC")?);
    study.begin("These are error trials only; the paper's own figures use correct trials.")?;
    let mut panels = Vec::new();
    for (feature, name) in FEATURES.into_iter().enumerate() {
        for (context, role) in [(feature, "relevant"), (1 - feature, "irrelevant")] {
            study.test(
                Claim::open("1a", format!("A1 carries the {name} when it is {role}")),
                auditory.carries(feature, context, SOUND)?,
                auditory.carries(feature, context, BEFORE)?.of("before the sound"),
            );
        }
        study.test(
            Claim::open("4a", format!("PFC carries the {name} only when it is relevant")),
            prefrontal.carries(feature, feature, SOUND)?,
            prefrontal.carries(feature, 1 - feature, SOUND)?.of("irrelevant"),
        );
        let during = auditory.selection(name, SOUND)?;
        study.test(
            Claim::open("1c, d", format!("The {name} moves A1 along a selection axis")),
            along_selection_axis(&during),
            along_selection_axis(&auditory.selection(name, BEFORE)?).of("before the sound"),
        );
        panels.push(selection_chart(&format!("A1, {name}: error trials"), &during).into());
    }
    for (name, area) in [("A1", &auditory), ("PFC", &prefrontal)] {
        let before = area.counts(BEFORE)?;
        study.test(
            Claim::open("S1", format!("{name} carries the context before the sound")),
            area.decodes("context", "pitch", &before)?,
            area.decodes("pitch", "context", &before)?.of("the coming pitch"),
        );
    }
    study.draw("population_gating_rats", panels)
}
