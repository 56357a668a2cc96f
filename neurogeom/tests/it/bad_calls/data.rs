use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::time::psth;

    let (all, binned, spikes) = (population()?, binned()?, spikes()?);
    let (matrix, second) = (Matrix::new(2, 3, X)?, Window::new(0.0, 1.0)?);
    refused!(
        calls,
        Matrix::new(MAX, MAX, X),
        Matrix::new(MAX, 0, []),
        Matrix::new(1, 1, [NAN]),
        Matrix::from_fn(MAX, 2, |_, _| 0.0),
        Matrix::from_fn(0, MAX, |_, _| 0.0),
        matrix.try_select_rows(&[MAX]),
        matrix.try_select_columns(&[3]),
        matrix.group_means(&[0, MAX]),
        matrix.times(&matrix),
        vec![vec![1.0], vec![]].to_matrix(),
        Population::new(&NO_ROWS, Table::new()),
        Population::from_shape(&[MAX, MAX, 0], &[0.0; 0], Table::new()),
        Population::from_sessions([]),
        all.select_trials("a", [7]),
        all.filter_units(|_| false),
        all.rates(),
        binned.rebin(&[]),
        binned.select_bins(&[]),
        binned.smooth(NAN),
        binned.map_activity(|_, _| Ok(vec![])),
        Conditions::new(&all, NO_NAMES),
        Conditions::new(&all, ["a"])?.means(&one_trial()?),
        psth(&one_trial()?, ["a"]),
        Window::new(NAN, 1.0),
        second.bins(0.0, 0.0),
        second.bins(1e-300, 1e-300),
        SpikeSession::new(&[], MAX, Table::new().with("a", [0, 1])?),
        spikes.bin(&[]),
        spikes.smoothed_rates(second, 0.5, 0.0),
        Synthetic::cube().units(0).generate(),
        Synthetic::cube().units(MAX).means(),
        Synthetic::cube().trials(MAX).generate(),
        Synthetic::cube().sessions(MAX).generate(),
        Synthetic::cube().noise(NAN).generate(),
    );
    survives!(
        calls,
        Matrix::new(0, 3, [])?.row_products().to_string(),
        Matrix::new(3, 0, [])?.centred().column_products(),
        one_trial()?.z_scored(),
        spikes.smoothed_rates(second, 0.5, 1e308),
    );
    let cube = Population::from_shape(&[1, 2, 3], &X, Table::new())?;
    holds!(
        calls,
        matrix.get(MAX, MAX).is_none(),
        spikes.sessions()[0].get_train(MAX, 0).is_none(),
        Conditions::new(&all, ["a"])?.get_trials(1).is_none(),
        cube.sessions()[0].bins()[1].as_slice() == [X[1], X[4]],
        Population::from_shape(&[2, 3], &X, Table::new())?.sessions()[0].bins() == [matrix.clone()],
    );
    Ok(())
}
