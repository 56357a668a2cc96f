//! A job's flags, followed by those of its grouping.

use clap::{ArgMatches, Args, Command, Error, FromArgMatches};

use super::{Compared, Grouping};

impl<J: Args> FromArgMatches for Compared<J> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        Ok(Self {
            job: J::from_arg_matches(matches)?,
            grouping: Grouping::from_arg_matches(matches)?,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        self.job.update_from_arg_matches(matches)?;
        self.grouping.update_from_arg_matches(matches)
    }
}

impl<J: Args> Args for Compared<J> {
    fn augment_args(command: Command) -> Command {
        with_grouping(J::augment_args(command))
    }

    fn augment_args_for_update(command: Command) -> Command {
        with_grouping(J::augment_args_for_update(command))
    }
}

/// Derived flags bring their struct's description with them, which must not replace the job's.
fn with_grouping(command: Command) -> Command {
    let about = command.get_about().cloned().unwrap_or_default();
    let long_about = command.get_long_about().unwrap_or(&about).clone();
    Grouping::augment_args(command).about(about).long_about(long_about)
}
