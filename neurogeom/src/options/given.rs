//! Options that are set by name, to values whose types are known only at run time.

use std::any::Any;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use neurogeom_core::Value;
use neurogeom_core::groups::Size;

use super::{Derived, Filter, OutputPath, Pair, Penalty};

/// An option's value as another language holds it. Text may stand for anything that the command can spell.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Given {
    /// A missing value, in a selection.
    Missing,
    /// A switch, or 0 or 1.
    Switch(bool),
    /// A whole number.
    Integer(i128),
    /// Any other number.
    Number(f64),
    /// A name, a label, or the command's spelling of a value.
    Text(String),
    /// A path that need not be Unicode.
    Path(PathBuf),
    /// A pair, or the items of a list.
    List(Vec<Given>),
    /// Selections or derived variables, by their variables' names.
    Named(Vec<(String, Given)>),
    /// Data in memory, of the option's own type.
    Held(Arc<dyn Any + Send + Sync>),
}

/// What a job does with a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It reads it.
    Input,
    /// It writes it.
    Output,
    /// It is the name of a value in memory.
    InMemory,
}

/// One value of an option.
pub trait Item: Sized {
    /// The family of types that it belongs to, from which a front end makes its signatures.
    const FORM: &'static str;

    /// Gives what was expected if `given` is not that.
    fn from_given(given: Given) -> Result<Self, String>;

    /// Whether it was set, given its option's default.
    fn is_set(&self, _default: &Self) -> bool {
        true
    }

    /// Its path, if it is one.
    fn path(&mut self) -> Option<(Role, &mut PathBuf)> {
        None
    }
}

/// The type of an option: an [`Item`], an optional one, or a list.
pub trait Slot {
    /// See [`Item::FORM`].
    fn form(&self) -> &'static str;

    /// See [`Item::from_given`].
    fn set(&mut self, given: Given) -> Result<(), String>;

    /// See [`Item::is_set`].
    fn is_set(&self, default: &Self) -> bool
    where
        Self: Sized;

    /// Takes away its value, if it may be without one.
    fn unset(&mut self) {}

    /// Its paths.
    fn paths(&mut self) -> Vec<(Role, &mut PathBuf)>;
}

impl<T: Item> Slot for T {
    fn form(&self) -> &'static str {
        T::FORM
    }

    fn set(&mut self, given: Given) -> Result<(), String> {
        T::from_given(given).map(|item| *self = item)
    }

    fn is_set(&self, default: &Self) -> bool {
        Item::is_set(self, default)
    }

    fn paths(&mut self) -> Vec<(Role, &mut PathBuf)> {
        Vec::from_iter(self.path())
    }
}

impl<T: Item> Slot for Option<T> {
    fn form(&self) -> &'static str {
        T::FORM
    }

    fn set(&mut self, given: Given) -> Result<(), String> {
        T::from_given(given).map(|item| *self = Some(item))
    }

    fn unset(&mut self) {
        *self = None;
    }

    fn is_set(&self, _: &Self) -> bool {
        self.is_some()
    }

    fn paths(&mut self) -> Vec<(Role, &mut PathBuf)> {
        self.iter_mut().filter_map(T::path).collect()
    }
}

impl<T: Item> Slot for Vec<T> {
    fn form(&self) -> &'static str {
        T::FORM
    }

    fn set(&mut self, given: Given) -> Result<(), String> {
        let items = match given {
            Given::List(items) => items,
            Given::Named(entries) => {
                entries.into_iter().map(|entry| Given::Named(vec![entry])).collect()
            }
            one => vec![one],
        };
        *self = items.into_iter().map(T::from_given).collect::<Result<_, _>>()?;
        Ok(())
    }

    fn is_set(&self, _: &Self) -> bool {
        !self.is_empty()
    }

    fn paths(&mut self) -> Vec<(Role, &mut PathBuf)> {
        self.iter_mut().filter_map(T::path).collect()
    }
}

