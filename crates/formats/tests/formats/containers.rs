//! Encodings, archives, and paths that hold no file.

use super::*;
use barbell_formats::{memory, text};

#[test]
fn encodings_and_line_ends_give_the_same_text() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let forms = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(&CLEAN.replace('\n', "\r\n"), u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        format!("{CLEAN}\x1A").into_bytes(),
    ];
    for form in forms {
        assert_eq!(text::read(file(&form)).unwrap(), CLEAN);
        assert_eq!(values(&form), VALUES);
    }
}

#[test]
fn archives_are_told_by_content() {
    let (head, tail) = CLEAN.split_at(20);
    let suitesparse = [("a/a_b.mtx", "b"), ("a/._a.mtx", "fork"), ("a/a.mtx", CLEAN), ("a/a_coord.mtx", "xy")];
    let forms = [
        gzip(CLEAN),
        bzip2(CLEAN),
        [gzip(head), gzip(tail)].concat(),
        gzip(tar(&suitesparse)),
        tar(&[("README", "hello"), ("k.MTX", CLEAN)]),
    ];
    for form in forms {
        assert_eq!(values(form), VALUES);
    }
}

#[test]
fn bad_archives_are_named() {
    assert_refused(read(&gzip(CLEAN)[..40]), None, "gzip archive is cut short");
    assert_refused(read(&bzip2(CLEAN)[..40]), None, "bzip2 archive is cut short");
    assert_refused(read(&tar(&[("k.mtx", CLEAN)])[..540]), None, "tar archive is cut short");
    assert_refused(read(tar(&[("k.mtx", CLEAN), ("m.mtx", CLEAN)])), None, "`k.mtx`, `m.mtx`");
    assert_refused(read((0..9).fold(gzip(CLEAN), |bytes, _| gzip(bytes))), None, "nested");
    assert_refused(read(b"PK\x03\x04\0\0\0\0"), None, "zip archive");
}

#[test]
fn a_small_archive_of_many_gigabytes_is_refused() {
    let megabyte = vec![b' '; 1 << 20];
    assert_refused(read(gzip(&megabyte).repeat(10_000)), None, "100 times its size");
    assert_refused(read(gzip(gzip(&megabyte).repeat(10_000))), None, "100 times its size");
    assert_refused(read(bzip2(&megabyte).repeat(10_000)), None, "100 times its size");
}

#[test]
fn paths_without_text_are_named() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(text::read(&folder), None, "folder");
    assert_refused(text::read(folder.path().join("absent")), None, "no such file");
    for blank in [&b""[..], b" \n\n", b"\xEF\xBB\xBF", &gzip("")] {
        assert_refused(text::read(file(blank)), None, "empty");
    }
    assert_refused(text::read(file(b"one\ntwo\0\0\0")), Some(2), "binary or damaged");
}

#[test]
fn errors_display_file_line_and_cause() {
    assert_eq!(Error::new("why").at_line(7).in_file("k.mtx").to_string(), "k.mtx:7: why");
    assert_eq!(Error::new("why").in_file("inner").in_file("outer").to_string(), "inner: why");
}

#[test]
fn memory_is_checked_against_the_machine() {
    assert!(memory::ensure(2e7, "a little").is_ok());
    let error = memory::ensure(1e17, "a huge mesh").unwrap_err().to_string();
    assert!(error.starts_with("a huge mesh needs about 100.0 PB"), "{error}");
    assert!(memory::ensure(f64::NAN, "nonsense").is_err());
}
