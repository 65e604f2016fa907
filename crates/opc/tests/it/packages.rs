//! Writing new packages, and reading them back.

use std::io::{Cursor, Read};

use opc::{Content, CoreProperties, Error, Limits, Package, PackageWriter, PartName, Relationship};

fn name(text: &str) -> PartName {
    PartName::new(text).unwrap()
}

fn writer_with(names: &[&str]) -> PackageWriter {
    let mut writer = PackageWriter::new();
    for text in names {
        writer
            .add_part(
                name(text),
                "text/plain".parse().unwrap(),
                Content::from_bytes(text.repeat(50)),
            )
            .unwrap();
    }
    writer
}

fn bytes_of(writer: PackageWriter) -> opc::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    writer.write_to(&mut bytes).map(|()| bytes)
}

fn open(bytes: Vec<u8>) -> Package {
    Package::from_reader(Cursor::new(bytes), Limits::default()).unwrap()
}

#[test]
fn what_is_written_reads_back_without_a_finding() {
    let mut writer = writer_with(&["/ä/b&c.txt", "/plain"]);
    let mut properties = CoreProperties::default();
    properties.set("title", "Line <4>\nEast").unwrap();
    properties.set("modified", "2026-01").unwrap();
    writer.set_core_properties(&properties).unwrap();
    let links = [
        Relationship::internal("a", "urn:t", name("/plain")),
        Relationship::external("b", "urn:t", "https://example.com/?a&b"),
    ];
    links.iter().for_each(|link| writer.add_relationship(Some(&name("/ä/b&c.txt")), link.clone()));

    let package = open(bytes_of(writer).unwrap());
    assert_eq!(package.validate().unwrap(), []);
    assert_eq!(package.relationships(Some(&name("/%C3%A4/B&C.txt"))), links);
    assert_eq!(package.core_properties().unwrap(), properties);
    assert_eq!(
        package.part(&name("/plain")).unwrap().content_type().unwrap().as_str(),
        "text/plain"
    );
    let mut text = String::new();
    package.read(&name("/plain")).unwrap().read_to_string(&mut text).unwrap();
    assert_eq!(text, "/plain".repeat(50));
}

#[test]
fn the_order_of_adding_does_not_change_the_bytes() {
    assert_eq!(
        bytes_of(writer_with(&["/a", "/b"])).unwrap(),
        bytes_of(writer_with(&["/b", "/a"])).unwrap()
    );
}

#[test]
fn a_part_is_copied_without_recompressing() {
    let mut stored = writer_with(&["/a"]);
    stored.set_level(0);
    let source = open(bytes_of(stored).unwrap());
    let mut writer = PackageWriter::new();
    writer
        .add_part(name("/copy"), "text/plain".parse().unwrap(), source.parts()[0].content().clone())
        .unwrap();
    let copy = open(bytes_of(writer).unwrap());
    assert_eq!(
        (copy.parts()[0].content().compressed_size(), copy.parts()[0].content().to_vec().unwrap()),
        (100, b"/a".repeat(50))
    );
}

#[test]
fn the_writer_refuses_an_invalid_package() {
    for taken in ["/A", "/_rels/a.rels", "/%5BContent_Types%5D.xml"] {
        assert!(
            writer_with(&["/a"])
                .add_part(name(taken), "a/b".parse().unwrap(), Content::from_bytes(""))
                .is_err(),
            "{taken}"
        );
    }
    assert!(
        bytes_of(writer_with(&["/a", "/a-b", "/A/b"]))
            .unwrap_err()
            .to_string()
            .contains("also a folder")
    );
    let faults = [
        (None, "1", "/a", "Id"),
        (None, "ok", "/a", "Id"),
        (None, "r", "/absent", "no part"),
        (Some(name("/absent")), "r", "/a", "no source"),
    ];
    for (source, id, target, cause) in faults {
        let mut writer = writer_with(&["/a"]);
        writer.add_relationship(None, Relationship::internal("ok", "urn:t", name("/a")));
        writer.add_relationship(source.as_ref(), Relationship::internal(id, "urn:t", name(target)));
        assert!(bytes_of(writer).unwrap_err().to_string().contains(cause), "{id} {target}");
    }
}

#[test]
fn a_reader_hands_on_damage_as_a_typed_error() {
    let mut writer = writer_with(&["/abc"]);
    writer.set_level(0);
    let mut bytes = bytes_of(writer).unwrap();
    let data = bytes.windows(8).position(|window| window == b"/abc/abc").unwrap();
    bytes[data] ^= 1;
    let failure =
        open(bytes).read(&name("/abc")).unwrap().read_to_end(&mut Vec::new()).unwrap_err();
    assert!(matches!(Error::from(failure), Error::Damaged { item, .. } if item == "abc"));
}

#[test]
fn more_than_65535_parts_take_zip64_both_ways() {
    let mut writer = PackageWriter::new();
    writer.add_default_type("t", "a/b".parse().unwrap());
    for number in 0..65_600 {
        writer
            .add_part(
                name(&format!("/{number}.t")),
                "a/b".parse().unwrap(),
                Content::from_bytes(""),
            )
            .unwrap();
    }
    let bytes = bytes_of(writer).unwrap();
    assert!(bytes[bytes.len() - 98..].starts_with(b"PK\x06\x06"));
    let package = open(bytes);
    assert_eq!((package.parts().len(), package.validate().unwrap()), (65_600, Vec::new()));
}
