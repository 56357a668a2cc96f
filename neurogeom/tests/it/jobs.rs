use std::ops::ControlFlow;

use neurogeom::decoding::DecodingReport;
use neurogeom::groups::GroupComparison;
use neurogeom::jobs::AnyJob;
use neurogeom::prelude::*;
use neurogeom::{Error, Kind, Note, Result, Tidy, serde_json};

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

#[test]
fn an_option_that_is_ignored_gives_a_warning_that_names_it() -> Result<()> {
    let job = DecodeJob::of("a").data(cube()).nulls(0).train_fraction(0.5);
    let outcome = job.clone().folds(3).run()?;
    assert_eq!(outcome.report().course(), job.run()?.report().course());
    let warning = &outcome.messages()[0];
    assert_eq!(warning.kind(), Kind::Options);
    assert_eq!(warning.options().collect::<Vec<_>>(), ["folds", "train_fraction"]);
    Ok(())
}

#[test]
fn a_note_keeps_its_kind_when_saved() -> Result<()> {
    let activity: Vec<[f64; 2]> = (0..40).map(|trial| [f64::from(trial % 7), 0.0]).collect();
    let trials = Table::new().with("a", (0..40).map(|trial| trial % 2))?;
    let report = Decoding::of("a").nulls(0).run(&Population::new(&activity, trials)?)?;
    let restored: DecodingReport = serde_json::from_str(&serde_json::to_string(&report)?)?;
    assert!(matches!(restored.notes()[0], Note::SilentUnits { .. }));
    assert_eq!(restored.notes(), report.notes());
    Ok(())
}

#[test]
fn the_calls_that_come_to_mind_first_work() -> Result<()> {
    let population = cube();
    let job = DecodeJob::of("a").nulls(0);
    let own = job.clone().own_decoder(Lda::new()).data(&population).run()?;
    let named = job.clone().decoder(DecoderKind::Lda).data(&population).run()?;
    assert_eq!(own.report().course(), named.report().course());

    let accuracy = |group: &Population, seed| {
        Ok(job.clone().data(group).seed(seed).run()?.report().course().values().to_vec())
    };
    let compared = GroupComparison::by("b").resamples(0).run(&population, accuracy)?;
    let table: Tidy = serde_json::from_str(&serde_json::to_string(&compared.to_table())?)?;
    assert_eq!(table.nrows(), 2);
    assert!(compared.figure().to_svg().contains("group"));
    Ok(())
}

#[test]
fn tables_keep_their_digits_in_tesla() -> Result<()> {
    let activity = [[1e-13], [1e-13], [4e-13], [4e-13]];
    let population = Population::new(&activity, Table::new().with("c", [0, 0, 1, 1])?)?;
    assert!(RdmJob::of(["c"]).data(population).run()?.to_string().contains("3.00e-13"));
    Ok(())
}

#[test]
fn shards_keep_the_score_of_an_own_decoder() -> Result<()> {
    fn first_class(training: &TrainingSet<'_>) -> neurogeom::CoreResult<Classifier> {
        Ok(Classifier::from_fn(training, |_| 0))
    }
    let folder = tempfile::tempdir()?;
    let paths = [1, 2].map(|number| folder.path().join(format!("{number}.json")));
    let job = DecodeJob::of("a").data(cube()).own_decoder(first_class).nulls(20);
    for (number, path) in (1..).zip(&paths) {
        neurogeom::jobs::ShardFile::compute(&job, number, 2, path, &Runner::new())?;
    }
    let merged = neurogeom::jobs::Merge::of(&paths).run(&Runner::new())?.to_json()?;
    assert_eq!(merged, job.run()?.to_json()?);
    assert_eq!((merged["accuracy"][0].as_f64(), merged["p"][0].as_f64()), (Some(0.5), Some(1.0)));
    Ok(())
}

#[test]
fn a_job_of_ones_own_has_shards() -> Result<()> {
    use neurogeom::engine::ScoreReport;
    use neurogeom::jobs::reports::{Measure, Scores};
    use neurogeom::jobs::{Analysis, Context, Effort, Merge, ShardFile};

    #[derive(Clone, serde::Serialize, serde::Deserialize)]
    struct FirstUnit;

    impl Analysis for FirstUnit {
        const NAME: &'static str = "first-unit";
        type Report = ScoreReport;

        fn analyse(
            &self,
            population: &Population,
            effort: Effort,
            context: &Context,
        ) -> Result<ScoreReport> {
            let test = ScoreTest::by(["a"])
                .nulls(effort.nulls(9))
                .seed(effort.seed())
                .sharding(context.sharding());
            Ok(test.run(population, |activity, conditions| {
                Ok(activity.group_means(conditions)?[(0, 0)])
            })?)
        }

        fn scores(&self, report: &ScoreReport) -> Scores {
            Scores::new(None, [Measure::of_course("mean", report.course())])
        }
    }

    let folder = tempfile::tempdir()?;
    let paths = [1, 2].map(|number| folder.path().join(format!("{number}.json")));
    let job = FirstUnit.job().data(cube());
    for (number, path) in (1..).zip(&paths) {
        ShardFile::compute_own(&job, number, 2, path, &Runner::new())?;
    }
    let merged = Merge::of(&paths).run_own::<neurogeom::jobs::OwnJob<FirstUnit>>(&Runner::new())?;
    assert_eq!(merged.report(), job.run()?.report());
    Ok(())
}

#[test]
fn the_draws_of_selectivity_can_be_stopped() {
    let population = Synthetic::cube().units(4).trials(10).generate().unwrap();
    let job = SelectivityJob::of(["a"]).data(population).null(neurogeom::jobs::NullKind::Shift);
    let stop = |done: usize, _: usize| match done {
        ..5 => std::ops::ControlFlow::Continue(()),
        _ => std::ops::ControlFlow::Break(()),
    };
    let error = Runner::new().progress(stop).run(&job).unwrap_err();
    assert_eq!(error.message().kind(), neurogeom::Kind::Cancelled);
}

/// Comparing each draw's folds with the recorded ones fits nothing, so the count of steps stands still meanwhile.
#[test]
fn decoding_can_be_stopped_while_it_prepares_its_draws() {
    let reports = std::sync::Mutex::new(Vec::new());
    let stop = move |done: usize, _: usize| {
        let mut reports = reports.lock().unwrap();
        reports.push(done);
        if reports.ends_with(&[done; 20]) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let analysis = Decoding::of("a").null(neurogeom_core::null::Null::Shift).nulls(30);
    let stopped = analysis.progress(stop).run(&cube());
    assert!(matches!(stopped, Err(neurogeom_core::Error::Cancelled(_))));
}
