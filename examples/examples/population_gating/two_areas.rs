//! Figure 5: the engineered A1-PFC network.

use std::ops::Range;

use neurogeom_core::axes::angle;
use neurogeom_core::decoder::NearestCentroid;
use neurogeom_core::dimensionality::Pca;
use neurogeom_core::subspace::{AreaPair, Cca};
use neurogeom_core::{Decoding, Matrix, Population, Session, Window};
use neurogeom_examples::{Claim, Evidence, Result, Study, by_place, mean};
use neurogeom_plot::{Chart, Figure};
use neurogeom_rnn::task::GoNoGo;
use neurogeom_rnn::{Network, Simulation, engineered};

use crate::trained::CONTEXTS;

const ONSET: f64 = 2.0;
/// How long before the onset decoding starts.
const LEAD: f64 = 0.5;
const STEPS_PER_BIN: usize = 10;

/// The paper's shared noise is unpublished. This much, each step on both cue inputs, is our choice.
/// Weaker noise does not reach PFC, and stronger noise saturates units, which adds a dimension.
const CUE_NOISE: f64 = 0.18;

fn simulation() -> Simulation {
    Simulation::of(GoNoGo::for_a1_pfc()).trials(160).steps_per_bin(STEPS_PER_BIN)
}

/// Every fifth unit of an area, starting with number `offset`.
fn sample(rates: &Population, area: &str, offset: usize) -> Result<Population> {
    Ok(rates.select_units("area", [area])?.filter_units(|unit| unit.index() % 5 == offset)?)
}

/// The decoding of the relevant stimulus around its onset: in A1, in PFC, and in other units of A1.
fn decoding_courses(network: &Network) -> Result<Vec<Vec<f64>>> {
    let rates = simulation().run(network)?;
    let relevant = rates.population().select_trials("context", ["A"])?;
    let early = relevant.select_bins(&[Window::new(ONSET - LEAD, ONSET + 1.5)?])?;
    let decoding = Decoding::of("stimulus_a").decoder(NearestCentroid::new()).nulls(0);
    let mut courses = Vec::new();
    for (area, offset) in [("A1", 0), ("PFC", 0), ("A1", 1)] {
        courses.push(decoding.run(&sample(&early, area, offset)?)?.accuracy().values().to_vec());
    }
    Ok(courses)
}

/// The end of the first bin with an accuracy of 0.9, in time constants.
fn latency(course: &[f64]) -> f64 {
    let bin = course.iter().position(|&accuracy| accuracy >= 0.9).unwrap_or(course.len());
    bin_end(bin)
}

fn bin_end(bin: usize) -> f64 {
    0.1 * (bin + 1) as f64 - LEAD
}

/// Each area's residuals in its ten leading components, as the paper reduces them; and A1's components.
fn leading_components(trials: &Population) -> Result<(AreaPair, Matrix)> {
    const KEPT: usize = 10;
    const STIMULI: [&str; 2] = ["stimulus_a", "stimulus_b"];
    let areas = [trials.select_units("area", ["A1"])?, trials.select_units("area", ["PFC"])?];
    let whole = AreaPair::new(&areas[0], &areas[1])?.residuals(STIMULI)?;
    let fits = [Pca::fit(&whole.source())?, Pca::fit(&whole.target())?];
    let mut bins = Vec::new();
    for bin in 0..trials.bin_count() {
        let of_area =
            |area: usize| fits[area].project(&areas[area].sessions()[0].bins()[bin], KEPT);
        let scores = [of_area(0)?, of_area(1)?];
        let side_by_side =
            |trial: usize, column: usize| scores[column / KEPT][(trial, column % KEPT)];
        bins.push(Matrix::from_fn(trials.trial_count(), 2 * KEPT, side_by_side)?);
    }
    let reduced =
        Population::from(Session::from_bins(bins, trials.sessions()[0].trials().clone())?);
    let area = |area: usize| reduced.filter_units(|unit| unit.index() / KEPT == area);
    let pair = AreaPair::new(&area(0)?, &area(1)?)?.residuals(STIMULI)?;
    Ok((pair, fits[0].components().select_rows(&(0..KEPT).collect::<Vec<_>>())))
}

