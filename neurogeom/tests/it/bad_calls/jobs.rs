use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::io::Array;
    use neurogeom::jobs::Merge;

    let (binned, spikes) = (binned()?, spikes()?);
    let decode = || DecodeJob::of("a").data(binned.clone()).nulls(0);
    let rdm = || RdmJob::of(["a", "b"]).data(binned.clone());
    let fisher = || FisherJob::of("a").data(binned.clone());
    let subspace = || {
        SubspaceJob::between(Filter::is("area", [0]), Filter::is("area", [1])).data(binned.clone())
    };
    let distance = || SpikeDistanceJob::by(SpikeMetricKind::Spike).data(spikes.clone());
    let clusters =
        |shape: &[usize], values: &[f64]| ClusterTestJob::of_arrays(Array::new(shape, values));
    let train = || TrainJob::on(TaskKind::Decision).units(2).batch(2).dt(0.05).iterations(1);
    let trained = train().run()?.into_report();
    let simulate =
        || SimulateJob::of_checkpoint(trained.checkpoint().expect("just trained").clone());
    refused!(
        calls,
        DecodeJob::default().run(),
        decode().folds(0).run(),
        decode().repeats(0).run(),
        decode().hold_out(NAN).run(),
        decode().window((NAN, 1.0)).run(),
        decode().window((2.0, 1.0)).run(),
        decode().bin(0.0).run(),
        decode().bin(1.0).step(NAN).run(),
        decode().time_axis((NAN, 0.0)).run(),
        decode().r#where(Filter::is("b", [0; 0])).run(),
        GeometryJob::of(NO_NAMES).data(binned.clone()).run(),
        RdmJob::of(NO_NAMES).data(binned.clone()).run(),
        rdm().metric(RdmMetric::Isi).run(),
        rdm().compare("a").bin(1.0).nulls(MAX).run(),
        fisher().pair("").run(),
        fisher().dtheta([NAN]).run(),
        fisher().subsets(0).run(),
        SubspaceJob::default().run(),
        subspace().folds(0).run(),
        subspace().ridge(INF).run(),
        distance().window((NAN, NAN)).run(),
        distance().interval((5.0, 6.0)).run(),
        distance().bin(-1.0).run(),
        ClusterTestJob::default().run(),
        ClusterTestJob::of_arrays([]).paired(true).run(),
        clusters(&[], &[1.0]).run(),
        clusters(&[0, MAX, MAX], &[]).run(),
        clusters(&[3, 2], &X).permutations(0).run(),
        clusters(&[3, 2], &X).tfce(true).tfce_step(NAN).run(),
        TrainJob::default().run(),
        train().iterations(0).run(),
        train().units(0).run(),
        train().dt(NAN).run(),
        train().rank(MAX).run(),
        simulate().trials(0).run(),
        simulate().bin(NAN).run(),
        simulate().bin(0.0).run(),
        InfoJob::new().run(),
        Input::default().population(&Bins::default()),
        Merge::of(NO_NAMES).run(&Runner::new()),
    );
    survives!(calls, Runner::new().threads(0).run(&decode()));
    Ok(())
}
