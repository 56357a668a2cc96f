//! `neurogeom merge`

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Parser;
use neurogeom_stats::Sharding;

use super::{Command, Shardable, execute};
use crate::args::Common;
use crate::shard_file::ShardFile;

/// Join the shards of a run into its result
///
/// Reads the run's input again, checks that it has not changed, and computes the observed scores.
/// The draws come from the shards. The output is that of the command without --shard.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  neurogeom merge geometry-*-of-20.json --plot geometry.svg")]
pub(crate) struct Args {
    /// Every file that --shard wrote, in any order
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,

    /// The folder that the run's relative paths start from [default: where it ran, or else here]
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,

    #[command(flatten)]
    common: Common,
}

impl Args {
    pub(super) fn run(mut self) -> Result<()> {
        let (mut files, mut unreadable) = (Vec::new(), Vec::new());
        for path in &self.shards {
            ShardFile::load(path).map_or_else(
                |error| unreadable.push(format!("{error:#}")),
                |file| files.push(file),
            );
        }
        let first = files
            .iter()
            .min_by_key(|file| file.shard.number())
            .map(|file| (file.folder.clone(), file.arguments.clone()));
        let agreeing =
            |options: &&str| files.iter().filter(|file| file.shard.options() == *options).count();
        let usual = files
            .iter()
            .rev()
            .map(|file| file.shard.options())
            .max_by_key(agreeing)
            .unwrap_or_default()
            .to_owned();
        let sharding = Sharding::merge(files.into_iter().map(|file| file.shard), &usual);
        if !unreadable.is_empty() {
            unreadable.extend(sharding.err().map(|error| error.to_string()));
            bail!(unreadable.join("\n"));
        }
        let (sharding, (folder, arguments)) = (sharding?, first.unwrap_or_default());

        for path in [&mut self.common.plot, &mut self.common.csv, &mut self.common.npy]
            .into_iter()
            .flatten()
        {
            *path = std::path::absolute(&path)?;
        }
        if let Some(folder) = self.from.as_ref().or(folder.is_dir().then_some(&folder)) {
            std::env::set_current_dir(folder).with_context(|| folder.display().to_string())?;
        }
        let words = || std::iter::once("neurogeom").chain(arguments.iter().map(String::as_str));
        let command = crate::Cli::try_parse_from(words())
            .map_err(|error| anyhow!("the shards' command is damaged: {}", error.kind()))?;
        match command.command {
            Command::Geometry(args) => self.replay(args, sharding),
            Command::Decode(args) => self.replay(args, sharding),
            Command::Fisher(args) => self.replay(args, sharding),
            Command::ClusterTest(args) => self.replay(args, sharding),
            _ => bail!("the shards' command is damaged: it has no shards"),
        }
        .with_context(|| format!("repeating `{}`", words().collect::<Vec<_>>().join(" ")))
    }

    fn replay(self, mut args: impl Shardable, sharding: Sharding) -> Result<()> {
        let (shard, common) = args.shard_and_common();
        ensure!(
            [0, common.seed].contains(&self.common.seed),
            "the seed is that of the shards, {}",
            common.seed
        );
        (shard.sharding, *common) = (sharding, Common { seed: common.seed, ..self.common });
        execute(&args)
    }
}
