use neurogeom_core::{Table, Value};
use neurogeom_io::{Loaded, Result, read_array, read_table};
use proptest::prelude::*;

use crate::support::{Files, assert_fails, damaged, gzip, seeded};

const CLEAN: &str = "cue,level\ncafé,0.5\nb,1\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Loaded<Table>> {
    read_table(Files::new().add("t.csv", bytes))
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let expected =
        Table::new().with("cue", ["café", "b"]).unwrap().with("level", [0.5, 1.0]).unwrap();
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let texts = [
        CLEAN,
        "cue,level\ncafe\u{301},0.5\nb,1\n",
        "\u{feff}cue,level\r\ncafé,0.5\r\nb,1.0\r\n",
        "cue,level\rcafé,0.5\rb,1\r",
        "cue;level\ncafé;0,5\nb;1\n",
        "sep=;\ncue;level\ncafé;0,500\nb;1\n",
        "cue\tlevel\ncafé\t0,5\nb\t1\n",
        "Session 3, monkey B\n\ncue;level\ncafé;0,5\nb;1,0\n",
        "Session 3,\n,\ncue,level\ncafé,0.5\n,\nb,1\n\n",
        ",cue,level\n0,café,0.5\n1,b,1\n",
        "cue , level,\n café, 0.5 ,\n\"b\",1,\n",
    ];
    let encoded = [
        gzip(CLEAN),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        b"cue,level\ncaf\xe9,0.5\nb,1\n".to_vec(),
    ];
    for bytes in texts.iter().map(|text| text.as_bytes().to_vec()).chain(encoded) {
        assert_eq!(*read(&bytes).unwrap().value(), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn an_empty_cell_is_never_zero() {
    assert_eq!(
        read("a,b\n1,\n2,3\n").unwrap().value().column("b").unwrap(),
        [Value::Missing, 3.into()]
    );
    assert_fails(
        read_array(Files::new().add("t.csv", "a,b\n1,2\n3,\n")),
        "line 3: column `b` is empty",
    );
}

#[test]
fn doubtful_tables_get_a_warning() {
    for (text, words) in
        [("cell\n1.1\n1.10\n", "`1.1` and `1.10`"), (",cue\n1,a\n0,b\n", "index is out of order")]
    {
        assert!(read(text).unwrap().warnings()[0].contains(words));
    }
    assert!(read("x\n1\n1.0\n+1\n").unwrap().warnings().is_empty());
    let numbers = |text| read_array(Files::new().add("t.csv", text));
    assert_fails(numbers("0,1,2,3,4,5\n7,3,9,1,1,2\n"), "like a header");
    assert!(numbers("id,x\n1,7\n2,3\n3,9\n4,1\n5,1\n").unwrap().warnings()[0].contains("like ids"));
}

#[test]
fn numeric_tables_need_no_header() {
    for text in [
        "1,2\n3,4\n",
        "# made by savetxt\n1.0e+00 2.0e+00\n  3   4\n",
        "n1;n2\n1,0;2\n3;4\n",
        ",0,1\n0,1,2\n1,3,4\n",
    ] {
        let array = read_array(Files::new().add("t.csv", text)).unwrap();
        assert_eq!(
            (array.value().shape(), array.value().values()),
            (&[2, 2][..], &[1.0, 2.0, 3.0, 4.0][..]),
            "{text}"
        );
    }
}

#[test]
fn broken_or_ambiguous_tables_say_why() {
    let packed = gzip(CLEAN);
    assert_fails(read(&packed[..packed.len() - 5]), "cut off");
    assert_fails(read("a,b\r\n1,2\r\n3,4\r\n5"), "line 4: this row has 1 of the 2 cells");
    assert_fails(read("a,b\nx,1,2\ny,3,4\n"), "line 2: this row has 3 cells");
    assert_fails(read("a\tb\nx\t1,234\n"), "`1,234` could be a decimal");
    assert_fails(read("a;b\n0,5;1.234\n"), "`1.234` could be a decimal");
    assert_fails(read("1,2\n3,4\n"), "add a header");
    assert_fails(read("a,a\n1,2\n"), "two variables are called `a`");
    assert_fails(read("a,b\n1,2\na,b\n3,4\n"), "the header appears again");
    assert_fails(read("a,b\n"), "no rows");
    assert_fails(read(""), "empty");
    assert_fails(read_array(Files::new().add("t.csv", "n/a,2\n3,4\n")), "mixes numbers with `n/a`");
    assert!(read("a,b\n1,2").unwrap().warnings()[0].contains("cut off"));
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_table_is_refused_or_consistent(
        bytes in damaged("sep=;\nTitle\n;é;b\n0;1,5;x\n1;−2;y\n".into()),
    ) {
        if let Ok(table) = read(&bytes) {
            prop_assert!(
                table.value().nrows() <= bytes.iter().filter(|byte| b"\r\n".contains(byte)).count()
            );
        }
    }
}
