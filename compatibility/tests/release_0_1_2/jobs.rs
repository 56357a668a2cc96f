use neurogeom::jobs::reports::{Measure, Scores};
use neurogeom::jobs::{Analysis, Context, Effort, JobKind, Merge, ShardFile};
use neurogeom::prelude::*;
use neurogeom::{Kind, Result};

use crate::cube;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Mean;

impl Analysis for Mean {
    const NAME: &'static str = "mean";
    type Report = Scores;

    fn analyse(&self, population: &Population, _: Effort, _: &Context) -> Result<Scores> {
        let values = population.sessions()[0].bins()[0].as_slice();
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Ok(Scores::new(population.times(), [Measure::new("mean", vec![mean])]))
    }

    fn scores(&self, report: &Scores) -> Scores {
        report.clone()
    }
}

#[test]
fn a_job_of_ones_own_compares_groups() -> Result<()> {
    let outcome = Runner::new().run(&Mean.job().data(cube(0)?).compared().each("a"))?;
    assert_eq!(outcome.report().groups().len(), 2);
    assert_eq!(outcome.to_json()?["command"], "mean");
    Ok(())
}

#[test]
fn shards_merge_without_their_input() -> Result<()> {
    let job = DecodeJob::of("a").data(cube(0)?).nulls(10).regress_out(["b"]);
    let folder = tempfile::tempdir()?;
    let paths = [1, 2].map(|number| folder.path().join(format!("{number}.json")));
    for (number, path) in (1..).zip(&paths) {
        ShardFile::compute(&job, number, 2, path, &Runner::new())?;
    }
    let merged = Merge::of(paths).run(&Runner::new())?;
    assert_eq!(merged.table()?, job.run()?.table()?);
    assert!(!merged.arrays().is_empty());
    Ok(())
}

#[test]
fn the_new_jobs_run() -> Result<()> {
    let by = ["a", "b", "c"];
    let population = cube(0)?;
    let trajectories = TrajectoriesJob::default().data(population.clone()).by(by).run()?;
    assert_eq!(trajectories.to_json()?["command"], "trajectories");
    let capacity = CapacityJob::default().data(population.clone()).by(by).nulls(0).run()?;
    assert!(capacity.figure().to_svg().starts_with("<svg"));
    let fitted = FitDecoderJob::default().data(population).label("a").run()?;
    assert_eq!(fitted.report().units().len(), 16);
    assert!(JobKind::ALL.iter().any(|kind| kind.name() == "fit-network"));
    Ok(())
}

#[test]
fn a_refusal_is_data() -> Result<()> {
    let job = DecodeJob::of("a").data(cube(0)?).folds(3).train_fraction(0.5);
    let message = Runner::new().strict(true).run(&job).unwrap_err().message();
    assert_eq!(message.kind(), Kind::Options);
    assert_eq!(message.options().count(), 2);
    Ok(())
}

/// As in 0.1.1, a caller may run a job under `catch_unwind`. This fails to compile otherwise.
const _: () = {
    use neurogeom::jobs::*;

    const fn is_unwind_safe<T: std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_unwind_safe::<(
        ClusterTestJob,
        CompareRdmsJob,
        SelectivityJob,
        InfoJob,
        SubspaceJob,
        AxesJob,
        TrainJob,
    )>();
    is_unwind_safe::<(
        FisherJob,
        GatingJob,
        StretchingJob,
        PsychometricJob,
        RdmJob,
        DimensionalityJob,
    )>();
    is_unwind_safe::<(SpikeDistanceJob, neurogeom_core::rsa::Patterns<'static>)>();
};
