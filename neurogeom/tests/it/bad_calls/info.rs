use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::info::behaviour::*;
    use neurogeom::info::model::*;
    use neurogeom::info::units::*;
    use neurogeom::info::{DecoderBound, Naive, Responses, Saturation};

    let (all, second) = (population()?, Window::new(0.0, 1.0)?);
    let responses = Responses::new(&X.map(|x| [x]), &Y.map(|y| [y]), 1.0)?;
    refused!(
        calls,
        Responses::new(&NO_ROWS, &NO_ROWS, 1.0),
        Naive::new().information(&responses, &[]),
        Naive::new().information(&responses, &[0, 0]),
        DecoderBound::new().alone(&responses, MAX),
        Fisher::of("a").run(&one_trial()?),
        Fisher::of("a").pair(0, 1, NAN).run(&all),
        Fisher::of("a").subset_size(0).run(&all),
        Fisher::of("a").subsets(MAX).run(&all),
        Fisher::of("a").resamples(MAX).run(&all),
        Fisher::of("a").subset_size(MAX).run_over_sizes(&all, &[]),
        Fisher::of("a").run_on_halves(&one_unit()?, &[0.0]),
        noise_correlations(&one_unit()?, ["a"]),
        sensitivity(&one_trial()?, "a", "b"),
        waveform_snr(&NO_COLUMNS),
        Inclusion::new(second, second, "a").stability(1.0, NAN).run(&binned()?),
        Count::new(0.0, 1, 0),
        Psychometric::choices().run(&[]),
        behavioural_information(&[]),
        Kernel::new(0.0).run(&[], &[]),
        leave_one_out_accuracy(0.0, &NO_ROWS, &NO_ROWS),
        OrientedNoise::new(MAX, 0.1, 0.1),
        OrientedNoise::new(16, 0.1, 0.1)?.image(NAN, 0.5, &mut rng()),
        OrientedNoise::new(16, 0.1, 0.1)?.trials(&[(0.0, 0.5)], MAX, 0),
        GaussianPopulation::new(0).slopes(),
        GaussianPopulation::new(MAX).slopes(),
        GaussianPopulation::new(2).generate(&[]),
        GaussianPopulation::new(2).generate(&[(0.0, MAX), (1.0, MAX)]),
        SamplingModel::new(0.1).generate(&[1.0], MAX),
        SamplingModel::new(NAN).energies(&[], 0),
    );
    survives!(
        calls,
        Saturation::fit(&[(0, NAN), (1, INF), (MAX, 0.0)]),
        Count::new(1.0, 1, MAX).map(|count| behavioural_information(&[count, count])),
        sensitivity(&all, "a", "a"),
    );
    holds!(calls, responses.get_covariance(0, MAX).is_none());
    Ok(())
}
