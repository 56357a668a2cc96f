//! Parsers of option values.

use std::path::PathBuf;
use std::str::FromStr;

use neurogeom_core::Value;

/// Two finite numbers, written `A,B`.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Pair(pub(crate) f64, pub(crate) f64);

impl FromStr for Pair {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number =
            |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let pair = text.split_once(',').and_then(|(a, b)| Some(Self(number(a)?, number(b)?)));
        pair.ok_or("expected two numbers with a comma between them, such as -0.4,0")
    }
}

/// A variable and the values to keep, written `VAR=A[,B]`.
#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Filter {
    pub(crate) variable: String,
    pub(crate) values: Vec<Value>,
}

impl FromStr for Filter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text
            .split_once('=')
            .filter(|(variable, values)| !variable.is_empty() && !values.is_empty());
        let (variable, values) = parts.ok_or("expected VAR=A or VAR=A,B, such as correct=1")?;
        Ok(Self {
            variable: variable.trim().into(),
            values: values.split(',').map(Value::parse).collect(),
        })
    }
}

/// Checks an output path before the work starts, rather than after an hour of it.
pub(crate) fn output_file(
    extension: &'static str,
) -> impl Fn(&str) -> Result<PathBuf, String> + Clone {
    move |text| {
        let path = PathBuf::from(text);
        if !path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) || path.is_dir()
        {
            return Err(format!("expected the name of a .{extension} file"));
        }
        match path.parent() {
            Some(folder) if !folder.as_os_str().is_empty() && !folder.is_dir() => {
                Err(format!("there is no folder {}", folder.display()))
            }
            _ => Ok(path),
        }
    }
}
