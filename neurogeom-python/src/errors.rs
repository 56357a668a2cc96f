//! The crates' errors as Python exceptions.

use std::fmt::Display;

use pyo3::prelude::*;

/// An `InputError`, whose message speaks of keywords.
pub(crate) fn refusal(message: impl Display) -> PyErr {
    let message = neurogeom_cli::with_flags(&message.to_string());
    Python::attach(|py| {
        let messages = py.import("neurogeom._messages");
        match messages.and_then(|module| module.call_method1("refusal", (message,))) {
            Ok(exception) => PyErr::from_value(exception),
            Err(error) => error,
        }
    })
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
                None => refusal(error),
            }
        })
    }
}
