use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A folder to run the command in.
pub(crate) struct Shell {
    folder: PathBuf,
    _scratch: Option<TempDir>,
}

impl Shell {
    /// A scratch folder that holds the simulated recording as `reversal`.
    pub(crate) fn new() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let copy = scratch.path().join("reversal");
        std::fs::create_dir(&copy).unwrap();
        for file in std::fs::read_dir(Path::new(ROOT).join("examples/data/reversal"))
            .unwrap()
            .map(Result::unwrap)
        {
            std::fs::copy(file.path(), copy.join(file.file_name())).unwrap();
        }
        Self { folder: scratch.path().into(), _scratch: Some(scratch) }
    }

    /// The folder of public recordings, or `None` after saying that the test is skipped.
    pub(crate) fn real_data() -> Option<Self> {
        let folder = Path::new(ROOT).join("../shared/data");
        let state = if folder.is_dir() { "read by" } else { "absent, so skipped" };
        let test = std::thread::current();
        // Unlike `eprintln!`, this is not captured by the test harness. `.ci/run` counts these lines.
        let line = format!("real data {state} {}\n", test.name().unwrap_or_default());
        let _ = std::io::stderr().write_all(line.as_bytes());
        folder.is_dir().then_some(Self { folder, _scratch: None })
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.folder.join(name), contents).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.folder.join(name)).unwrap()
    }

    /// What the command says on its error stream when it may use only so much memory.
    #[cfg(target_os = "linux")]
    pub(crate) fn message_within(&self, mebibytes: usize, arguments: &str) -> String {
        let program = env!("CARGO_BIN_EXE_neurogeom");
        let script = format!("ulimit -v {}; exec '{program}' {arguments}", mebibytes * 1024);
        let output =
            Command::new("sh").args(["-c", &script]).current_dir(&self.folder).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    pub(crate) fn run(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_neurogeom"));
        command.args(arguments.split_whitespace()).current_dir(&self.folder).output().unwrap()
    }

    #[track_caller]
    pub(crate) fn text(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{arguments} --json"))).unwrap()
    }

    /// The figure that `arguments` draw.
    #[track_caller]
    pub(crate) fn plot(&self, arguments: &str) -> String {
        self.text(&format!("{arguments} --plot figure.svg"));
        let svg = String::from_utf8(self.read("figure.svg")).unwrap();
        assert!(
            svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>") && !svg.contains("NaN")
        );
        svg
    }

    #[track_caller]
    pub(crate) fn assert_refused(&self, arguments: &str, words: &str) {
        let output = self.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && output.stdout.is_empty(),
            "{arguments}: {message}"
        );
        assert!(message.contains(words), "`{words}` is not in `{message}`");
    }
}

#[track_caller]
pub(crate) fn number(json: &Value) -> f64 {
    json.as_f64().unwrap()
}

#[track_caller]
pub(crate) fn list(json: &Value) -> &[Value] {
    json.as_array().unwrap()
}

/// Seeded noise between -1 and 1.
pub(crate) fn uniform(count: usize, seed: u64) -> Vec<f64> {
    use neurogeom_stats::{Streams, rand::RngExt};
    let mut rng = Streams::new(seed, "test").draw(0);
    (0..count).map(|_| rng.random_range(-1.0..1.0)).collect()
}

pub(crate) fn npy(shape: &[usize], values: &[f64]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape})}}\n");
    let data: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data]
        .concat()
}

#[track_caller]
pub(crate) fn numbers(json: &Value) -> Vec<f64> {
    list(json).iter().map(number).collect()
}

/// As [`uniform`], from 0 to 1.
pub(crate) fn shares(count: usize, seed: u64) -> Vec<f64> {
    uniform(count, seed).into_iter().map(|value| (value + 1.0) / 2.0).collect()
}
