use neurogeom_io::{BlankLines, read_spike_trains};

use crate::support::{Files, assert_fails};

fn read(text: &str, blank_lines: BlankLines) -> neurogeom_io::Result<(Vec<Vec<f64>>, Vec<String>)> {
    Ok(read_spike_trains(Files::new().add("trains.txt", text), blank_lines)?.into_parts())
}

#[test]
fn trains_read_the_same_however_they_are_separated() {
    for text in
        ["# note\n\n0.5 1\n2\n\n", "\u{feff}0.5\t1e0\r\n 2 \r\n", "0.5,1\r2,\r", "0.5; 1\n2;\n"]
    {
        assert_eq!(
            read(text, BlankLines::Skip).unwrap(),
            (vec![vec![0.5, 1.0], vec![2.0]], vec![]),
            "{text}"
        );
    }
}

#[test]
fn blank_lines_are_kept_or_reported() {
    assert_eq!(
        read("1\n\n2\n", BlankLines::EmptyTrains).unwrap().0,
        [vec![1.0], vec![], vec![2.0]]
    );
    assert!(read("1\n\n2\n", BlankLines::Skip).unwrap().1[0].contains("1 blank line"));
}

#[test]
fn doubtful_times_are_refused() {
    assert_fails(read("1 2\n3 nan\n", BlankLines::Skip), "line 2: `nan` is not a spike time");
    for text in ["0,5 1,5\n", "0,5;1,5\n", "0,5\n"] {
        assert_fails(read(text, BlankLines::Skip), "decimal marks");
    }
}
