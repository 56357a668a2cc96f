//! Trial variables made from others.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use crate::Result;

/// A new trial variable, written `NAME=RULE:VAR` on the command line. It is worked out in each session from
/// all of its trials, in their order, before any is selected. Trials on which it has no value are left out.
///
/// Two variables are written `NAME=RULE:A:B`. The rules `equal` and `greater` give 1 or 0; `sum`, `difference`,
/// `product` and `ratio` a number; and `join` the text `A_B`. B may be a number.
///
/// ```
/// use neurogeom::jobs::Derived;
///
/// assert_eq!("last=previous:choice".parse(), Ok(Derived::previous("last", "choice")));
/// assert_eq!("speed=quantiles:rt:3".parse(), Ok(Derived::quantiles("speed", "rt", 3)));
/// ```
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Derived {
    pub(crate) name: String,
    source: String,
    rule: Rule,
}

#[derive(Debug, Clone, PartialEq)]
enum Rule {
    Previous,
    SinceChange,
    Sign,
    Rank,
    Quantiles(usize),
    /// With a second variable.
    Both(&'static str, String),
}

/// The rules that take two variables.
const OF_TWO: [&str; 7] = ["equal", "greater", "sum", "difference", "product", "ratio", "join"];

impl Derived {
    fn new(name: impl Into<String>, source: impl Into<String>, rule: Rule) -> Self {
        Self { name: name.into(), source: source.into(), rule }
    }

    /// The value of `source` on the trial before. A session's first trial has none.
    pub fn previous(name: impl Into<String>, source: impl Into<String>) -> Self {
        Self::new(name, source, Rule::Previous)
    }

    /// The number of trials since `source` last changed: 0 on the trial of the change, and on a session's first.
    pub fn since_change(name: impl Into<String>, source: impl Into<String>) -> Self {
        Self::new(name, source, Rule::SinceChange)
    }

    /// −1, 0 or 1, by the sign of `source`.
    pub fn sign(name: impl Into<String>, source: impl Into<String>) -> Self {
        Self::new(name, source, Rule::Sign)
    }

    /// The place of `source` among its distinct values in the session, from 1 for the lowest. It matches levels that
    /// differ between sessions, such as coherences.
    pub fn rank(name: impl Into<String>, source: impl Into<String>) -> Self {
        Self::new(name, source, Rule::Rank)
    }

    /// Which of `count` bins of about equal size `source` falls in, from 1 for the lowest. Equal values
    /// share a bin.
    pub fn quantiles(name: impl Into<String>, source: impl Into<String>, count: usize) -> Self {
        Self::new(name, source, Rule::Quantiles(count))
    }

    /// Its value on each of one session's trials.
    pub(crate) fn values(&self, trials: &Table) -> Result<Vec<Value>> {
        let source = trials.column(&self.source)?;
        match self.rule {
            Rule::Both(rule, ref second) => match (trials.column(second), Value::parse(second)) {
                (Ok(column), _) => {
                    source.iter().zip(column).map(|(a, b)| self.of_two(rule, a, b)).collect()
                }
                (Err(_), number) if number.as_number().is_some() => {
                    source.iter().map(|own| self.of_two(rule, own, &number)).collect()
                }
                (Err(unknown), _) => Err(unknown.into()),
            },
            Rule::Previous => Ok([Value::Missing]
                .into_iter()
                .chain(source.iter().cloned())
                .take(source.len())
                .collect()),
            Rule::SinceChange => Ok(source
                .chunk_by(|a, b| a == b)
                .flat_map(|run| 0..run.len())
                .map(Value::from)
                .collect()),
            Rule::Sign => {
                self.map_numbers(source, |number| if number == 0.0 { 0.0 } else { number.signum() })
            }
            Rule::Rank => {
                let present = source.iter().filter(|value| !value.is_missing());
                let levels = present.sorted().dedup().filter_map(Value::as_number).collect_vec();
                self.map_numbers(source, |number| {
                    levels.partition_point(|&level| level <= number) as f64
                })
            }
            Rule::Quantiles(count) => {
                require!(count >= 2, "`{self}` needs 2 bins or more");
                let present =
                    source.iter().filter(|value| !value.is_missing()).filter_map(Value::as_number);
                let sorted = present.sorted_by(f64::total_cmp).collect_vec();
                self.map_numbers(source, |number| {
                    let below = sorted.partition_point(|&other| other < number);
                    let up_to = sorted.partition_point(|&other| other <= number);
                    let middle_rank = (below + up_to) as f64 / 2.0;
                    (middle_rank * count as f64 / sorted.len() as f64).floor() + 1.0
                })
            }
        }
    }

