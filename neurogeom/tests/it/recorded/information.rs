use neurogeom::Result;
use neurogeom::info::model::{GaussianPopulation, SamplingModel};
use neurogeom::info::units::{Inclusion, noise_correlations, sensitivity, waveform_snr};
use neurogeom::info::*;
use neurogeom::stats::Permutation;

use super::*;

fn add_report(book: &mut Book, name: &str, report: &FisherReport) {
    report!(book, name, report =>
        unit_count, real, shuffle, redundancy, redundant_fraction, real_variance,
        real_interval(0.8), shuffle_variance, redundancy_variance, bootstrap, real_per_subset,
        shuffle_per_subset, notes,
    );
}

#[test]
fn fisher() -> Result<()> {
    let mut book = Book::default();
    let model = GaussianPopulation::new(7).information(3.0).correlation(0.2).limiting(0.3).seed(2);
    fields!(book, model => slopes, real, shuffle);
    let population = model.generate(&[(0.0, 31), (0.5, 25), (2.0, 40), (3.5, 28)])?;
    let levels = || Fisher::of("stimulus").pair(0, 0.5, 0.5).pair(2, 3.5, 1.5).seed(4);
    let analyses = [
        ("subsets", levels().subset_size(4).subsets(6).resamples(5)),
        (
            "paper",
            levels()
                .pooling(Pooling::OwnEstimates)
                .estimator(BiasCorrected::new().printed_variance(true)),
        ),
        ("decoder", levels().estimator(DecoderBound::new())),
        ("blind", levels().estimator(CorrelationBlind::new())),
    ];
    for (name, analysis) in analyses {
        add_report(&mut book, name, &analysis.run(&population)?);
    }
    let halves = levels().run_on_halves(&population, noise(1, 7, 0).row(0))?;
    add_report(&mut book, "pooled halves", &FisherReport::pooled(&[&halves[0], &halves[1]])?);
    add_report(&mut book, "last bin", &Fisher::of("a").run_over_time(&course())?[2]);
    let curve = levels().subsets(5).run_over_sizes(&population, &[1, 3, 7])?;
    report!(book, "curve", curve => saturation);
    let [index, first, second] = [0, 1, 2].map(|seed| noise(9, 1, seed).column(0));
    let test = Permutation::new().permutations(40);
    report!(book, "correlations", correlation_difference(&index, &first, &second, &test)?);
    let responses = Responses::new(&noise(6, 2, 0), &noise(5, 2, 1), 0.4)?;
    fields!(book, responses => dtheta, slope, trials, get_covariance(0, 1));
    book.check("fisher")
}

#[test]
fn units() -> Result<()> {
    let mut book = Book::default();
    report!(book, "correlations", noise_correlations(&course(), ["a", "b"])? =>
        mean, variance, per_condition, matrix,
    );
    report!(book, "sensitivity", sensitivity(&course(), "a", "b")? =>
        prefers_second, stimulus, choice, tuning_index,
    );
    let inclusion = Inclusion::new(Window::new(-0.1, 0.1)?, Window::new(0.1, 0.5)?, "time");
    values!(book:
        waveform_snr(&noise(7, 5, 0))?,
        inclusion.clone().stability(0.02, 60.0).min_modulated(0.0).run(&course())?,
        inclusion.clone().stability(9.0, 40.0).min_modulated(0.0).min_rate(31.0).run(&course())?,
        inclusion.stability(9.0, 100.0).min_modulated(0.3).run(&course())?,
    );
    book.check("units")
}

#[test]
fn sampling_model() -> Result<()> {
    let mut book = Book::default();
    let model = SamplingModel::new(0.06).orientation(0.4).misalignment(0.2).seed(3);
    book.add("generate", model.generate(&[8.0], 1)?.filter_units(|unit| unit.index() % 40 == 0)?);
    fields!(book, model => energies(&[8.0], 1));
    book.check("sampling-model")
}
