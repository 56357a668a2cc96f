use super::*;

/// Copies of `json` with one fault each: a list emptied, shortened or lengthened, or a whole number
/// made zero or huge. Of a list's items, only the first is damaged.
fn damaged(json: &Json) -> Vec<(String, Json)> {
    let mut copies = Vec::new();
    match json {
        Json::Number(number) if number.is_u64() => {
            copies.push((" = 0".into(), 0.into()));
            copies.push((" = MAX".into(), MAX.into()));
        }
        Json::Array(items) if !items.is_empty() => {
            copies.push((" emptied".into(), items[..0].into()));
            copies.push((" shortened".into(), items[1..].into()));
            copies.push((" lengthened".into(), [items, &items[..1]].concat().into()));
            for (fault, first) in damaged(&items[0]) {
                copies.push((format!("[0]{fault}"), [&[first], &items[1..]].concat().into()));
            }
        }
        Json::Object(fields) => {
            for (name, field) in fields {
                for (fault, field) in damaged(field) {
                    let mut copy = json.clone();
                    copy[name] = field;
                    copies.push((format!(".{name}{fault}"), copy));
                }
            }
        }
        _ => {}
    }
    copies
}

impl Calls {
    /// `value` must load again; a damaged copy must be refused, or else be safe to use.
    fn damage<T: Serialize + DeserializeOwned>(&mut self, value: &T, use_it: impl Fn(&T)) {
        let name = std::any::type_name::<T>().rsplit("::").next().unwrap_or_default();
        let json = serde_json::to_value(value).expect("it can be saved");
        self.check(name, || Ok(T::deserialize(&json).map(|loaded| use_it(&loaded)).is_ok()));
        for (fault, copy) in damaged(&json) {
            self.check(&format!("{name}{fault}"), || {
                T::deserialize(&copy).iter().for_each(&use_it);
                Ok(true)
            });
        }
    }
}

fn show(report: &(impl Display + ToTable + Plot)) {
    let _ = (report.to_string(), report.to_table(), report.figure());
}

fn export(report: &impl Report) {
    show(report);
    let _ = (report.to_json(), report.to_array());
}

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::axes::{Encoding, SelectionAxes, Specialization};
    use neurogeom::dimensionality::{Pca, SignalDimensions};
    use neurogeom::geometry::{Dichotomy, parallelism};
    use neurogeom::info::behaviour::{Count, behavioural_information};
    use neurogeom::info::units::noise_correlations;
    use neurogeom::rnn::analysis::fixed_points;
    use neurogeom::stats::classical::LeastSquares;
    use neurogeom::stats::cluster::NullMaps;
    use neurogeom::stats::{Bootstrap, Permutation, statistic};

    let (all, binned, span) = (population()?, binned()?, Span::new(0.0, 1.0)?);
    let line = Grid::line(3);

    calls.damage(&LeastSquares::new(6, &[X])?.fit(&Y)?, |fit| {
        let _ = (fit.to_string(), fit.to_table(), fit.f_test());
    });
    calls.damage(&Permutation::new().run_family(&maps()?, statistic::mean)?, show);
    calls.damage(&Bootstrap::new().resamples(20).run(&[X], statistic::mean)?, show);
    calls.damage(&NullMaps::new(&X[..3], [&X[3..], &Y[3..]])?, |maps| {
        let _ = ClusterTest::new().run_on_maps(maps, &Grid::line(maps.observed().len()));
    });
    calls.damage(&ClusterTest::new().run(&maps()?, &line)?, |result| {
        show(result);
        let _ = result.regions(1.0, &line);
    });

    calls.damage(&Dichotomy::new(&[0, 1], 4)?, |halves| drop(parallelism(&[X, Y, Y, X], halves)));
    calls.damage(&Pca::fit(&[X, Y])?, |pca| drop(pca.project(&[X], pca.variances().len())));
    calls.damage(&neurogeom::time::psth(&binned, ["a"])?, show);
    calls.damage(&Encoding::by(["a", "b"]).run(&all)?, show);
    calls.damage(&SelectionAxes::of("a").relevant_when("b", 0).run(&all)?, show);
    calls.damage(&Specialization::by(["a", "b"]).run(&all)?, show);
    calls.damage(&SignalDimensions::by(["a"]).nulls(20).run(&all)?, show);
    calls.damage(&Decoding::of("a").weights(&binned)?, |weights| {
        show(weights);
        let _ = weights.mean_axes();
    });

    let trains = [SpikeTrain::new([0.5], span)?, SpikeTrain::new([0.2], span)?];
    calls.damage(&neurogeom::spike::IsiDistance::new().profile(&trains)?, |profile| {
        let _ = (profile.average(span), profile.figure());
    });
    let below = Count::new(-1.0, 1, 4)?;
    calls.damage(&Count::new(1.0, 3, 4)?, |&above| drop(behavioural_information(&[below, above])));
    calls.damage(&noise_correlations(&all, ["a"])?, show);
    let decay = (1, |state: &[f64]| vec![-state[0]]);
    calls.damage(&fixed_points(&decay, &[[1.0]])?[0], |point| _ = point.is_stable());

    let data = || binned.clone();
    let decode = DecodeJob::of("a").decoder(DecoderKind::Centroid).generalize(true).nulls(20);
    calls.damage(decode.data(data()).run()?.report(), export);
    let geometry = GeometryJob::of(["a", "b"]).data(data()).decoder(DecoderKind::Centroid).nulls(2);
    calls.damage(geometry.run()?.report(), export);
    calls.damage(geometry.bin(1.0).run()?.report(), export);
    calls.damage(
        RdmJob::of(["a", "b"]).data(data()).bin(1.0).compare("a").nulls(2).run()?.report(),
        export,
    );
    calls.damage(FisherJob::of("a").data(data()).run()?.report(), export);
    let subspace =
        SubspaceJob::between(Filter::is("area", [0]), Filter::is("area", [1])).data(data());
    calls.damage(subspace.run()?.report(), export);
    calls.damage(subspace.method(SubspaceMethod::Rrr).run()?.report(), export);
    calls.damage(SpikeDistanceJob::default().data(spikes()?).run()?.report(), export);
    let array = neurogeom::io::Array::new([6, 2], [X, Y].concat());
    calls.damage(ClusterTestJob::of_arrays(array).run()?.report(), export);
    let centroids =
        || DecodeJob::of("a").data(data()).decoder(DecoderKind::Centroid).folds(2).nulls(0);
    calls.damage(centroids().predictions(true).run()?.report(), export);
    calls.damage(centroids().across("b").run()?.report(), export);
    calls.damage(DecodeJob::of("a").data(data()).regress(true).nulls(2).run()?.report(), export);
    let compared =
        centroids().compared().each("area").sample_units([1, 2]).unit_draws(2).replicates(2);
    calls.damage(compared.run()?.report(), export);
    calls
        .damage(AxesJob::of(["a", "b"]).data(data()).bin(1.0).bootstrap(3).run()?.report(), export);
    calls.damage(SelectivityJob::of(["a"]).data(data()).show(1).run()?.report(), export);
    calls.damage(DimensionalityJob::of(["a", "b"]).data(data()).nulls(19).run()?.report(), export);
    calls.damage(InfoJob::new().data(data()).run()?.report(), export);
    calls.damage(&DecodeJob::of("a").balance(["b"]).nulls(1), |job| {
        drop(job.clone().data(all.clone()).run())
    });
    Ok(())
}
