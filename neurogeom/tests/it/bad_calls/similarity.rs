use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::rsa::*;

    let all = population()?;
    let rdm = Rsa::by(["a", "b"]).run(&all)?;
    let (conditions, rdms) = (rdm.conditions(), [rdm.clone(), rdm.clone()]);
    let pearson = Comparison::Pearson;
    refused!(
        calls,
        Rdm::new([], []),
        Rdm::new(conditions, [NAN; 6]),
        Rdm::numbered(&NO_ROWS),
        Rdm::from_coordinates(conditions, &[X]),
        Rdm::mean(&[]),
        rdm.select(&[Condition::new([("z", 0)])]),
        ModelRdm::new(conditions, &[NAN; 6]),
        ModelRdm::of_variable(&[], "a"),
        ModelRdm::from_square(&[], &[], Some(&[]), None),
        Rsa::by(["a"]).run(&one_trial()?),
        Rsa::by(["a"]).metric(Crossnobis::new()).partition("a").run(&all),
        Rsa::by(["a"]).metric(Poisson::new().prior(NAN, 0.0)).run(&all),
        Rsa::by(["a"]).metric(|_: &[f64], _: &[f64]| NAN).run(&all),
        RdmTest::new().nulls(0).run(&rdm, &rdm, pearson),
        RdmTest::new().nulls(MAX).run_over_time(&rdms, None, &rdm, pearson),
        RdmBootstrap::over_subjects().resamples(MAX).run(&rdms, &rdm, pearson),
        RdmBootstrap::over_conditions().run(&[], &rdm, pearson),
        noise_ceiling(&[], pearson),
        Whitened::cosine().normalize(&[]),
        Whitened::pearson().compare(&X[..2], &Y[..2]),
        Stretching::of("a", "b").test_units(&[], &[]),
        linear_cka(&NO_ROWS, &NO_ROWS),
    );
    survives!(calls, Stretching::of("a", "a").attention(&rdm), pearson.normalize(&[]));
    let triangle = [0.0, 1.0, 2.0, NAN, 0.0, 4.0, NAN, NAN, 0.0];
    let three = Rdm::new(&conditions[..3], [1.0, 2.0, 4.0])?;
    // The same model as a lower triangle in another order, with a row that names no condition.
    let lower =
        [[0.0, NAN, NAN, NAN], [9.0, 0.0, NAN, NAN], [2.0, 9.0, 0.0, NAN], [4.0, 9.0, 1.0, 0.0]];
    let labels = ["a=1, b=0", "other", "0_0", "0/1"].map(String::from);
    let labelled = |rows, columns| {
        ModelRdm::from_square(&conditions[..3], lower.as_flattened(), rows, columns)?
            .score(&three, pearson)
    };
    holds!(
        calls,
        labelled(Some(&labels), None)? > 0.999,
        labelled(None, Some(&labels))? > 0.999,
        labelled(Some(&labels), Some(&labels))? > 0.999,
        ModelRdm::from_square(&conditions[..3], &triangle, None, None)?.score(&three, pearson)?
            > 0.999,
        Rdm::from_categories(&conditions[..3], [0, 0, 1])?.values() == [0.0, 1.0, 1.0],
    );
    Ok(())
}
