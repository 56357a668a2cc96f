//! Keeps what was parsed of a file while it is looked at in several ways.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::node::Node;

type Variables = Vec<(String, Node)>;

thread_local! {
    /// The files that were parsed whole, while [`parsing_once`] runs.
    static PARSED: RefCell<Option<HashMap<PathBuf, Variables>>> = const { RefCell::new(None) };
}

/// Runs `look`, during which a MATLAB or `.npz` file that this thread has parsed whole is not parsed again. It suits a
/// program that calls [`contents`](crate::Reader::contents), [`guess`](crate::Reader::guess) and
/// [`read`](crate::Reader::read) in turn, and takes the memory of one more copy of the file's values.
pub fn parsing_once<T>(look: impl FnOnce() -> T) -> T {
    struct Forget;

    impl Drop for Forget {
        fn drop(&mut self) {
            PARSED.set(None);
        }
    }

    PARSED.set(Some(HashMap::new()));
    let _forget = Forget;
    look()
}

/// The variables that are `wanted`, from memory or else from `parse`.
pub(super) fn variables(
    file: &Path,
    wanted: Option<&[&str]>,
    parse: impl FnOnce() -> Result<Variables, String>,
) -> Result<Variables, String> {
    let is_wanted =
        |(name, _): &&(String, Node)| wanted.is_none_or(|wanted| wanted.contains(&name.as_str()));
    let known = PARSED.with_borrow(|parsed| {
        Some(parsed.as_ref()?.get(file)?.iter().filter(is_wanted).cloned().collect())
    });
    if let Some(known) = known {
        return Ok(known);
    }
    let variables = parse()?;
    PARSED.with_borrow_mut(|parsed| {
        if let (Some(parsed), None) = (parsed, wanted) {
            parsed.insert(file.into(), variables.clone());
        }
    });
    Ok(variables)
}
