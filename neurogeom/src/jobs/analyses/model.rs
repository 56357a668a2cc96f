//! A model of a dissimilarity matrix, as an option names it.

use neurogeom_core::Condition;
use neurogeom_core::rsa::ModelRdm;
use neurogeom_io::Limits;

use crate::Result;
use crate::jobs::{Contents, Context, InFile, Side};

/// The model that `side` is, with its name. It may name a variable of the `conditions`, which are those of the option
/// `whose`.
pub(super) fn model(
    side: &Side,
    conditions: &[Condition],
    whose: &str,
    limits: Limits,
    context: &Context,
) -> Result<(String, ModelRdm)> {
    let name = side.name().to_string_lossy();
    if side.contents().is_none() {
        let mut variables = conditions[0].iter().map(|(variable, _)| variable);
        let exact = conditions[0].get(&name).map(|_| &*name);
        if let Some(variable) = exact.or(variables.find(|own| own.eq_ignore_ascii_case(&name))) {
            return Ok((name.to_string(), ModelRdm::of_variable(conditions, variable)?));
        }
        let is_file = side.name().is_file() || name.contains(':');
        require!(is_file, "the model `{name}` is neither a variable of ‹{whose}› nor a file");
    }
    let model = match side.contents() {
        Some(Contents::Rdm(rdm)) => rdm.clone().into(),
        _ => side.square(limits, context)?.to_model(conditions).in_file(side.name())?,
    };
    context.warn_all(model.notes());
    Ok((side.short_name(), model))
}
