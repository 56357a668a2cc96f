use std::io::ErrorKind;

use neurogeom_core::{Decoding, Window, decoder::NearestCentroid};
use neurogeom_io::{Error, Reader, Recording, read_array, write_npy, write_whole};

use crate::{Outcome, scratch};

const REVERSAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/data/reversal");

#[test]
fn the_example_recording_opens_and_codes_its_context() -> Outcome {
    let (recording, warnings) = Reader::new(REVERSAL).read()?.into_parts();
    assert!(warnings.is_empty(), "{warnings:?}");
    let Recording::Spikes(spikes) = recording else { return Err("not aligned spikes".into()) };
    assert_eq!((spikes.trial_count(), spikes.unit_count()), (160, 40));
    let counts = spikes.count(Window::new(0.2, 0.6)?)?;
    let report = Decoding::of("context").decoder(NearestCentroid::new()).nulls(0).run(&counts)?;
    assert!(report.accuracy().values()[0] > 0.75, "{report}");
    Ok(())
}

#[test]
fn a_failed_write_gives_its_error_and_keeps_the_earlier_file() -> Outcome {
    let path = scratch("kept.npy");
    write_npy(&path, &[2, 1], &[0.5, 2.0])?;
    let failed = write_whole(&path, |file| {
        file.write_all(b"half")?;
        Err(ErrorKind::TimedOut.into())
    });
    assert!(matches!(failed, Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::TimedOut));
    assert_eq!(read_array(&path)?.value().values(), [0.5, 2.0]);
    Ok(())
}

#[test]
fn a_short_row_is_refused_with_its_line() -> Outcome {
    let path = scratch("short.csv");
    std::fs::write(&path, "context,n1,n2\nA,3,0\nB,1\nA,2,2\n")?;
    let read = Reader::new(path).unit_columns(["n*"]).read();
    assert!(matches!(read, Err(Error::Format { line: Some(3), .. })), "{read:?}");
    Ok(())
}
