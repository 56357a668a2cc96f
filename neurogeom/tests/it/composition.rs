//! Traits however they are held, data however they are laid out, and errors of the user's own type.

use std::num::ParseFloatError;
use std::sync::Arc;

use neurogeom::info::{BiasCorrected, Responses};
use neurogeom::prelude::*;
use neurogeom::rnn::{Architecture, Nonlinearity, Tanh};
use neurogeom::rsa::{Dissimilarity, RdmComparison};
use neurogeom::spike::IsiDistance;
use neurogeom::{CoreResult, Result};

use crate::support::cube;

/// Checks that `$run` gives the same for `$value` itself, borrowed, boxed and shared.
macro_rules! assert_same_however_held {
    ($value:expr, $object:ty, |$held:ident| $run:expr) => {{
        let borrowed: &'static $object = Box::leak(Box::new($value));
        let boxed: Box<$object> = Box::new($value);
        let shared: Arc<$object> = Arc::new($value);
        let expected = {
            let $held = $value;
            $run
        };
        assert_eq!(
            {
                let $held = borrowed;
                $run
            },
            expected
        );
        assert_eq!(
            {
                let $held = boxed;
                $run
            },
            expected
        );
        assert_eq!(
            {
                let $held = shared;
                $run
            },
            expected
        );
    }};
}

#[test]
fn traits_work_by_value_by_reference_boxed_and_shared() -> Result<()> {
    let data = cube();
    let decoding = || Decoding::of("a").nulls(3);
    assert_same_however_held!(Lda::new(), dyn Decoder, |held| decoding()
        .decoder(held)
        .run(&data)?);
    assert_same_however_held!(neurogeom::null::LabelShuffle::new(), dyn NullModel, |held| {
        decoding().label_null(held).run(&data)?
    });
    assert_same_however_held!(Crossnobis::new(), dyn Dissimilarity, |held| Rsa::by(["a", "b"])
        .metric(held)
        .run(&data)?);
    let rdm = Rsa::by(["a", "b"]).run(&data)?;
    assert_same_however_held!(Comparison::Pearson, dyn RdmComparison + Send, |held| RdmTest::new()
        .run(&rdm, &rdm, held)?);
    assert_same_however_held!(BiasCorrected::new(), dyn FisherEstimator, |held| Fisher::of("a")
        .estimator(held)
        .run(&data)?);
    assert_same_however_held!(Tanh, dyn Nonlinearity, |held| Architecture::full_rank(1, 3, 1)
        .nonlinearity(held)
        .build()?);
    let span = Span::new(0.0, 1.0)?;
    let trains = [SpikeTrain::new([0.2, 0.5], span)?, SpikeTrain::new([0.3], span)?];
    assert_same_however_held!(IsiDistance::new(), dyn SpikeMetric, |held| SpikeMetric::matrix(
        &held, &trains
    )?);
    Ok(())
}

/// Fails with an error that no crate of the family knows.
struct Failing;

fn own_error() -> UserError {
    UserError::new("x".parse::<f64>().unwrap_err())
}

impl Decoder for Failing {
    fn fit(&self, _: &TrainingSet<'_>) -> CoreResult<Classifier> {
        Err(own_error().into())
    }
}

impl FisherEstimator for Failing {
    fn information(&self, _: &Responses, _: &[usize]) -> neurogeom::info::Result<f64> {
        Err(own_error().into())
    }
}

#[test]
fn an_error_of_the_users_own_type_comes_back() {
    let errors: [neurogeom::Error; 3] = [
        Geometry::by(["a", "b"]).decoder(Failing).run(&cube()).unwrap_err().into(),
        Fisher::of("a").estimator(Failing).run(&cube()).unwrap_err().into(),
        DecodeJob::of("a")
            .data(cube())
            .own_decoder(Arc::new(Failing) as Arc<dyn Decoder>)
            .run()
            .unwrap_err(),
    ];
    for error in errors {
        assert!(error.user_error::<ParseFloatError>().is_some(), "{error}");
    }
}

#[test]
fn a_flat_slice_of_integers_is_read_in_c_order() -> Result<()> {
    let counts: Vec<u16> = (0..24).collect();
    let trials = Table::new().with("c", [0, 1])?;
    let session = Session::from_shape(&[2, 3, 4], &counts, trials.clone())?;
    assert_eq!(session.bins()[1].row(1), [13.0, 17.0, 21.0]);
    assert!(Session::from_shape(&[2, 3, 5], &counts, trials).is_err());
    Ok(())
}
