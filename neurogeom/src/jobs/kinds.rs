//! What a front end needs in order to offer every job.

use super::{AnyJob, Compare, Compared, Given, Job};
use crate::Result;

/// One of the built-in jobs, before its options are known.
///
/// ```
/// use neurogeom::jobs::{Given, JobKind};
///
/// let decode = JobKind::ALL.iter().find(|kind| kind.name() == "decode").unwrap();
/// let job = decode.job([("label", Given::Text("cue".into())), ("folds", Given::Integer(3))])?;
/// assert_eq!(neurogeom::serde_json::to_value(job)?["folds"], 3);
/// # Ok::<(), neurogeom::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct JobKind {
    name: &'static str,
    has_shards: bool,
    /// With every option at its default, those of a grouping included.
    default: fn() -> AnyJob,
    #[cfg(feature = "clap")]
    add_flags: fn(clap::Command) -> clap::Command,
    #[cfg(feature = "clap")]
    read_flags: fn(&clap::ArgMatches) -> Result<AnyJob, clap::Error>,
}

#[cfg(feature = "clap")]
use clap::Args as Flags;

#[cfg(not(feature = "clap"))]
pub(super) trait Flags {}

#[cfg(not(feature = "clap"))]
impl<T> Flags for T {}

impl JobKind {
    pub(super) const fn plain<J: Job + Flags + Default + Into<AnyJob>>() -> Self {
        Self {
            name: J::NAME,
            has_shards: J::HAS_SHARDS,
            default: || J::default().into(),
            #[cfg(feature = "clap")]
            add_flags: J::augment_args,
            #[cfg(feature = "clap")]
            read_flags: |matches| Ok(J::from_arg_matches(matches)?.into()),
        }
    }

    pub(super) const fn compared<J: Compare + Flags + Default + Into<AnyJob>>() -> Self {
        Self::plain::<Compared<J>>()
    }

    /// The name of its command.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether its draws can be spread over shards.
    pub fn has_shards(&self) -> bool {
        self.has_shards
    }

    /// Each option's name, and the family of values that it takes, such as `integer`, `pair` or `filter`.
    pub fn options(&self) -> Vec<(&'static str, &'static str)> {
        let mut options = Vec::new();
        (self.default)().visit(&mut |name, slot| options.push((name, slot.form())));
        options
    }

    /// The job with these options, which are named as its methods are.
    ///
    /// # Errors
    /// If there is no such option, or it takes another type of value.
    pub fn job(
        &self,
        options: impl IntoIterator<Item = (impl AsRef<str>, Given)>,
    ) -> Result<AnyJob> {
        let mut left: Vec<_> = options.into_iter().collect();
        let mut job = (self.default)();
        let mut fault = None;
        job.visit(&mut |name, slot| {
            let Some(place) = left.iter().position(|(own, _)| own.as_ref() == name) else { return };
            let (_, given) = left.swap_remove(place);
            let instead = given.quoted().map_or(String::new(), |value| format!(", not {value}"));
            if let Err(expected) = slot.set(given) {
                fault = Some(format!("‹{name}› takes {expected}{instead}"));
            }
        });
        if let Some(fault) = fault {
            refuse!(Options: "{fault}");
        }
        if let Some((name, _)) = left.first() {
            refuse!(Options: "‹neurogeom {}› has no option ‹{}›", self.name, name.as_ref());
        }
        Ok(job.simplified())
    }

    /// Its command, with a flag for each option.
    #[cfg(feature = "clap")]
    pub fn command(&self) -> clap::Command {
        (self.add_flags)(clap::Command::new(self.name))
    }

    /// The job that the flags of its [`command`](Self::command) describe.
    ///
    /// # Errors
    /// If they are those of another command.
    #[cfg(feature = "clap")]
    pub fn job_of_flags(&self, matches: &clap::ArgMatches) -> Result<AnyJob, clap::Error> {
        Ok((self.read_flags)(matches)?.simplified())
    }
}
