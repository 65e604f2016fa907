//! Archives as the tools of Windows and macOS write them.

use crate::support::documents::*;
use crate::support::{Archive, Sandbox};

fn holding(archive: &Archive) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", archive.bytes());
    sandbox
}

fn stored_as(archive: Archive, name: &str, bytes: &[u8]) -> Archive {
    archive.with(name, "x").restate(name, |header| header.stored_name = Some(bytes.into()))
}

#[test]
fn names_are_read_in_the_code_page_that_references_fit() {
    let names: [(&str, &[u8], &str); 7] = [
        ("Ø50.txt", b"\x9D50.txt", "cp850"),
        ("Łódź/a.txt", b"\x9D\xA2d\xAB/a.txt", "cp852"),
        ("Кран.txt", b"\x8A\xE0\xA0\xAD.txt", "cp866"),
        ("表示.txt", b"\x95\\\x8E\xA6.txt", "cp932"),
        // These bytes happen to be UTF-8 too.
        ("图纸.txt", b"\xCD\xBC\xD6\xBD.txt", "cp936"),
        ("로봇.txt", b"\xB7\xCE\xBA\xBF.txt", "cp949"),
        ("Maß.txt", b"Ma\xDF.txt", "windows-1252"),
    ];
    for (name, bytes, page) in names {
        let sandbox = holding(&stored_as(
            Archive::default().with("a.aml", caex(&uses(&[name]))),
            name,
            bytes,
        ));
        sandbox
            .run("check a.zip")
            .stdout_has(&format!("read as {page}"))
            .stdout_has("self-contained");
        sandbox.ok("unpack a.zip");
        assert_eq!(sandbox.text(&format!("a/{name}")), "x");
        sandbox.ok("repair a.zip -o a.amlx").never_says("reference ");
        sandbox.assert_clean("a.amlx");
    }
}

#[test]
fn a_code_page_that_nothing_tells_is_called_a_guess_and_can_be_given() {
    let sandbox = holding(&stored_as(
        Archive::default().with("a.aml", caex("")),
        "x",
        b"\x8A\xE0\xA0\xAD.txt",
    ));
    sandbox
        .ok("unpack a.zip -n")
        .stderr_has("cp437, which is a guess")
        .stderr_has("--name-encoding");
    for label in ["866", "CP866", "ibm866"] {
        sandbox.ok(&format!("list a.zip --name-encoding {label}")).stdout_has("/Кран.txt");
    }
    sandbox.run("list a.zip --name-encoding klingon").exits(2).stderr_has("known code page");
}

#[test]
fn a_unicode_path_field_counts_only_if_it_is_whole_and_current() {
    let field = |data: &[u8]| [&[0x75, 0x70, data.len() as u8, 0], data].concat();
    let named = |stored: &[u8], name: &str| {
        field(&[&[1], &crc32fast::hash(stored).to_le_bytes()[..], name.as_bytes()].concat())
    };
    for extra in
        [field(b""), field(b"\x01ab"), named(b"m.txt", ""), named(b"older.txt", "other.txt")]
    {
        let archive = Archive::container(&uses(&["m.txt"])).related("AnyContent", "m.txt", "x");
        let sandbox = Sandbox::new();
        sandbox.write(
            "a.amlx",
            archive.restate("m.txt", |header| header.extra = extra.clone()).bytes(),
        );
        sandbox.assert_clean("a.amlx");
    }
    let archive = stored_as(Archive::default(), "x", b"\x8A.txt")
        .restate("x", |header| header.extra = named(b"\x8A.txt", "К.txt"));
    holding(&archive).ok("list a.zip").stdout_has("/К.txt");
}

#[test]
fn finders_archive_loses_its_litter_and_keeps_its_documents() {
    let document = caex(&uses(&["Größe/Förder.txt"]));
    let archive = Archive::default()
        .with("cell/a.aml", &document)
        .with("cell/Gro\u{308}ße/Fo\u{308}rder.txt", "x")
        .with("cell/Gro\u{308}ße/other.txt", "x")
        .with("cell/.DS_Store", "x")
        .with("__MACOSX/cell/._a.aml", "x");
    let sandbox = holding(&archive);
    assert_eq!(sandbox.verdict("a.zip"), "self-contained");
    sandbox
        .ok("repair a.zip -o a.amlx")
        .stdout_has("junk files: `cell/.DS_Store`, `__MACOSX/cell/._a.aml`");
    assert_eq!(
        sandbox.parts("a.amlx"),
        [
            "/a.aml root",
            "/Gr%C3%B6%C3%9Fe/F%C3%B6rder.txt content",
            "/Gr%C3%B6%C3%9Fe/other.txt content"
        ]
    );
    assert_eq!(sandbox.archive("a.amlx").text("a.aml"), document);
}

#[test]
fn deflate64_is_read_and_never_written() {
    // A stream without long matches reads the same in both methods.
    let sandbox = holding(
        &Archive::container(&uses(&["m.txt"]))
            .related("AnyContent", "m.txt", "abc")
            .restate("m.txt", |header| header.method = 9),
    );
    sandbox.run("check a.zip").exits(1).stdout_has("Deflate64, which OPC does not allow");
    sandbox.ok("unpack a.zip");
    assert_eq!(sandbox.text("a/m.txt"), "abc");
    sandbox.ok("repair a.zip -o a.amlx");
    sandbox.assert_clean("a.amlx");
    assert_eq!(sandbox.archive("a.amlx").text("m.txt"), "abc");
}

#[test]
fn an_empty_item_without_a_deflate_stream_is_written_anew() {
    let archive = Archive::container("").related("AnyContent", "e.bin", "").typed("e.bin", "a/b");
    let sandbox = holding(
        &archive
            .tamper("e.bin", |item| item.stored.clear())
            .restate("e.bin", |header| header.compressed_size = 0),
    );
    sandbox.write("n.txt", "x");
    sandbox.ok("add a.zip n.txt -o a.amlx");
    assert_eq!(sandbox.archive("a.amlx").item("e.bin").central.method, 0);
}
