//! The crates' errors and warnings as Python's.

use std::fmt::Display;

use neurogeom::{Message, Spelling, serde_json};
use pyo3::prelude::*;

pyo3::import_exception!(neurogeom._messages, InputError);

/// The text, the kind and the keywords of an error or a warning.
pub(crate) type Parts = (String, String, Vec<String>);

pub(crate) fn parts(message: &Message) -> Parts {
    let kind = serde_json::json!(message.kind()).as_str().unwrap_or_default().into();
    (message.spelt(Spelling::Keywords), kind, message.options().map(String::from).collect())
}

/// An `InputError` about the data.
pub(crate) fn refusal(message: impl Display) -> PyErr {
    InputError::new_err(message.to_string())
}

/// A result of any of the crates.
pub(crate) trait OrRaise<T> {
    /// The value; or the exception that the user's own function raised; or a refusal.
    fn or_raise(self) -> PyResult<T>;
}

impl<T, E: Into<neurogeom::Error>> OrRaise<T> for Result<T, E> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let error = error.into();
            match error.user_error::<PyErr>() {
                Some(raised) => Python::attach(|py| raised.clone_ref(py)),
                None => InputError::new_err(parts(&error.message())),
            }
        })
    }
}
