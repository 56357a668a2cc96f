//! `export`

use std::path::PathBuf;

use crate::Result;
use crate::jobs::reports::ExportJobReport;
use crate::jobs::{Bins, Compute, Context, Input, Job, Needs, Seed};

options! {
    /// Save the selected, aligned and binned activity
    ///
    /// Writes a folder with activity.npy (trials x units x time bins), trials.csv, units.csv and time_bins.csv, which
    /// the other commands read too. Several sessions get a folder each.
    #[command(after_help = "Example:\n  neurogeom export session.nwb --align cue --window -0.5,1 --bin 0.05 \
     --out binned/")]
    pub struct ExportJob {
        /// Write the recording into this new folder
        #[arg(long, value_name = "FOLDER")]
        out: Option<PathBuf>,
    }
    groups {
        source: Input,
        bins: Bins,
        random: Seed,
    }
}

impl ExportJob {
    /// The job; give it an input.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Job for ExportJob {
    const NAME: &'static str = "export";
    const STEPS: &'static str = "steps";
}

impl Compute for ExportJob {
    type Report = ExportJobReport;

    fn compute(&self, context: &Context) -> Result<ExportJobReport> {
        if let Some(folder) = &self.out {
            neurogeom_io::check_new_folder(folder)?;
        }
        let population = self.source.time_course(
            &Needs { trial_variables: false, ..Needs::everything_in(&self.bins) },
            context,
        )?;
        if let Some(folder) = &self.out {
            context.saved(neurogeom_io::write_population(folder, &population));
        }
        Ok(ExportJobReport { population })
    }
}
