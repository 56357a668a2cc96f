//! A shard on disk, with the command that made it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use neurogeom_stats::Shard;
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ShardFile {
    #[serde(flatten)]
    header: Header,
    /// Where the command ran, and its words.
    pub(crate) folder: PathBuf,
    pub(crate) arguments: Vec<String>,
    pub(crate) shard: Shard,
}

#[derive(Debug, Serialize, Deserialize)]
struct Header {
    neurogeom_shard: u32,
}

impl ShardFile {
    /// The words of this process, which are checked before any work.
    pub(crate) fn own_arguments() -> Result<Vec<String>> {
        let words = std::env::args_os().skip(1).map(|word| word.into_string().ok());
        words.collect::<Option<_>>().context("--shard needs paths that are valid Unicode")
    }

    pub(crate) fn save(path: &Path, arguments: Vec<String>, shard: Shard) -> Result<()> {
        let file = Self {
            header: Header { neurogeom_shard: FORMAT },
            folder: std::env::current_dir()?,
            arguments,
            shard,
        };
        Ok(neurogeom_io::write_whole(path, |to| Ok(serde_json::to_writer(to, &file)?))?)
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        let read = || {
            let bytes = std::fs::read(path)?;
            let unreadable = "it is cut off, damaged or not a shard";
            let format =
                serde_json::from_slice::<Header>(&bytes).context(unreadable)?.neurogeom_shard;
            ensure!(
                format == FORMAT,
                "its format is {format}, and this release reads {FORMAT}; install a newer one"
            );
            serde_json::from_slice(&bytes).context(unreadable)
        };
        read().with_context(|| path.display().to_string())
    }
}
