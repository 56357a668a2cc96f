//! Decoding, CCGP and parallelism of each dichotomy, against their null bands.

use anyhow::Result;
use neurogeom_core::geometry::{DichotomyReport, GeometryReport, Score};
use plotters::prelude::*;

use super::style::{Area, Axis, BAND, Key, MUTED, PALETTE, chart, figure, legend};

struct Panel {
    label: &'static str,
    score: fn(&DichotomyReport) -> &Score,
    chance: f64,
}

const PANELS: [Panel; 3] = [
    Panel { label: "decoding accuracy", score: DichotomyReport::decoding, chance: 0.5 },
    Panel { label: "CCGP", score: DichotomyReport::ccgp, chance: 0.5 },
    Panel { label: "parallelism score", score: DichotomyReport::parallelism, chance: 0.0 },
];

pub(crate) fn geometry(report: &GeometryReport) -> Result<String> {
    let ranked = report.ranked();
    // With more names than colours, variables go before their XORs.
    let mut named: Vec<(usize, &str)> =
        ranked.iter().enumerate().filter_map(|(rank, row)| Some((rank, row.name()?))).collect();
    named.sort_by_key(|(_, name)| name.matches(" XOR ").count());
    named.truncate(2 * PALETTE.len());
    let colour = |index: usize| PALETTE[index % PALETTE.len()];
    let key = |index: usize| {
        if index < PALETTE.len() { Key::Dot(colour(index)) } else { Key::Triangle(colour(index)) }
    };
    let marks: Vec<(usize, Key)> =
        named.iter().enumerate().map(|(index, &(rank, _))| (rank, key(index))).collect();

    let entry = |(index, (rank, name)): (usize, &(usize, &str))| {
        (key(index), format!("{}. {name}", rank + 1))
    };
    let mut entries: Vec<_> = named.iter().enumerate().map(entry).collect();
    entries.push((Key::Dot(MUTED), "other dichotomies".into()));
    entries.push((Key::Line(MUTED), "chance".into()));
    if ranked[0].ccgp().null().is_some() {
        entries.push((Key::Patch(BAND), "central 95% of the null".into()));
        entries.push((Key::Ring(BLACK), "p ≤ 0.05, corrected across dichotomies".into()));
    }
    // The MDS panel shows the two sides of the best dichotomy, in that dichotomy's colour.
    let best = marks.iter().find(|mark| mark.0 == 0).map_or(Key::Dot(MUTED), |mark| mark.1);
    entries.push((Key::Square(BLACK), "MDS: dots and squares are the sides of rank 1".into()));
    let side_key = |condition| {
        if ranked[0].dichotomy().left().contains(&condition) { best } else { Key::Square(BLACK) }
    };
    figure((1140, 840), |root| {
        let (charts, side) = root.split_horizontally(740);
        for (area, panel) in charts.split_evenly((3, 1)).iter().zip(&PANELS) {
            panel.draw(area, &ranked, &marks)?;
        }
        let (key, picture) = side.split_vertically(460);
        super::mds::draw(&picture, report, side_key)?;
        legend(&key, &entries)
    })
}

impl Panel {
    fn draw(
        &self,
        area: &Area<'_>,
        ranked: &[&DichotomyReport],
        marks: &[(usize, Key)],
    ) -> Result<()> {
        let scores: Vec<&Score> = ranked.iter().map(|row| (self.score)(row)).collect();
        let bands = scores.iter().filter_map(|score| score.null()).map(|null| null.interval(0.95));
        let bands: Vec<(f64, f64)> = bands.collect::<Result<_, _>>()?;
        let values = scores
            .iter()
            .map(|score| score.value())
            .chain(bands.iter().flat_map(|&(low, high)| [low, high]));
        let x =
            Axis::new("dichotomy, ranked by CCGP", 0.3..ranked.len() as f64 + 0.7).whole_numbers();
        let mut chart =
            chart(area, &x, &Axis::around(self.label, values.chain([self.chance, 1.0])))?;

        let at = |rank: usize| (rank as f64 + 1.0, scores[rank].value());
        let edge = |rank: usize, y: f64| [(at(rank).0 - 0.5, y), (at(rank).0 + 0.5, y)];
        let upper = bands.iter().enumerate().flat_map(|(rank, band)| edge(rank, band.1));
        let lower = bands.iter().enumerate().flat_map(|(rank, band)| edge(rank, band.0));
        chart.draw_series([Polygon::new(upper.chain(lower.rev()).collect::<Vec<_>>(), BAND)])?;
        chart.draw_series(LineSeries::new(
            [(x.range.start, self.chance), (x.range.end, self.chance)],
            MUTED,
        ))?;
        let crowded = ranked.len() > 100;
        let size = if crowded { 1 } else { 3 };
        chart.draw_series(
            (0..ranked.len()).map(|rank| Circle::new(at(rank), size, MUTED.filled())),
        )?;
        for &(rank, key) in marks {
            key.draw(area, chart.backend_coord(&at(rank)))?;
        }
        let ringed =
            (0..ranked.len()).filter(|&rank| !crowded || marks.iter().any(|mark| mark.0 == rank));
        let significant =
            ringed.filter(|&rank| scores[rank].p_corrected().is_some_and(|p| p <= 0.05));
        chart.draw_series(significant.map(|rank| Circle::new(at(rank), 8, BLACK)))?;
        Ok(())
    }
}
