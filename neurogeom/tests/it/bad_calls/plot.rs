use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::plot::*;

    fn svg(figure: impl Into<Figure>) -> String {
        figure.into().to_svg()
    }
    let chart = || Chart::new("x", "y");
    let map = |rows, columns| {
        HeatMap::new(Cells::numbered("", rows), Cells::numbered("", columns), &X, "")
    };
    let clusters = ClusterTest::new().run(&maps()?, &Grid::line(3))?;
    survives!(
        calls,
        svg(chart()),
        svg(chart().line("", [(NAN, INF)]).level("", NAN).include_x(INF)),
        svg(chart().line("", [(f64::MAX, 5e-324), (f64::MIN, 0.0)]).equal_scales(true)),
        svg(chart().dots("", [(1e99, 1e-320), (1e99, 2e-320)])),
        svg(chart().size(u32::MAX, 0).x_names(NO_NAMES).y_names(["é".repeat(300)])),
        svg(chart().labels([((0.0, 0.0), ""), ((0.0, 0.0), "<&>")])),
        svg(map(0, 0).centre(NAN)),
        svg(map(MAX, 2)),
        svg(map(2, MAX)),
        svg(map(2, MAX).outline("", [1, MAX])),
        svg(HeatMap::new(Cells::at("", &[NAN]), Cells::at("", &[]), &[], "")),
        svg(Figure::grid(0, Vec::<Chart>::new())),
        svg(Figure::grid(MAX, [chart()]).size(0, 0).lettered(true)),
        svg(cluster_figure(&clusters, &[])),
        svg(cluster_figure(&clusters, &[0, MAX, MAX])),
        svg(loss_chart(&[NAN, -1.0])),
    );
    #[cfg(feature = "png")]
    refused!(calls, Figure::from(chart()).to_png(f32::NAN), Figure::from(chart()).to_png(-1.0));
    Ok(())
}
