//! The rules between a job's options, which every front end is held to.

use super::OutputPath;
use super::given::Slot;
use crate::{Error, Message, Result};

/// A struct of options. `options!` implements it.
pub trait Options {
    /// Calls `visit` with each option and its name.
    fn visit(&mut self, visit: &mut dyn FnMut(&'static str, &mut dyn Slot));

    /// Says of each option whether it differs from its default.
    fn list(&self, options: &mut Vec<(&'static str, bool)>);

    /// Applies its rules, and those of its groups.
    ///
    /// # Errors
    /// If one is broken.
    fn check(&self, rules: &mut Rules) -> Result<()>;
}

/// Stands in for the method `rules` of a struct that has none of its own.
pub(crate) trait NoRules {
    fn rules(&self, _: &mut Rules) -> Result<()> {
        Ok(())
    }
}

impl<T: Options> NoRules for T {}

/// Checks options by their names.
#[derive(Debug)]
pub struct Rules {
    options: Vec<(&'static str, bool)>,
    is_strict: bool,
    warnings: Vec<Message>,
}

impl Rules {
    /// Checks all of `options`. Unless it `is_strict`, what can be passed over only gives a warning.
    pub(crate) fn apply(options: &impl Options, is_strict: bool) -> Result<Vec<Message>> {
        let mut rules = Self::of(options, is_strict);
        options.check(&mut rules)?;
        Ok(rules.warnings)
    }

    pub(crate) fn of(options: &impl Options, is_strict: bool) -> Self {
        let mut rules = Self { options: Vec::with_capacity(64), is_strict, warnings: Vec::new() };
        options.list(&mut rules.options);
        rules
    }

    pub(crate) fn is_set(&self, option: &str) -> bool {
        let found = self.options.iter().find(|(name, _)| *name == option);
        debug_assert!(found.is_some(), "there is no option `{option}`");
        found.is_some_and(|&(_, is_set)| is_set)
    }

    /// Whether the job has such an option, and it is set.
    pub(crate) fn has(&self, option: &str) -> bool {
        self.options.contains(&(option, true))
    }

    pub(crate) fn is_default(&self) -> bool {
        self.options.iter().all(|&(_, is_set)| !is_set)
    }

    pub(crate) fn required(&self, options: &[&str]) -> Result<()> {
        for option in options {
            require!(self.is_set(option), Options: "‹{option}› is required");
        }
        Ok(())
    }

    /// At most one of the `options` may be set.
    pub(crate) fn exclusive(&self, options: &[&str]) -> Result<()> {
        let mut set = options.iter().filter(|option| self.is_set(option));
        if let (Some(first), Some(second)) = (set.next(), set.next()) {
            refuse!(Options: "‹{first}› cannot be used with ‹{second}›");
        }
        Ok(())
    }

    pub(crate) fn needs(&self, option: &str, other: &str) -> Result<()> {
        require!(!self.is_set(option) || self.is_set(other), Options: "‹{option}› needs ‹{other}›");
        Ok(())
    }

    /// The `options` apply only to the `case`, which is marked text, and which `holds` or not.
    pub(crate) fn only_for(&self, options: &[&str], case: &str, holds: bool) -> Result<()> {
        for option in options {
            require!(holds || !self.is_set(option), Options: "‹{option}› applies only to {case}");
        }
        Ok(())
    }

    /// The option has no effect if the `other` is set.
    pub(crate) fn ignored_with(&mut self, option: &str, other: &str) -> Result<()> {
        self.tolerate(self.exclusive(&[option, other]), ", so the first is ignored")
    }

    /// The option has no effect unless the `other` is set.
    pub(crate) fn ignored_without(&mut self, option: &str, other: &str) -> Result<()> {
        self.tolerate(self.needs(option, other), ", so it is ignored")
    }

    /// A `rule` that programs in Rust have been free to break. They get a warning that ends with the `consequence`.
    pub(crate) fn tolerate(&mut self, rule: Result<()>, consequence: &str) -> Result<()> {
        match rule {
            Err(Error::Refused(message)) if !self.is_strict => {
                self.warnings.push(message.and(consequence))
            }
            other => other?,
        }
        Ok(())
    }

    pub(crate) fn at_most(&mut self, option: &str, value: u8, most: u8) -> Result<()> {
        if value <= most {
            return Ok(());
        }
        let message = message!(Options, "‹{option}› is {value}, but should be at most {most}");
        self.tolerate(Err(Error::Refused(message)), "")
    }

    /// The file that `out` names should have this extension.
    pub(crate) fn output(&mut self, out: Option<&OutputPath>, extension: &str) -> Result<()> {
        if out.is_none_or(|out| out.has_extension(extension)) {
            return Ok(());
        }
        self.tolerate(
            Err(Error::Refused(message!(Options, "‹out› should name a .{extension} file"))),
            "",
        )
    }
}