    fn of_two(&self, rule: &str, first: &Value, second: &Value) -> Result<Value> {
        let number = match (rule, first.as_number().zip(second.as_number())) {
            _ if first.is_missing() || second.is_missing() => f64::NAN,
            ("equal", _) => f64::from(first == second),
            ("join", _) => return Ok(format!("{first}_{second}").into()),
            (_, None) => refuse!("`{self}` needs numbers, but meets `{first}` and `{second}`"),
            ("greater", Some((a, b))) => f64::from(a > b),
            ("sum", Some((a, b))) => a + b,
            ("difference", Some((a, b))) => a - b,
            ("product", Some((a, b))) => a * b,
            (_, Some((a, b))) => a / b,
        };
        Ok(number.is_finite().then_some(number).into())
    }

    fn map_numbers(&self, source: &[Value], convert: impl Fn(f64) -> f64) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for value in source {
            values.push(match value.as_number() {
                _ if value.is_missing() => Value::Missing,
                Some(number) => convert(number).into(),
                None => {
                    refuse!("`{self}` needs numbers, but `{}` has the value `{value}`", self.source)
                }
            });
        }
        Ok(values)
    }
}

/// As on the command line.
impl fmt::Display for Derived {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, source, rule } = self;
        match rule {
            Rule::Previous => write!(f, "{name}=previous:{source}"),
            Rule::SinceChange => write!(f, "{name}=since-change:{source}"),
            Rule::Both(rule, second) => write!(f, "{name}={rule}:{source}:{second}"),
            Rule::Sign => write!(f, "{name}=sign:{source}"),
            Rule::Rank => write!(f, "{name}=rank:{source}"),
            Rule::Quantiles(count) => write!(f, "{name}=quantiles:{source}:{count}"),
        }
    }
}

impl FromStr for Derived {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (name, recipe) =
                text.split_once('=').filter(|(name, _)| !name.trim().is_empty())?;
            let (rule, source) = recipe.split_once(':')?;
            let (rule, source) = match rule.trim() {
                "previous" => (Rule::Previous, source),
                "since-change" => (Rule::SinceChange, source),
                "sign" => (Rule::Sign, source),
                "rank" => (Rule::Rank, source),
                "quantiles" => {
                    let (source, count) = source.rsplit_once(':')?;
                    (Rule::Quantiles(count.trim().parse().ok()?), source)
                }
                other => {
                    let (source, second) = source.split_once(':')?;
                    (
                        Rule::Both(
                            OF_TWO.into_iter().find(|known| *known == other)?,
                            second.trim().into(),
                        ),
                        source,
                    )
                }
            };
            Some(Self::new(name.trim(), source.trim(), rule))
        };
        parse().ok_or(
            "expected NAME=previous:VAR, NAME=since-change:VAR, NAME=sign:VAR, NAME=rank:VAR or \
             NAME=quantiles:VAR:N; or \
             NAME=RULE:A:B with equal, greater, sum, difference, product, ratio or join",
        )
    }
}

impl From<Derived> for String {
    fn from(derived: Derived) -> Self {
        derived.to_string()
    }
}

impl TryFrom<String> for Derived {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