impl Given {
    /// How a message quotes it, if it is short.
    pub(crate) fn quoted(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some(format!("{text:?}")),
            Self::Integer(_) | Self::Number(_) => self.clone().into_text(),
            _ => None,
        }
    }

    /// A name or a number, as the command would be given it.
    pub(crate) fn into_text(self) -> Option<String> {
        match self {
            Self::Text(text) => Some(text),
            Self::Integer(number) => Some(number.to_string()),
            Self::Number(number) => Some(format!("{number:?}")),
            _ => None,
        }
    }

    fn parsed<T: FromStr>(self) -> Option<T> {
        match self {
            Self::Text(text) => text.parse().ok(),
            other => other.into_text()?.parse().ok(),
        }
    }

    fn into_label(self) -> Option<Value> {
        match self {
            Self::Missing => Some(Value::Missing),
            Self::Switch(flag) => Some(flag.into()),
            Self::Number(number) => Some(number.into()),
            Self::Integer(number) => {
                Some(i64::try_from(number).map_or(number.to_string().into(), Value::from))
            }
            Self::Text(text) => Some(Value::from_label(&text)),
            _ => None,
        }
    }

    fn into_name(self) -> Option<String> {
        if let Self::Switch(flag) = self {
            Some(u8::from(flag).to_string())
        } else {
            self.into_text()
        }
    }

    fn into_pair(self) -> Option<Pair> {
        let Self::List(items) = self else { return self.parsed() };
        let number = |item: Self| item.parsed().filter(|number: &f64| number.is_finite());
        let [first, second] = <[Self; 2]>::try_from(items).ok()?.map(number);
        Some(Pair(first?, second?))
    }

    fn into_filter(self) -> Option<Filter> {
        let Self::Named(entries) = self else { return self.parsed() };
        let [(variable, values)] = <[_; 1]>::try_from(entries).ok()?;
        let values = if let Self::List(values) = values { values } else { vec![values] };
        let labels: Vec<Value> = values.into_iter().map(Self::into_label).collect::<Option<_>>()?;
        (!labels.is_empty()).then(|| Filter::is(variable, labels))
    }

    fn into_derived(self) -> Option<Derived> {
        let Self::Named(entries) = self else { return self.parsed() };
        let [(name, rule)] = <[_; 1]>::try_from(entries).ok()?;
        format!("{name}={}", rule.into_text()?).parse().ok()
    }

    pub(crate) fn into_path(self) -> Option<PathBuf> {
        match self {
            Self::Path(path) => Some(path),
            Self::Text(text) => Some(text.into()),
            _ => None,
        }
    }

    pub(super) fn held<T: Clone + 'static>(&self) -> Option<T> {
        if let Self::Held(value) = self { value.downcast_ref().cloned() } else { None }
    }
}

/// Implements [`Item`] for types that can be compared, each with its form, its conversion and what that expects.
macro_rules! items {
    ($($($type:ty),+ => $form:literal, $convert:expr, $expected:expr;)*) => {$($(
        impl Item for $type {
            const FORM: &'static str = $form;

            fn from_given(given: Given) -> Result<Self, String> {
                $convert(given).ok_or_else(|| $expected.into())
            }

            fn is_set(&self, default: &Self) -> bool {
                self != default
            }
        }
    )+)*};
}

items! {
    bool => "switch", |given| if let Given::Switch(flag) = given { Some(flag) } else { None }, "True or False";
    u8 => "integer", Given::parsed, "a whole number from 0 to 255";
    u32, u64, usize => "integer", Given::parsed, "a whole number, 0 or more";
    isize => "integer", Given::parsed, "a whole number";
    f64 => "number", Given::parsed, "a number";
    String => "text", Given::into_name, "a name or a number";
    Pair => "pair", Given::into_pair, "two finite numbers, such as (0, 0.5)";
    Penalty => "penalty", Given::parsed, "a number or `auto`";
    Size => "size", Given::parsed, "a whole number or `match`";
    Filter => "filter", Given::into_filter, "the values to keep by their variable, or text such as `area=V1` or \
     `rt<0.5`";
    Derived => "rule", Given::into_derived,
        "rules by name: `previous:VAR`, `since-change:VAR`, `sign:VAR`, `rank:VAR`, `quantiles:VAR:N`, or `RULE:A:B` \
         with equal, greater, sum, difference, product, ratio or join";
}

impl Item for PathBuf {
    const FORM: &'static str = "path";

    fn from_given(given: Given) -> Result<Self, String> {
        given.into_path().ok_or_else(|| "a path".into())
    }

    fn is_set(&self, default: &Self) -> bool {
        self != default
    }

    fn path(&mut self) -> Option<(Role, &mut PathBuf)> {
        Some((Role::Input, self))
    }
}

impl Item for OutputPath {
    const FORM: &'static str = "path";

    fn from_given(given: Given) -> Result<Self, String> {
        PathBuf::from_given(given).map(Self)
    }

    fn path(&mut self) -> Option<(Role, &mut PathBuf)> {
        Some((Role::Output, &mut self.0))
    }
}

impl<T: ?Sized + 'static> Item for Arc<T> {
    const FORM: &'static str = "held";

    fn from_given(given: Given) -> Result<Self, String> {
        given.held().ok_or_else(|| "another kind of data".into())
    }
}

/// The one of the `choices` that is named, with hyphens or underscores.
pub(crate) fn choice<T: Copy + serde::Serialize>(given: Given, choices: &[T]) -> Result<T, String> {
    let wanted = given.into_text().unwrap_or_default().replace('_', "-");
    let name = |choice: &T| serde_json::to_value(choice).unwrap_or_default();
    let found = choices.iter().find(|choice| name(choice) == wanted);
    found
        .copied()
        .ok_or_else(|| format!("one of {}", itertools::join(choices.iter().map(name), ", ")))
}
