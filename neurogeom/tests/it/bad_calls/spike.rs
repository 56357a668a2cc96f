use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::spike::*;

    let span = Span::new(0.0, 1.0)?;
    let (a, empty) = (SpikeTrain::new([0.0, 0.5, 1.0], span)?, SpikeTrain::new([], span)?);
    let trains = [a.clone(), empty.clone()];
    refused!(
        calls,
        Span::new(0.0, INF),
        Span::shared_by(&[]),
        SpikeTrain::new([NAN], span),
        SpikeTrain::poisson(INF, span, &mut rng()),
        SpikeTrain::gamma(1.0, 0.0, span, &mut rng()),
        a.jittered(NAN, &mut rng()),
        a.cut(Span::new(2.0, 3.0)?),
        IsiDistance::new().matrix(&[]),
        IsiDistance::new().profile(&trains[..1]),
        SpikeDistance::new().min_time_scale(NAN).compare(&a, &a),
        SpikeSync::new().max_lag(0.0).matrix(&trains),
        VictorPurpura::new(NAN).compare(&a, &a),
        VanRossum::new(1.0).multi_unit(&[], &[], 0.5),
        automatic_time_scale(&[]),
        TimingRsa::by(NO_NAMES).run(&spikes()?, Window::new(0.0, 1.0)?),
    );
    survives!(
        calls,
        a.jittered(1e308, &mut rng()),
        a.jittered_in_bins(1e-320, &mut rng()),
        SpikeDistance::new().matrix(&vec![empty.clone(); 70]),
        SpikeDistance::new().matrices(&trains, &[]),
        SpikeDistance::new().compare_in(&a, &empty, &[Span::new(0.0, 1e-299)?]),
        SpikeSync::new().visit_pairs(&trains, 1..MAX, &[span], &mut |_, _, _| {}),
        CountDistance::new().between(&trains, &[]),
        TimingRsa::by(["a"]).run_over_time(&spikes()?, &[]),
    );
    holds!(
        calls,
        VictorPurpura::new(0.0).compare(&a, &empty)? == 3.0,
        VictorPurpura::new(INF).compare(&a, &a)? == 0.0,
        (VanRossum::new(0.0).compare(&a, &empty)? - 3_f64.sqrt()).abs() < 1e-9,
        VanRossum::new(INF).compare(&a, &empty)? == 3.0,
        IsiDistance::new().matrix(&trains)?.get(0, MAX).is_none(),
    );
    Ok(())
}
