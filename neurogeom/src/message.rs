//! Errors and warnings as data, which each front end spells in its own way.

use std::fmt;

use neurogeom_core::Note;

/// What an error or a warning is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "input",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Kind {
    /// An option is missing, out of range, or at odds with another.
    Options,
    /// The data do not suit the analysis or its options.
    Data,
    /// A file could not be read or written, or reading it took an assumption.
    File,
    /// The work would not fit in memory or time.
    TooLarge,
    /// A computation broke down or did not converge.
    Numerical,
    /// Trials, units or sessions were left out.
    LeftOut,
    /// A sample or an approximation stands in for the whole.
    Approximate,
    /// A limit on what the result can be taken to mean.
    Caution,
    /// Your own code failed.
    User,
    /// The work was stopped.
    Cancelled,
}

/// How a message names options and commands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// As in the shell: `--where-unit`.
    Flags,
    /// As Python's keywords, which are also the jobs' methods: `where_unit`.
    Keywords,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "input", derive(serde::Serialize, serde::Deserialize), serde(untagged))]
enum Part {
    Text(String),
    /// The value is a literal one, a placeholder in capitals, or empty.
    Option {
        option: String,
        value: String,
    },
    Command {
        command: String,
        value: String,
    },
}

/// An error or a warning: its kind, its text, and the options that it names. `Display` spells those as flags.
///
/// ```
/// use neurogeom::{Kind, Message, Spelling};
///
/// let message = Message::new(Kind::Options, "‹time-axis START,WIDTH› applies only to an array");
/// assert_eq!(message.options().collect::<Vec<_>>(), ["time_axis"]);
/// assert_eq!(message.to_string(), "--time-axis START,WIDTH applies only to an array");
/// assert_eq!(message.spelt(Spelling::Keywords), "`time_axis` applies only to an array");
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "input", derive(serde::Serialize, serde::Deserialize))]
pub struct Message {
    kind: Kind,
    parts: Vec<Part>,
}

impl Message {
    /// A message in which `‹name›` or `‹name value›` marks an option, and `‹neurogeom name›` a command.
    pub fn new(kind: Kind, marked: &str) -> Self {
        let mut parts = Vec::new();
        let mut rest = marked;
        while let Some((before, after)) = rest.split_once('‹')
            && let Some((mark, after)) = after.split_once('›')
        {
            let command = mark.strip_prefix("neurogeom ");
            let words = command.unwrap_or(mark);
            let (name, value) = words.split_once(' ').unwrap_or((words, ""));
            let (name, value) = (name.replace('-', "_"), value.to_string());
            parts.push(Part::Text(before.into()));
            parts.push(match command {
                Some(_) => Part::Command { command: name, value },
                None => Part::Option { option: name, value },
            });
            rest = after;
        }
        parts.push(Part::Text(rest.into()));
        Self { kind, parts }
    }

    /// A message whose text names no option, whatever it holds.
    pub(crate) fn plain(kind: Kind, text: impl fmt::Display) -> Self {
        Self { kind, parts: vec![Part::Text(text.to_string())] }
    }

    /// The same, with `text` in front.
    pub(crate) fn after(mut self, text: impl fmt::Display) -> Self {
        self.parts.insert(0, Part::Text(text.to_string()));
        self
    }

    #[cfg(feature = "jobs")]
    pub(crate) fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// The same, followed by more `marked` text.
    #[cfg(feature = "io")]
    pub(crate) fn and(mut self, marked: &str) -> Self {
        self.parts.extend(Self::new(self.kind, marked).parts);
        self
    }

    /// The same, followed by the options or commands that would help.
    #[cfg(feature = "io")]
    pub(crate) fn see(self, remedies: &[String]) -> Self {
        if remedies.is_empty() {
            self
        } else {
            self.and(&format!(" (see ‹{}›)", remedies.join("›, ‹")))
        }
    }

    /// What it is about.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The options that it names, as a job's methods.
    pub fn options(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter_map(|part| match part {
            Part::Option { option, .. } => Some(option.as_str()),
            _ => None,
        })
    }

    /// Its text.
    pub fn spelt(&self, spelling: Spelling) -> String {
        let in_shell = |name: &str, value: &str| {
            format!("{} {value}", name.replace('_', "-")).trim_end().to_string()
        };
        let is_literal = |value: &str| {
            !value.is_empty() && value.chars().all(|c| c.is_ascii_lowercase() || c == '-')
        };
        let spell = |part: &Part| match (part, spelling) {
            (Part::Text(text), _) => text.clone(),
            (Part::Option { option, value }, Spelling::Flags) => {
                format!("--{}", in_shell(option, value))
            }
            (Part::Option { option, value }, _) if is_literal(value) => {
                format!("`{option}=\"{value}\"`")
            }
            (Part::Option { option, .. }, _) => format!("`{option}`"),
            (Part::Command { command, value }, Spelling::Flags) => {
                format!("`neurogeom {}`", in_shell(command, value))
            }
            (Part::Command { command, .. }, _) => format!("`neurogeom.{command}`"),
        };
        self.parts.iter().map(spell).collect()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelt(Spelling::Flags))
    }
}

impl From<&Note> for Message {
    fn from(note: &Note) -> Self {
        let kind = match note {
            Note::SilentUnits { .. } | Note::SessionsDropped { .. } => Kind::LeftOut,
            Note::Sampled { .. } | Note::ApproximateParallelism => Kind::Approximate,
            Note::NotConverged { .. } => Kind::Numerical,
            _ => Kind::Caution,
        };
        Self::plain(kind, note)
    }
}

impl From<Note> for Message {
    fn from(note: Note) -> Self {
        Self::from(&note)
    }
}

/// A caution that names no option.
impl From<&String> for Message {
    fn from(text: &String) -> Self {
        Self::plain(Kind::Caution, text)
    }
}

/// A caution that names no option.
impl From<&str> for Message {
    fn from(text: &str) -> Self {
        Self::plain(Kind::Caution, text)
    }
}

/// A caution that names no option.
impl From<String> for Message {
    fn from(text: String) -> Self {
        Self::plain(Kind::Caution, text)
    }
}

/// A [`Message`] of a kind, from a format string with marked options.
#[cfg(feature = "input")]
macro_rules! message {
    ($kind:ident, $($text:tt)*) => {
        $crate::Message::new($crate::Kind::$kind, &format!($($text)*))
    };
}

/// Returns the error of a job whose options do not suit the data, or with `Kind:` in front, one of another kind.
#[cfg(feature = "input")]
macro_rules! refuse {
    ($kind:ident: $($text:tt)*) => {
        return Err($crate::Error::Refused(message!($kind, $($text)*)))
    };
    ($($text:tt)*) => {
        refuse!(Data: $($text)*)
    };
}

/// Refuses unless the condition holds.
#[cfg(feature = "input")]
macro_rules! require {
    ($condition:expr, $($text:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            refuse!($($text)*);
        }
    };
}
