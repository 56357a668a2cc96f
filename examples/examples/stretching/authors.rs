//! The paper's Figures 2, 4 and 5, from the matrices that its authors stored.

use std::path::Path;

use neurogeom_core::rand::seq::SliceRandom;
use neurogeom_core::rsa::{Comparison, MeasuresReport, Rdm};
use neurogeom_core::{Condition, Matrix, Table, Value};
use neurogeom_examples::{Claim, Evidence, LEVEL, Result, Study, mean};
use neurogeom_io::{read_array, read_table};
use neurogeom_plot::{Chart, Figure};
use neurogeom_stats::{NullDistribution, Streams, Tail};

use crate::areas::{is_bound, relevant_weights, weights_chart};
use crate::layers::{alignment_chart, alignments};
use crate::neurons::FEATURES;

const AREAS: [&str; 6] = ["PFC", "FEF", "LIP", "IT", "MT", "V4"];

struct Stored {
    rdms: Vec<Rdm>,
    table: Table,
}

impl Stored {
    fn read(folder: &Path) -> Result<Self> {
        let array = read_array(folder.join("rdms.npy"))?.into_parts().0;
        let table = read_table(folder.join("rdms.csv"))?.into_parts().0;
        let stimuli = read_table(folder.join("conditions.csv"))?.into_parts().0;
        let side = stimuli.nrows();
        if array.shape() != [table.nrows(), side, side] {
            let found = array.shape();
            let count = table.nrows();
            return Err(format!(
                "rdms.npy is {found:?}, but its tables say [{count}, {side}, {side}]"
            )
            .into());
        }
        let mut conditions = Vec::new();
        for (motion, colour) in stimuli.column("direction")?.iter().zip(stimuli.column("colour")?) {
            conditions.push(Condition::new(FEATURES.into_iter().zip([motion, colour])));
        }
        let mut rdms = Vec::new();
        for values in array.values().chunks((side * side).max(1)) {
            rdms.push(Rdm::from_matrix(conditions.clone(), &Matrix::new(side, side, values)?)?);
        }
        Ok(Self { rdms, table })
    }

    /// The matrices that have all these values, in the file's order.
    fn with(&self, wanted: &[(&str, &str)]) -> Result<Vec<&Rdm>> {
        let mut found = Vec::new();
        for (row, rdm) in self.table.rows().zip(&self.rdms) {
            if wanted.iter().all(|&(column, value)| row.get(column) == Some(&Value::from(value))) {
                found.push(rdm);
            }
        }
        if found.is_empty() {
            return Err(format!("rdms.csv has no row with {wanted:?}").into());
        }
        Ok(found)
    }

    fn in_both_tasks(&self, source: &str) -> Result<[Rdm; 2]> {
        let of = |task| -> Result<Rdm> {
            Ok(self.with(&[("source", source), ("task", task)])?[0].clone())
        };
        Ok([of(FEATURES[0])?, of(FEATURES[1])?])
    }

    /// Each measure's Spearman correlation with `reference` in each window, averaged over the tasks.
    fn measures(&self, reference: &Rdm) -> Result<MeasuresReport> {
        let mut scores = Vec::new();
        for metric in ["isi", "spike"] {
            let in_task =
                |task| self.with(&[("kind", "window"), ("metric", metric), ("task", task)]);
            let mut course = Vec::new();
            for (motion, colour) in in_task(FEATURES[0])?.iter().zip(in_task(FEATURES[1])?) {
                let score = |rdm: &Rdm| rdm.compare(reference, Comparison::Spearman);
                course.push((score(motion)? + score(colour)?) / 2.0);
            }
            scores.push((metric.to_uppercase(), course));
        }
        Ok(MeasuresReport::of_scores(scores)?)
    }
}

