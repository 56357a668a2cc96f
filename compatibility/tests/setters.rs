//! Every kind of value that the setters of files, tasks and decoders took in release 0.1.1, with which this compiles.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use neurogeom::decoder::{Decoder, NearestCentroid};
use neurogeom::jobs::*;
use neurogeom::prelude::*;
use neurogeom::serde_json::{json, to_value};

#[test]
fn a_path_is_given_in_any_form() {
    fn passed_on(trials: impl Setting<Option<PathBuf>>) -> DecodeJob {
        DecodeJob::of("a").trials(trials)
    }
    let job = || DecodeJob::of("a");
    let path = PathBuf::from("t.csv");
    let name = String::from("t.csv");
    let jobs = [
        job().trials("t.csv"),
        job().trials(&name),
        job().trials(name),
        job().trials(Path::new("t.csv")),
        job().trials(&path),
        job().trials(Some(path.clone())),
        job().trials(Some("t.csv".into())),
        job().trials(path),
        passed_on("t.csv"),
    ];
    for job in jobs {
        assert_eq!(to_value(&job).unwrap()["trials"], "t.csv");
        assert!(to_value(job.trials(None)).unwrap()["trials"].is_null());
    }
}

#[test]
fn so_is_a_list_of_paths() {
    fn passed_on(models: impl Setting<Vec<PathBuf>>) -> CompareRdmsJob {
        CompareRdmsJob::default().model(models)
    }
    let job = || CompareRdmsJob::default().model("replaced.csv");
    let path = PathBuf::from("m.csv");
    let jobs = [
        job().model("m.csv"),
        job().model(["m.csv"]),
        job().model([&path]),
        job().model(vec!["m.csv".into()]),
        job().model(vec![path.clone()]),
        job().model(path),
        passed_on("m.csv"),
    ];
    for job in jobs {
        assert_eq!(to_value(&job).unwrap()["model"], json!(["m.csv"]));
        assert_eq!(to_value(job.model(Vec::new())).unwrap()["model"], json!([]));
    }
}

#[test]
fn so_is_a_task() {
    fn passed_on(task: impl Setting<Option<TaskKind>>) -> TrainJob {
        TrainJob::default().task(task)
    }
    let job = TrainJob::default;
    let kind = TaskKind::GoNogo;
    for job in [job().task(kind), job().task(Some(kind)), passed_on(kind)] {
        assert_eq!(to_value(&job).unwrap()["task"], "go-nogo");
        assert!(to_value(job.task(None)).unwrap()["task"].is_null());
    }
}

#[test]
fn so_is_a_decoder() -> neurogeom::Result<()> {
    fn passed_on(job: DecodeJob, own: impl Setting<Option<Arc<dyn Decoder>>>) -> DecodeJob {
        job.own_decoder(own)
    }
    let noisy = Synthetic::cube().units(12).trials(12).noise(3.0).generate()?;
    let job = || DecodeJob::of("a").data(noisy.clone()).nulls(0);
    let accuracy = |job: DecodeJob| job.run().map(|outcome| outcome.report().course().values()[0]);
    let expected = accuracy(job().decoder(DecoderKind::Centroid))?;
    let own: Arc<dyn Decoder> = Arc::new(NearestCentroid::new());
    let jobs = [
        job().own_decoder(own.clone()),
        job().own_decoder(Some(own.clone())),
        passed_on(job(), own),
    ];
    for job in jobs {
        assert_eq!(accuracy(job.clone())?, expected);
        assert_ne!(accuracy(job.own_decoder(None))?, expected);
    }
    Ok(())
}
