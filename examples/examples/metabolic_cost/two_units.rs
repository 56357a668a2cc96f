//! Figures 5a to d: networks of two units, whose whole state can be drawn.

use neurogeom_core::time::psth;
use neurogeom_examples::{Claim, Evidence, Result, Study, by_place};
use neurogeom_plot::{Chart, Figure, flow_chart, with_trajectories};
use neurogeom_rnn::analysis::{fixed_points, flow_field, unit_dynamics};
use neurogeom_rnn::{Network, Noise, Readout, ShiftedTanh, Sweep, SweepReport, SweepRun, Weights};

use crate::lab::{LOW, Lab, MEDIUM};
use crate::measures::negative_colour_share;
use crate::panels::seconds;

/// The recipe below was chosen on seeds under 100.
const FIRST_SEED: u64 = 1000;

pub(crate) struct TwoUnits {
    /// One for each setting, since no two share their seeds.
    reports: Vec<SweepReport>,
    criterion: f64,
}

impl TwoUnits {
    /// With the paper's constants nearly all such networks stay in a local minimum. These learn faster and for
    /// longer, from smaller weights, and start again until they succeed.
    pub(crate) fn train(study: &Study, lab: Lab) -> Result<Self> {
        let lab = Lab { dt: 0.01, iterations: 3 * lab.iterations, ..lab };
        let mut reports = Vec::new();
        for (name, setting) in [("low", LOW), ("medium", MEDIUM)] {
            let mut plain = setting.architecture(2);
            for group in [Weights::Recurrent, Weights::Input, Weights::Bias, Weights::Output] {
                plain = plain.initial_scale(group, 0.141);
            }
            let training = lab.training(setting).learning_rate(0.01);
            let tanh = plain.clone().nonlinearity(ShiftedTanh);
            for (name, architecture) in [(name.to_owned(), plain), (format!("{name} tanh"), tanh)] {
                let first = study.seed(FIRST_SEED + 100 * reports.len() as u64);
                let sweep = Sweep::new().seeds(first..first + study.size(1, 6, 10));
                let sweep = sweep.restarts(study.size(0, 30, 30));
                reports.push(sweep.setting(name, architecture, training.clone()).run()?);
            }
        }
        Ok(Self { reports, criterion: lab.criterion })
    }

    fn runs<'a>(&'a self, setting: &'a str) -> impl Iterator<Item = &'a SweepRun> {
        self.reports.iter().flat_map(move |report| report.of(setting))
    }

    fn learnt<'a>(&'a self, setting: &'a str) -> impl Iterator<Item = &'a Network> {
        let has_learnt = |run: &&SweepRun| run.accuracy() >= Some(self.criterion);
        self.runs(setting).filter(has_learnt).map(|run| run.checkpoint().network())
    }

    fn negative_shares(&self, setting: &str) -> Result<Vec<f64>> {
        self.learnt(setting).map(negative_colour_share).collect()
    }

    fn mostly_negative(&self, setting: &str) -> Result<Evidence> {
        let shares = self.negative_shares(setting)?;
        let attempts: usize = self.runs(setting).map(SweepRun::attempts).sum();
        let learnt = format!("{setting} ({} of {attempts} starts learnt)", shares.len());
        if shares.is_empty() {
            return Ok(Evidence::new(learnt, false));
        }
        Ok(Evidence::above(&shares, 0.5).of(learnt))
    }

    pub(crate) fn claims(&self, study: &mut Study) -> Result {
        study.test(
            Claim::open("5d", "In two-unit networks most colour weights are negative"),
            self.mostly_negative("medium")?,
            self.mostly_negative("low")?,
        );
        study.test(
            Claim::open("5-S2d", "So they are with tanh units"),
            self.mostly_negative("medium tanh")?,
            self.mostly_negative("low tanh")?,
        );
        Ok(())
    }

    pub(crate) fn panels(&self, lab: Lab) -> Result<Vec<Figure>> {
        let mut panels = Vec::new();
        let mut magnitudes = Chart::new("time from colour onset (s)", "size of the rates")
            .title("Fig. 5c: two units, without noise");
        let mut shares = Vec::new();
        for (letter, setting) in [('a', "low"), ('b', "medium")] {
            shares.push(self.negative_shares(setting)?);
            let Some(network) = self.learnt(setting).next() else { continue };
            let quiet = network.clone().with_noise(Noise::Diffusion(0.0))?;
            let title = format!("Fig. 5{letter}: two units, {setting}; flow under colour 0");
            panels.push(state_space(lab, &quiet)?.title(title).into());
            let sizes = lab.record(&quiet, 0)?.rate_magnitude();
            magnitudes = magnitudes.line(setting, seconds(sizes));
        }
        panels.push(magnitudes.into());
        let chart = Chart::new("noise and cost", "share of negative colour weights")
            .title("Fig. 5d: two units")
            .x_names(["low", "medium"])
            .level("chance", 0.5);
        panels.push(by_place(chart, "network", 0, 0.0, &shares).into());
        Ok(panels)
    }
}

/// Each colour and shape's path through the sub-threshold states, over the flow while colour 0 alone is on.
fn state_space(lab: Lab, network: &Network) -> Result<Chart> {
    let simulated = lab.simulation(0.02).record(Readout::States).run(network)?;
    let means = psth(simulated.population(), ["colour", "shape"])?;
    let paths = means.project(&[[1.0, 0.0], [0.0, 1.0]])?;
    let ticks = |unit: usize| -> Vec<f64> {
        let states = || paths.iter().flat_map(|path| path.column(unit));
        let low = states().fold(-0.1, f64::min);
        let high = states().fold(0.1, f64::max);
        (0..=11).map(|tick| low + (high - low) * f64::from(tick) / 11.0).collect()
    };
    let dynamics = unit_dynamics(network, &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0])?;
    let flow = flow_field(&dynamics, &ticks(0), &ticks(1))?;
    let points = fixed_points(&dynamics, &paths[0])?;
    let chart = flow_chart(&flow, &points, "state of unit 1", "state of unit 2");
    let names =
        ["colour 0, shape 0", "colour 0, shape 1", "colour 1, shape 0", "colour 1, shape 1"];
    Ok(with_trajectories(chart, names.into_iter().zip(&paths)))
}