/// The canonical correlations of A1 and PFC in each context, about the condition means.
struct Communication {
    dimensions: [usize; 2],
    held_out: [Vec<f64>; 2],
    /// A1's first canonical axis.
    axes: [Vec<f64>; 2],
}

impl Communication {
    fn of(network: &Network, splits: usize) -> Result<Self> {
        let noisy = simulation().input_noise(2, CUE_NOISE).input_noise(3, CUE_NOISE);
        let rates = noisy.steps_per_bin(2 * STEPS_PER_BIN).run(network)?;
        let rates = rates.population().select_bins(&[Window::new(ONSET, 7.0)?])?;
        let mut found =
            Self { dimensions: [0; 2], held_out: Default::default(), axes: Default::default() };
        for (index, context) in CONTEXTS.into_iter().enumerate() {
            let trials = rates.select_trials("context", [context])?;
            let (pair, components) = leading_components(&trials)?;
            let halves = Cca::new().run_half_splits(&pair, splits, 0)?;
            found.dimensions[index] = halves.dimensions();
            found.held_out[index] = halves.held_out();
            let report = Cca::new().folds(2).run(&pair)?;
            let on_unit = |unit: usize| {
                let weights = report.source_axes().row(0).iter().zip(components.rows());
                weights.map(|(weight, component)| weight * component[unit]).sum()
            };
            found.axes[index] = (0..components.ncols()).map(on_unit).collect();
        }
        Ok(found)
    }

    fn correlation(&self, pair: usize) -> f64 {
        mean(self.held_out.iter().map(|own| own[pair]))
    }

    /// The share of each context's squared loading that lies in its own population, the first or second third.
    fn own_share(&self) -> f64 {
        let squares = |axis: &[f64]| axis.iter().map(|value| value * value).sum::<f64>();
        mean(self.axes.iter().enumerate().map(|(own, axis)| {
            let third = axis.len() / 3;
            squares(&axis[own * third..][..third]) / squares(axis)
        }))
    }
}

/// Passes if more than half of the networks' contexts have exactly two dimensions.
fn two_dimensions(networks: &[Communication]) -> Evidence {
    let count = networks.iter().flat_map(|own| own.dimensions).filter(|&own| own == 2).count();
    let held_out = [0, 1, 2].map(|pair| mean(networks.iter().map(|own| own.correlation(pair))));
    let text = format!("in {count} of {} contexts; held-out r {held_out:.2?}", 2 * networks.len());
    Evidence::new(text, count > networks.len())
}

/// Axes that were fitted to noise are orthogonal too, so they must also correlate.
fn real_correlation(networks: &[Communication]) -> Evidence {
    let first = mean(networks.iter().map(|own| own.correlation(0)));
    Evidence::new(format!("r = {first:.2}"), first > 0.5)
}

fn cosines(networks: &[Communication]) -> Result<Vec<f64>> {
    networks.iter().map(|own| Ok(angle(&own.axes[0], &own.axes[1])?.cos().abs())).collect()
}

