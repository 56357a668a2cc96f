use std::ops::ControlFlow;

use neurogeom::jobs::AnyJob;
use neurogeom::prelude::*;
use neurogeom::{Error, Result, serde_json};

use crate::cube;

fn read<J: WithInput>(job: J) -> J {
    job.input(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/data/reversal")).window((0.2, 0.6))
}

#[test]
fn a_job_gives_every_form_of_its_outcome() -> Result<()> {
    let job = DecodeJob::of("a").data(cube()?).decoder(DecoderKind::Lda).nulls(19).seed(7);
    let outcome = job.run()?;
    assert!(outcome.report().course().values()[0] > 0.9);
    assert!(outcome.to_json()?["accuracy"].is_array());
    let own = Chart::new("units", "accuracy").line("V1", [(10.0, 0.6), (20.0, 0.8)]);
    let figure: Figure = outcome.figure().beside(own).lettered(true).size(900, 350);
    assert!(figure.to_svg().starts_with("<svg"));
    for name in ["outcome.csv", "outcome.json", "outcome.npy", "outcome.svg"] {
        let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        outcome.save(&path)?;
        assert!(path.is_file());
    }
    let stopping = Runner::new().threads(1).progress(|_: usize, _: usize| ControlFlow::Break(()));
    assert!(matches!(stopping.run(&job), Err(Error::Cancelled(_))));
    Ok(())
}

#[test]
fn jobs_read_select_and_survive_json() -> Result<()> {
    let area = |name| Filter::is("area", [name]);
    let jobs: [AnyJob; 7] = [
        read(InfoJob::new()).into(),
        read(DecodeJob::of("context")).bin(0.2).generalize(true).nulls(3).into(),
        read(GeometryJob::of(["context", "value"])).nulls(3).into(),
        read(RdmJob::of(["context", "value"])).compare("context").into(),
        read(FisherJob::of("context")).where_unit(("area", "HPC")).subset_size(5).subsets(9).into(),
        read(SubspaceJob::between(area("HPC"), area("PFC"))).into(),
        read(SpikeDistanceJob::by(SpikeMetricKind::Isi)).where_unit(("unit", 0)).into(),
    ];
    for job in jobs {
        let restored: AnyJob = serde_json::from_str(&serde_json::to_string(&job)?)?;
        assert_eq!(restored.run(&Runner::new())?.to_json()?["command"], job.name());
    }
    let areas = read(DecodeJob::of("context")).nulls(0).compared().each("area").run()?;
    assert_eq!(areas.to_json()?["groups"][1]["value"], "PFC");
    Ok(())
}

#[test]
fn a_trained_network_is_recorded_without_a_file() -> Result<()> {
    let trained = TrainJob::on(TaskKind::GoNogo).units(12).iterations(2).run()?;
    let checkpoint = trained.report().checkpoint().unwrap().clone();
    let simulated = SimulateJob::of_checkpoint(checkpoint).trials(24).run()?;
    assert_eq!(simulated.report().simulated().population().trial_count(), 24);
    Ok(())
}
