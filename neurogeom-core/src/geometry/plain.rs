//! Decoding and CCGP of one dichotomy, on a plain matrix.

use neurogeom_stats::{Silent, Tracker};

use super::Dichotomy;
use super::fits::{CcgpPlan, Rows};
use crate::decoder::{Decoder, Fitter, Readout};
use crate::error::{Error, Result, check_size};
use crate::sampling::{Pool, Sampling};
use crate::{Population, Split, Table, ToMatrix};

/// The cross-validated accuracy of decoding a dichotomy (Bernardi et al., Methods M3): the mean
/// over conditions of the share of test trials put on the right side.
///
/// `activity` is trials × units, and `conditions` numbers each trial's condition from 0. Units are
/// z-scored on the training trials. [`Geometry`](super::Geometry) has more options.
///
/// ```
/// use neurogeom_core::geometry::{Dichotomy, decoding};
/// use neurogeom_core::{Split, decoder::LinearSvm};
///
/// let activity = [[0.0], [0.2], [0.1], [0.3], [5.0], [5.2], [5.1], [5.3]];
/// let (conditions, dichotomy) = ([0, 0, 1, 1, 2, 2, 3, 3], Dichotomy::new(&[0, 1], 4)?);
/// let accuracy = decoding(&activity, &conditions, &dichotomy, LinearSvm::new(), Split::k_fold(2), 0)?;
/// assert_eq!(accuracy, 1.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If the activity is not finite, the trials' conditions are not those of the dichotomy, one has
/// too few trials for the split, or the decoder fails.
pub fn decoding(
    activity: &(impl ToMatrix + ?Sized),
    conditions: &[usize],
    dichotomy: &Dichotomy,
    decoder: impl Decoder + 'static,
    split: Split,
    seed: u64,
) -> Result<f64> {
    check_conditions(conditions, dichotomy)?;
    let population =
        Population::new(activity, Table::new().with("condition", conditions.iter().copied())?)?;
    let sampling = Sampling::of(split);
    let pool = Pool::new(&population, &["condition".into()], sampling.needed()?)?;
    let readout = Readout::of(decoder);
    let fitter = Fitter::new(&readout, Tracker::new(&Silent, 0));
    let folds = pool.folds(&sampling, seed)?;
    let accuracies =
        fitter.decoding(&pool.population, 0, &folds, std::slice::from_ref(dichotomy))?;
    Ok(accuracies[0])
}

/// The cross-condition generalization performance of a dichotomy (Bernardi et al., Methods M4).
///
/// Hold out one condition from each side, train on the others, and test on the two held out. CCGP
/// is the mean accuracy over all such choices. The arguments are as for [`decoding`].
///
/// ```
/// use neurogeom_core::geometry::{Dichotomy, ccgp};
/// use neurogeom_core::decoder::LinearSvm;
///
/// let square = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
/// let xor = Dichotomy::new(&[0, 3], 4)?;
/// assert_eq!(ccgp(&square, &[0, 1, 2, 3], &xor, LinearSvm::new())?, 0.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If the activity is not finite, the trials' conditions are not those of the dichotomy, or the
/// decoder fails.
pub fn ccgp(
    activity: &(impl ToMatrix + ?Sized),
    conditions: &[usize],
    dichotomy: &Dichotomy,
    decoder: impl Decoder + 'static,
) -> Result<f64> {
    check_conditions(conditions, dichotomy)?;
    let rows =
        Rows { activity: activity.to_matrix()?.into_owned(), conditions: conditions.to_vec() };
    check_size("conditions, one per trial", rows.activity.nrows(), conditions.len())?;
    if rows.activity.ncols() == 0 {
        return Err(Error::InvalidData("the activity has no units".into()));
    }
    let plan = CcgpPlan::new(std::slice::from_ref(dichotomy), None, 0)?;
    let readout = Readout::of(decoder);
    let fitter = Fitter::new(&readout, Tracker::new(&Silent, 0));
    Ok(fitter.ccgp(&rows, &plan)?[0])
}

fn check_conditions(conditions: &[usize], dichotomy: &Dichotomy) -> Result<()> {
    let count = dichotomy.conditions();
    if let Some(beyond) = conditions.iter().find(|&&condition| condition >= count) {
        return Err(Error::option("a trial's condition", beyond, format!("below {count}")));
    }
    match (0..count).find(|condition| !conditions.contains(condition)) {
        Some(empty) => Err(Error::InvalidData(format!("condition {empty} has no trials"))),
        None => Ok(()),
    }
}