pub(crate) fn test(study: &mut Study, folder: &Path) -> Result<Vec<Figure>> {
    let stored = Stored::read(folder)?;
    let areas = AREAS.iter().map(|area| stored.in_both_tasks(area)).collect::<Result<Vec<_>>>()?;
    let names: Vec<String> = (1..=6).map(|layer| format!("layer{layer}")).collect();
    let layers = names.iter().map(|name| stored.in_both_tasks(name)).collect::<Result<Vec<_>>>()?;
    study.begin(
        "The matrices are the authors' own: recordings of two monkeys, and their network.",
    )?;

    let mut panels = vec![timing(study, &stored)?];
    let area_weights = areas.iter().map(relevant_weights).collect::<Result<Vec<_>>>()?;
    let layer_weights = layers.iter().map(relevant_weights).collect::<Result<Vec<_>>>()?;
    attention(study, &area_weights, &layer_weights);
    let area_names = AREAS.map(String::from);
    panels.push(weights_chart("area", &area_names, &area_weights).title("Fig. 4a").into());
    panels.push(weights_chart("LSTM layer", &names, &layer_weights).title("Fig. 4b").into());

    let by_area = areas.iter().map(|area| alignments(&layers, area)).collect::<Result<Vec<_>>>()?;
    let prefers = |area: usize, task: usize| {
        let count = by_area[area].iter().filter(|layer| layer[task] > layer[1 - task]).count();
        let last = by_area[area][5];
        Evidence::new(format!("{count} of 6 layers, the last {last:.2?}"), count > 4)
            .of(AREAS[area])
    };
    study.test(
        Claim::new(
            "5",
            "The layers align with MT better in the motion task, and with V4 in the colour task",
        ),
        prefers(4, 0).and(prefers(5, 1)),
        prefers(0, 0).and(prefers(1, 1)),
    );
    panels.push(alignment_chart(AREAS.into_iter().zip(by_area)).into());
    Ok(panels)
}

fn timing(study: &mut Study, stored: &Stored) -> Result<Figure> {
    let reference = stored.with(&[("kind", "reference")])?[0];
    let shuffling = Streams::new(study.seed(0), "stimuli");
    let mislabelled = |draw: usize| -> Result<MeasuresReport> {
        let mut stimuli = reference.conditions().to_vec();
        stimuli.shuffle(&mut shuffling.draw(draw));
        stored.measures(&Rdm::new(stimuli, reference.values())?)
    };
    let lead = |report: &MeasuresReport| report.means()[0] - report.means()[1];
    // The windows overlap, so the paper's t-test also passes for many wrong labellings. They make a sound null.
    let shuffles = (1..=999).map(mislabelled).collect::<Result<Vec<_>>>()?;
    let null = NullDistribution::new(shuffles.iter().map(lead).collect())?;
    let fooled =
        mean(shuffles.iter().map(|own| f64::from(own.contrasts()[0].unpaired().p() <= LEVEL)));
    let isi_leads = |report: &MeasuresReport| -> Result<Evidence> {
        let means = report.means();
        let t = report.contrasts()[0].unpaired().statistic();
        let text = format!(
            "{:.3} against {:.3}, t = {t:.2}; against shuffled stimuli",
            means[0], means[1]
        );
        Ok(Evidence::with_p(text, null.p_value(lead(report), Tail::Upper)?))
    };
    let report = stored.measures(reference)?;
    study.test(
        Claim::open("2, Ext. Table 1", "ISI follows the stimuli better than SPIKE does (t = 4.43)"),
        isi_leads(&report)?,
        isi_leads(&mislabelled(0)?)?
            .of(format!("a shuffle ({:.0}% of them pass the t-test alone)", 100.0 * fooled)),
    );
    let mut chart = Chart::new("start of the window (s)", "Spearman with the stimuli")
        .title("Fig. 2a, b: mean of the two tasks");
    for (name, course) in report.scores() {
        chart = chart.line(name, (0..).map(|at| 0.01 * f64::from(at)).zip(course.iter().copied()));
    }
    Ok(chart.into())
}

fn attention(study: &mut Study, areas: &[[f64; 2]], layers: &[[f64; 2]]) {
    let follow = |weights: &[[f64; 2]]| {
        let passes = weights.iter().flatten().all(|&weight| weight > 0.5);
        Evidence::new(format!("{weights:.2?}"), passes)
    };
    study.test(
        Claim::new("4a", "PFC, FEF, LIP and IT weight the relevant feature in both tasks"),
        follow(&areas[..4]),
        follow(&areas[4..]).of("MT and V4"),
    );
    study.test(
        Claim::new("4a", "MT is bound to motion, and V4 to colour"),
        is_bound(areas[4], 0).and(is_bound(areas[5], 1)),
        is_bound(areas[0], 0).of("PFC"),
    );
    let grows = mean(layers[5]) > mean(layers[1]);
    study.test(
        Claim::new("4b", "Layers 2 to 6 weight the relevant feature, the later ones more"),
        Evidence::new(follow(&layers[1..]), follow(&layers[1..]).passes() && grows),
        follow(&layers[..1]).of("layer 1"),
    );
}
