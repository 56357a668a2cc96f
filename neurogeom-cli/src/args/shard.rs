//! `--shard`, for the commands whose draws can be spread over many runs.

use std::path::PathBuf;

use neurogeom_stats::Sharding;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Many machines")]
pub(crate) struct ShardArgs {
    /// Compute only the Kth of N parts of the draws, counted from 1, for `neurogeom merge`
    #[arg(long, value_name = "K/N", value_parser = fraction, conflicts_with_all = ["plot", "csv", "npy"])]
    pub(crate) shard: Option<(usize, usize)>,

    /// Where to save the shard [default: COMMAND-K-of-N.json]
    #[arg(long, value_name = "FILE", requires = "shard")]
    pub(crate) out: Option<PathBuf>,

    #[arg(skip)]
    pub(crate) sharding: Sharding,
}

fn fraction(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)));
    let (part, parts) = numbers.ok_or("write it as K/N, such as 3/20")?;
    Sharding::part(part, parts, "").map(|_| (part, parts)).map_err(|error| error.to_string())
}
