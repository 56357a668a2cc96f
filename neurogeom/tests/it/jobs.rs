use std::ops::ControlFlow;

use neurogeom::jobs::AnyJob;
use neurogeom::prelude::*;
use neurogeom::{Error, Result, serde_json};

use crate::support::{cube, reversal};

fn every_analysis_of_a_recording() -> Vec<AnyJob> {
    fn read<J: WithInput>(job: J) -> J {
        job.input(reversal()).window((0.2, 0.6))
    }
    let area = |name| Filter::is("area", [name]);
    vec![
        read(DecodeJob::of("context"))
            .bin(0.2)
            .generalize(true)
            .decoder(DecoderKind::Ridge)
            .nulls(9)
            .into(),
        read(GeometryJob::of(["context", "value"])).decoder(DecoderKind::Ridge).nulls(3).into(),
        read(RdmJob::of(["context", "value"])).compare("context").into(),
        read(FisherJob::of("context")).where_unit(("area", "HPC")).subset_size(5).subsets(9).into(),
        read(SubspaceJob::between(area("HPC"), area("PFC"))).into(),
        read(SpikeDistanceJob::by(SpikeMetricKind::Isi)).where_unit(("unit", 0)).into(),
        read(InfoJob::new()).into(),
    ]
}

#[test]
fn a_job_and_its_outcome_survive_json() -> Result<()> {
    for job in every_analysis_of_a_recording() {
        let outcome = job.run(&Runner::new())?;
        let described: AnyJob = serde_json::from_str(&serde_json::to_string(&job)?)?;
        assert_eq!(described.run(&Runner::new())?.to_json()?, outcome.to_json()?, "{}", job.name());

        let restored: Outcome<neurogeom::jobs::AnyReport> =
            serde_json::from_str(&serde_json::to_string(&outcome)?)?;
        assert_eq!(restored.to_json()?, outcome.to_json()?, "{}", job.name());
        assert_eq!(restored.to_string(), outcome.to_string());
        assert_eq!(restored.figure().to_svg(), outcome.figure().to_svg());
    }
    Ok(())
}

#[test]
fn a_job_gives_what_the_builder_gives_from_a_file_or_from_memory() -> Result<()> {
    let input = Input::file(reversal()).window((0.2, 0.6));
    let (population, _) = input.population(&Default::default())?;
    let expected = Decoding::of("value").nulls(5).seed(3).run(&population)?;
    let job = DecodeJob::of("value").nulls(5).seed(3);
    assert_eq!(job.clone().data(population).run()?.report().classes(), Some(&expected));
    assert_eq!(job.input(reversal()).window((0.2, 0.6)).run()?.report().classes(), Some(&expected));
    Ok(())
}

#[test]
fn a_network_goes_from_training_to_decoding_without_a_file() -> Result<()> {
    let trained = TrainJob::on(TaskKind::GoNogo).units(12).iterations(2).run()?;
    let simulated = SimulateJob::of_checkpoint(trained.report().checkpoint().unwrap().clone())
        .trials(24)
        .run()?;
    assert_eq!(simulated.report().simulated().population().trial_count(), 24);
    Ok(())
}

#[test]
fn an_outcome_is_saved_in_the_form_that_the_extension_names() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let outcome = DecodeJob::of("a").data(cube()).nulls(5).run()?;
    for (name, start) in
        [("r.svg", "<svg"), ("r.csv", "bin"), ("r.json", "{"), ("r.npy", "\u{fffd}NUMPY")]
    {
        let path = folder.path().join(name);
        outcome.save(&path)?;
        assert!(String::from_utf8_lossy(&std::fs::read(path)?).starts_with(start), "{name}");
    }
    assert!(matches!(outcome.save(folder.path().join("r.doc")), Err(Error::Request(_))));
    Ok(())
}

#[test]
fn an_outcome_is_not_saved_over_its_input() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("table.csv");
    std::fs::write(&path, "c,n\n0,1\n1,2\n0,2\n1,4\n")?;
    let outcome = RdmJob::of(["c"]).input(&path).units("n").run()?;
    assert!(outcome.save(&path).unwrap_err().to_string().contains("would replace"));
    Ok(())
}

#[test]
fn a_runner_can_stop_a_job() {
    let runner = Runner::new().progress(|_: usize, _: usize| ControlFlow::Break(()));
    let stopped = runner.run(&DecodeJob::of("a").data(cube()));
    assert!(matches!(stopped, Err(Error::Cancelled(_))));
}

#[test]
fn a_job_without_its_input_or_with_two_is_refused() {
    for job in [DecodeJob::of("a"), DecodeJob::of("a").data(cube()).input(reversal())] {
        assert!(matches!(job.run(), Err(Error::Request(_))));
    }
}
