use neurogeom_io::{read_array, write_whole};
use proptest::prelude::*;

use crate::support::{Files, assert_fails, damaged, npy, seeded};

#[test]
fn every_type_and_byte_order_is_read() {
    let cases: [(&str, &[u8], f64); 8] = [
        ("'|b1'", &[1], 1.0),
        ("'|u1'", &[200], 200.0),
        ("'|i1'", &[200], -56.0),
        ("'>i2'", &[0xff, 0xfe], -2.0),
        ("'<u4'", &[0, 1, 0, 0], 256.0),
        ("'<f2'", &[0, 0x3e], 1.5),
        ("'>f4'", &0.25_f32.to_be_bytes(), 0.25),
        ("'<f8'", &0.1_f64.to_le_bytes(), 0.1),
    ];
    for (descr, bytes, expected) in cases {
        let array =
            read_array(Files::new().add("a.npy", npy(descr, false, "(1,)", bytes))).unwrap();
        assert_eq!(array.value().values(), [expected], "{descr}");
    }
}

#[test]
fn fortran_order_becomes_c_order() {
    let stored: Vec<u8> = (0..24).map(|at| at % 2 * 12 + at / 2 % 3 * 4 + at / 6).collect();
    let array =
        read_array(Files::new().add("a.npy", npy("'|u1'", true, "(2, 3, 4)", &stored))).unwrap();
    assert_eq!(array.value().shape(), [2, 3, 4]);
    assert_eq!(array.value().values(), (0..24).map(f64::from).collect::<Vec<_>>());
}

#[test]
fn unreadable_arrays_say_why() {
    for (bytes, words) in [
        (npy("'<f8'", false, "(2, 2)", &[0; 31]), "cut off"),
        (npy("'<f8'", false, "(1000000, 1000000)", &[0; 8]), "cut off"),
        (npy("'<f8'", false, "(99999999999, 99999999999)", &[]), "impossibly large"),
        (npy("'|u1'", false, "(1,)", &[0; 9]), "several arrays"),
        (npy("'|O'", false, "(1,)", &[]), "pickled"),
        (npy("'<c16'", false, "(1,)", &[0; 16]), "not a real number"),
        (npy("[('a', '<f8')]", false, "(1,)", &[0; 8]), "named fields"),
        (b"just some text".to_vec(), "not a .npy file"),
        (Vec::new(), "empty"),
    ] {
        assert_fails(read_array(Files::new().add("a.npy", bytes)), words);
    }
}

#[test]
fn a_failed_write_leaves_the_earlier_file() {
    let files = Files::new();
    let path = files.add("out.txt", "earlier");
    let failing = |file: &mut dyn std::io::Write| {
        file.write_all(b"half").and(Err(std::io::Error::other("disk full")))
    };
    assert_fails(write_whole(&path, failing), "disk full");
    assert_eq!(std::fs::read_to_string(path).unwrap(), "earlier");
    assert_eq!(std::fs::read_dir(files.0.path()).unwrap().count(), 1);
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_array_is_refused_or_consistent(
        bytes in damaged(npy("'<i2'", true, "(2, 3)", &[7; 12])),
    ) {
        if let Ok(array) = read_array(Files::new().add("a.npy", bytes)) {
            prop_assert_eq!(
                array.value().shape().iter().product::<usize>(),
                array.value().values().len()
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn saving_follows_a_link_and_leaves_special_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    let [target, link, socket] = ["target", "link", "socket"].map(|name| folder.path().join(name));
    std::fs::write(&target, "old").unwrap();
    std::os::unix::fs::symlink(&target, &link).unwrap();
    neurogeom_io::write_whole(&link, |file| file.write_all(b"new")).unwrap();
    assert!(link.is_symlink() && std::fs::read(&target).unwrap() == b"new");
    let _listener = std::os::unix::net::UnixListener::bind(&socket).unwrap();
    assert!(neurogeom_io::write_whole(&socket, |_| Ok(())).is_err() && !socket.is_file());
}
