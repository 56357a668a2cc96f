use std::process::{Command, Stdio};
use std::time::Duration;

use neurogeom_rnn::task::GoNoGo;
use neurogeom_rnn::*;
use proptest::prelude::*;

use crate::gradient::Softplus;
use crate::{assert_fails, seeded};

const FORMAT_1: &[u8] = include_bytes!("../fixtures/format-1.safetensors");

fn open(bytes: &[u8]) -> Result<Checkpoint> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Checkpoint::load(file.path())
}

fn replaced(old: &str, new: &str) -> Vec<u8> {
    let at = FORMAT_1.windows(old.len()).position(|window| window == old.as_bytes()).unwrap();
    [&FORMAT_1[..at], new.as_bytes(), &FORMAT_1[at + old.len()..]].concat()
}

#[test]
fn resuming_from_a_file_gives_the_same_bits() {
    let (folder, training) = (tempfile::tempdir().unwrap(), GoNoGo::new().training());
    let (path, network) = (
        folder.path().join("net"),
        GoNoGo::architecture(30, 2).nonlinearity(Softplus).build().unwrap(),
    );
    training.clone().iterations(5).run(&network).unwrap().save(&path).unwrap();
    assert_fails(Checkpoint::load(&path), "softplus");
    let (training, saved) =
        (training.iterations(12), Checkpoint::load_with(&path, Softplus).unwrap());
    assert_eq!(training.resume(saved, |_| Ok(())).unwrap(), training.run(&network).unwrap());
}

#[test]
fn format_1_opens_and_others_are_refused() {
    let saved = open(FORMAT_1).unwrap();
    assert_eq!(
        (saved.network().unit_count(), saved.network().rank(), saved.losses().len()),
        (4, 1, 3)
    );
    assert_fails(open(&replaced(r#"format":"1""#, r#"format":"9""#)), "upgrade");
    assert_fails(open(&replaced(r#"format":"1""#, r#"format":"2""#)), "damaged");
    assert_fails(
        open(&replaced("neurogeom_format", "something_else__")),
        "not a neurogeom checkpoint",
    );
}

#[test]
fn masks_and_signs_are_saved_and_only_they_need_format_2() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let format_of = |state: &Checkpoint| {
        state.save(file.path()).unwrap();
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        text.split(r#"neurogeom_format":""#).nth(1).unwrap().chars().next()
    };
    assert_eq!(format_of(&open(FORMAT_1).unwrap()), Some('1'));

    let network =
        crate::constraints::constrained(6, 12, 2).noise(Noise::Diffusion(0.1)).build().unwrap();
    let training = Training::of(task::Xor::new().dt(0.05)).learning_rate(0.05);
    assert_eq!(format_of(&training.clone().iterations(9).run(&network).unwrap()), Some('2'));
    let resumed =
        training.clone().iterations(20).resume(Checkpoint::load(file.path()).unwrap(), |_| Ok(()));
    assert_eq!(resumed.unwrap(), training.iterations(20).run(&network).unwrap());
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn damage_is_never_misread(at in 0..FORMAT_1.len(), flip in 1_u8..) {
        prop_assert!(open(&FORMAT_1[..at]).is_err());
        let mut bytes = FORMAT_1.to_vec();
        bytes[at] ^= flip;
        prop_assert!(open(&bytes).map_or(true, |opened| opened == open(FORMAT_1).unwrap()));
    }
}

/// Runs itself as a child process that saves without end, and kills that.
#[test]
fn a_kill_during_saving_leaves_the_file_whole() {
    let checkpoint = Checkpoint::new(Architecture::full_rank(1, 300, 1).build().unwrap());
    while let Some(path) = std::env::var_os("NEUROGEOM_TEST_SAVE_TO") {
        checkpoint.save(path).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    for delay in 0..8 {
        let path = folder.path().join(delay.to_string());
        let mut child = Command::new(std::env::current_exe().unwrap())
            .arg("a_kill_during_saving")
            .env("NEUROGEOM_TEST_SAVE_TO", &path)
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        while !path.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_millis(3 * delay));
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(Checkpoint::load(&path).unwrap(), checkpoint);
    }
}

/// The kept file is `full_rank(6, 5, 2).dale(0.8)` with this mask, after three updates of this training.
#[test]
fn format_2_opens_with_its_mask_and_signs() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-2.safetensors");
    let mask = neurogeom_core::Matrix::from_fn(5, 5, |target, source| f64::from(target != source))
        .unwrap();
    let training = Training::of(task::Xor::new().dt(0.05)).iterations(3);

    let saved = Checkpoint::load(path).unwrap();
    assert_eq!(saved.losses().len(), 3);
    let resumed = training.iterations(6).resume(saved, |_| Ok(())).unwrap();
    assert_eq!(resumed.network().mask(Weights::Recurrent), mask);
    assert_eq!(resumed.network().signs().unwrap()[3..], [Sign::Excitatory, Sign::Inhibitory]);
}
