//! Comparisons among the filters, and derived variables.

use neurogeom::Result;
use neurogeom::prelude::*;

use crate::support::reversal;

/// Two like sessions of six trials.
fn input() -> Input {
    let trials = Table::new().with("trial", 0..6).unwrap();
    let trials = trials.with("rule", ["A", "A", "B", "B", "B", "A"]).unwrap();
    let trials = trials.with("x", [-2.0, 0.0, 5.0, f64::NAN, 1.0, 1.0]).unwrap();
    let session = Session::from_shape(&[6, 1], &[0; 6], trials).unwrap();
    Input::default().data(Population::from_sessions([session.clone(), session]).unwrap())
}

/// The second session's values of a variable.
fn values(input: Input, name: &str) -> Result<String> {
    let (population, _) = input.population(&Default::default())?;
    let values = population.sessions()[1].trials().column(name)?;
    Ok(values.iter().map(Value::to_string).collect::<Vec<_>>().join(" "))
}

#[test]
fn comparisons_keep_the_right_trials_and_never_a_missing_value() -> Result<()> {
    for (rule, kept) in [
        ("x<1", "0 1"),
        ("x<=1", "0 1 4 5"),
        ("x>1", "2"),
        ("x >= -2", "0 1 2 4 5"),
        ("x!=1,5", "0 1"),
        ("x!=NA", "0 1 2 4 5"),
        ("rule!=A", "2 3 4"),
    ] {
        let filter: Filter = rule.parse().unwrap();
        assert_eq!(filter.to_string().parse(), Ok(filter.clone()));
        assert_eq!(values(input().r#where(filter), "trial")?, kept, "{rule}");
    }
    for (rule, words) in [
        ("rule<1", "compares numbers"),
        ("rule!=a", "never `a`"),
        ("x>9", "nothing has"),
        ("y>0", "no variable"),
    ] {
        let error = values(input().r#where(rule.parse::<Filter>().unwrap()), "trial").unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    assert_eq!("a>b=<3".parse(), Ok(Filter::is("a>b", ["<3"])));
    assert!("x<high".parse::<Filter>().is_err());
    Ok(())
}

#[test]
fn variables_are_derived_in_each_session_before_any_selection() -> Result<()> {
    let derived = |rule: &str| input().derive(format!("new={rule}").parse::<Derived>().unwrap());
    assert_eq!(values(derived("previous:rule"), "new")?, "A A B B B");
    assert_eq!(values(derived("previous:trial").r#where(("rule", "A")), "new")?, "0 4");
    assert_eq!(values(derived("since-change:rule"), "new")?, "0 1 0 1 2 0");
    assert_eq!(values(derived("sign:x"), "new")?, "-1 0 1 1 1");
    assert_eq!(values(derived("quantiles:x:2"), "new")?, "1 1 2 2 2");
    assert_eq!(values(derived("quantiles:trial:3"), "new")?, "1 1 2 2 3 3");
    assert!(values(derived("sign:rule"), "new").is_err());
    assert!(values(derived("quantiles:x:1"), "new").is_err());
    Ok(())
}

#[test]
fn a_comparison_chooses_the_trials_to_train_on() -> Result<()> {
    let job = DecodeJob::of("value")
        .input(reversal())
        .window((0.2, 0.6))
        .nulls(0)
        .derive(Derived::quantiles("half", "trial", 2));
    let by_value = job.clone().train_where(("half", 1)).run()?;
    assert_eq!(
        job.train_where(Filter::below("half", 1.5)).run()?.report().course(),
        by_value.report().course()
    );
    Ok(())
}