pub(crate) fn test(study: &mut Study, seeds: Range<u64>) -> Result<Vec<Figure>> {
    let (units, splits) = study.size((25, 2), (500, 20), (500, 20));
    let [mut accuracies, mut without_feedback] = [const { Vec::new() }; 2];
    let mut courses = Vec::new();
    let [mut whole, mut no_feedforward, mut apart] = [const { Vec::new() }; 3];
    for seed in seeds {
        let network = engineered::a1_pfc(units, seed)?;
        let feedback_only = network.clone().cut("A1", "PFC")?;
        accuracies.push(simulation().accuracy(&network)?);
        without_feedback.push(simulation().accuracy(&network.clone().cut("PFC", "A1")?)?);
        courses.push(decoding_courses(&network)?);
        whole.push(Communication::of(&network, splits)?);
        no_feedforward.push(Communication::of(&feedback_only, splits)?);
        apart.push(Communication::of(&feedback_only.cut("PFC", "A1")?, splits)?);
    }
    study.test(
        Claim::new("S4b", "Joined, A1 and PFC solve the task"),
        crate::one_area::solve(accuracies),
        crate::one_area::solve(without_feedback).of("feedback cut"),
    );
    let latencies = |area: usize| courses.iter().map(|own| latency(&own[area])).collect::<Vec<_>>();
    study.test(
        Claim::new("5b", "The relevant stimulus decodes earlier in A1 than in PFC"),
        Evidence::rises(&latencies(0), &latencies(1)).of("in time constants"),
        Evidence::rises(&latencies(0), &latencies(2)).of("other units of A1"),
    );
    study.test(
        Claim::new("5c", "The areas communicate in two dimensions"),
        two_dimensions(&whole),
        two_dimensions(&no_feedforward).of("feedforward cut"),
    );
    let orthogonal = |networks: &[Communication]| -> Result<Evidence> {
        let cosine = Evidence::below(&cosines(networks)?, 0.3).of("absolute cosine");
        Ok(cosine.and(real_correlation(networks)))
    };
    study.test(
        Claim::new("5c", "A1's first canonical axes in the two contexts are nearly orthogonal"),
        orthogonal(&whole)?,
        orthogonal(&apart)?.of("both projections cut"),
    );
    let in_own = |networks: &[Communication]| {
        let shares: Vec<f64> = networks.iter().map(Communication::own_share).collect();
        Evidence::above(&shares, 0.5).and(real_correlation(networks))
    };
    study.test(
        Claim::new("5c", "Most of each lies in that context's own population"),
        in_own(&whole),
        in_own(&apart).of("both projections cut"),
    );
    panels(&courses, &whole, &no_feedforward)
}

fn panels(
    courses: &[Vec<Vec<f64>>],
    whole: &[Communication],
    no_feedforward: &[Communication],
) -> Result<Vec<Figure>> {
    let mut decoding = Chart::new("time from stimulus onset (τ)", "decoding")
        .title("Fig. 5b: the relevant stimulus")
        .level("chance", 0.5);
    for (area, name) in ["A1", "PFC"].into_iter().enumerate() {
        let at = |bin: usize| (bin_end(bin), mean(courses.iter().map(|own| own[area][bin])));
        decoding = decoding.line(name, (0..courses[0][area].len()).map(at));
    }
    let mut correlations = Chart::new("canonical dimension", "held-out correlation")
        .title("Fig. 5c, left: all networks")
        .x_names(1..=5)
        .level("", 0.0);
    for (index, (name, networks)) in
        [("joined", whole), ("feedforward cut", no_feedforward)].into_iter().enumerate()
    {
        let of_pair = |pair| networks.iter().map(|own| own.correlation(pair)).collect();
        let groups: Vec<Vec<f64>> = (0..5).map(of_pair).collect();
        correlations = by_place(correlations, name, index, 0.3 * (index as f64 - 0.5), &groups);
    }
    let degrees = cosines(whole)?.iter().map(|cosine| cosine.acos().to_degrees()).collect();
    let angles = Chart::new("", "angle (degrees)")
        .title("Fig. 5c, middle: first axes of the two contexts")
        .x_names(["all networks"])
        .include_y(0.0);
    let mut loadings = Chart::new("loading in context A", "loading in context B")
        .title("Fig. 5c, right: A1's first axis");
    let [in_a, in_b] = &whole[0].axes;
    let third = in_a.len() / 3;
    for (part, name) in ["population A", "population B", "population 0"].into_iter().enumerate() {
        let units = (part * third..(part + 1) * third).step_by(5);
        loadings = loadings.dots(name, units.map(|unit| (in_a[unit], in_b[unit])));
    }
    let angles = by_place(angles, "", 0, 0.0, &[degrees]);
    Ok([decoding, correlations, angles, loadings].map(Figure::from).into())
}
