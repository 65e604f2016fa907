//! Opening, editing and saving packages that another program has written.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use opc::{ErrorKind, Limit, Limits, Package, PackageWriter, PartName, Relationship};
use zip::write::SimpleFileOptions;

const CONTENT_TYPES: &str = "<Types xmlns='http://schemas.openxmlformats.org/package/2006/content-types'>\
    <Default Extension='png' ContentType='image/png'/><Default Extension='xml' ContentType='text/xml'/>\
    <Default Extension='rels' ContentType='application/vnd.openxmlformats-package.relationships+xml'/>\
    <Override PartName='/word/document.xml' ContentType='application/x-document'/></Types>";
const DOCUMENT_RELATIONSHIPS: &str = "word/_rels/document.xml.rels";

pub fn name(text: &str) -> PartName {
    PartName::new(text).unwrap()
}

fn relationships(body: &str) -> String {
    format!(
        "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>{body}</Relationships>"
    )
}

/// Returns a small document as a ZIP archive. `changes` add items or replace them.
fn archive_with(changes: &[(&str, &str)]) -> Vec<u8> {
    let from_package =
        relationships("<Relationship Id='R1' Type='urn:main' Target='word/document.xml'/>");
    let from_document = relationships("<Relationship Id='R1' Type='urn:image' Target='a.png'/>");
    let mut items = BTreeMap::from([
        ("[Content_Types].xml", CONTENT_TYPES),
        ("_rels/.rels", &from_package),
        ("word/document.xml", "<document/>"),
        (DOCUMENT_RELATIONSHIPS, &from_document),
        ("word/a.png", "picture"),
    ]);
    items.extend(changes.iter().copied());
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (item_name, text) in items {
        archive.start_file(item_name, stored).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn open(bytes: &[u8]) -> Package {
    Package::from_stream(bytes, Limits::default()).unwrap()
}

pub fn document() -> Package {
    open(&archive_with(&[]))
}

pub fn reopen(writer: PackageWriter) -> Package {
    let mut bytes = Vec::new();
    writer.write_to(&mut bytes).unwrap();
    open(&bytes)
}

fn bytes_by_item(package: &Package) -> BTreeMap<String, Vec<u8>> {
    let items = package.parts().iter().chain(package.package_xml());
    items.map(|item| (item.item_name().to_owned(), item.content().to_vec().unwrap())).collect()
}

/// Returns the names of the items that were added, removed or changed.
fn changed_items(before: &Package, after: &Package) -> Vec<String> {
    let before = bytes_by_item(before);
    let after = bytes_by_item(after);
    let mut names: Vec<String> = before.keys().chain(after.keys()).cloned().collect();
    names.retain(|item_name| before.get(item_name) != after.get(item_name));
    names.sort();
    names.dedup();
    names
}

/// Edits the document, and expects a valid result in which exactly the items `changed` differ.
#[track_caller]
fn edited(changed: &[&str], edit: impl FnOnce(&mut PackageWriter)) -> Package {
    let mut writer = PackageWriter::from_package(&document()).unwrap();
    edit(&mut writer);
    let result = reopen(writer);
    assert_eq!(result.validate().unwrap(), []);
    assert_eq!(changed_items(&document(), &result), changed);
    result
}

#[test]
fn a_copy_keeps_the_bytes_of_every_item() {
    edited(&[], |_| {});
}

#[test]
fn a_replaced_part_keeps_its_type_and_its_relationships() {
    let main = name("/word/document.xml");
    let result =
        edited(&["word/document.xml"], |writer| writer.replace_part(&main, "<new/>").unwrap());
    assert_eq!(result.read_to_string(&main).unwrap(), "<new/>");
}

#[test]
fn the_content_types_change_only_for_a_part_that_they_do_not_cover() {
    edited(&["b.png"], |writer| {
        writer.add_part(name("/b.png"), "image/png".parse().unwrap(), b"b").unwrap();
    });
    edited(&["[Content_Types].xml", "b.png"], |writer| {
        writer.add_part(name("/b.png"), "text/plain".parse().unwrap(), vec![1]).unwrap();
    });
}

#[test]
fn a_new_relationships_part_gets_a_content_type() {
    let without_default =
        CONTENT_TYPES.replace("Default Extension='rels'", "Override PartName='/_rels/.rels'");
    let package = open(&archive_with(&[("[Content_Types].xml", &without_default)]));
    let mut writer = PackageWriter::from_package(&package).unwrap();
    writer.relate(Some(&name("/word/a.png")), "urn:t", &name("/word/document.xml"));
    assert_eq!(reopen(writer).validate().unwrap(), []);
}

#[test]
fn a_removed_part_takes_its_relationships_and_its_override_along() {
    let changed =
        ["[Content_Types].xml", "_rels/.rels", DOCUMENT_RELATIONSHIPS, "word/document.xml"];
    let result =
        edited(&changed, |writer| writer.remove_part(&name("/word/document.xml")).unwrap());
    assert_eq!(result.all_relationships().count(), 0);
}

#[test]
fn relate_gives_an_id_that_the_source_has_never_used() {
    let main = name("/word/document.xml");
    let result = edited(&[DOCUMENT_RELATIONSHIPS, "word/a.png"], |writer| {
        writer.remove_part(&name("/word/a.png")).unwrap();
        writer.add_relationship(Some(&main), Relationship::external("R2", "urn:link", "urn:x"));
        assert_eq!(writer.relate(Some(&main), "urn:note", &main), "R3");
        assert_eq!(writer.relate(Some(&main), "urn:note", &main), "R4");
    });
    let ids: Vec<&str> = result.related(Some(&main), "urn:note").map(Relationship::id).collect();
    assert_eq!(ids, ["R3", "R4"]);
}

#[test]
fn a_missing_part_is_an_error() {
    let missing = name("/missing");
    let mut writer = PackageWriter::from_package(&document()).unwrap();
    assert_eq!(writer.replace_part(&missing, "").unwrap_err().kind(), ErrorKind::NoSuchPart);
    assert_eq!(writer.remove_part(&missing).unwrap_err().kind(), ErrorKind::NoSuchPart);
    assert_eq!(document().read_to_vec(&missing).unwrap_err().kind(), ErrorKind::NoSuchPart);
}

#[test]
fn an_old_dangling_relationship_is_kept_and_a_new_one_is_refused() {
    let dangling = relationships("<Relationship Id='d' Type='urn:t' Target='missing.png'/>");
    let package =
        open(&archive_with(&[("_rels/.rels", &dangling), ("_rels/gone.xml.rels", &dangling)]));
    let mut writer = PackageWriter::from_package(&package).unwrap();
    writer.relate(None, "urn:t", &name("/word/a.png"));
    let result = reopen(writer);
    assert_eq!(changed_items(&package, &result), ["_rels/.rels"]);
    assert_eq!(result.relationships(None)[0], package.relationships(None)[0]);

    let mut writer = PackageWriter::from_package(&package).unwrap();
    writer.relate(None, "urn:t", &name("/missing.png"));
    assert_eq!(writer.write_to(Vec::new()).unwrap_err().kind(), ErrorKind::InvalidPackage);
}

#[test]
fn what_cannot_be_carried_over_is_an_error() {
    let without_target = relationships("<Relationship Id='a' Type='urn:t'/>");
    let cases = [
        ("untyped part", "data.bin", "x", "data.bin"),
        ("duplicate part", "WORD/A.png", "x", "WORD/A.png"),
        ("duplicate relationships part", "_RELS/.rels", "x", "_RELS/.rels"),
        ("name outside the package", "../b.png", "x", "../b.png"),
        ("lone piece", "b.png/[0].piece", "x", "b.png"),
        ("malformed relationships", "_rels/.rels", "<Relationships", "_rels/.rels"),
        ("relationship without a target", "_rels/.rels", &without_target, "_rels/.rels"),
        ("malformed content types", "[Content_Types].xml", "<Types", "[Content_Types].xml"),
        ("data in the padding", "[trash]/0000.dat", "x", "0000.dat"),
    ];
    for (case, item_name, text, named) in cases {
        let package = open(&archive_with(&[(item_name, text)]));
        let error = PackageWriter::from_package(&package).expect_err(case);
        assert_eq!(error.kind(), ErrorKind::WouldLoseData, "{case}");
        assert!(error.to_string().contains(named), "{case}: {error}");
    }
}

#[test]
fn a_damaged_part_is_an_error() {
    let mut bytes = archive_with(&[]);
    let data = bytes.windows(7).position(|window| window == b"picture").unwrap();
    bytes[data] ^= 1;
    assert_eq!(PackageWriter::from_package(&open(&bytes)).unwrap_err().kind(), ErrorKind::Damaged);
}

#[test]
fn blank_padding_is_left_out_and_a_misspelt_name_is_corrected() {
    let package = open(&archive_with(&[("[trash]/0000.dat", "\0\0"), ("b c.png", "b")]));
    let result = reopen(PackageWriter::from_package(&package).unwrap());
    assert_eq!(changed_items(&document(), &result), ["b%20c.png"]);
}

#[test]
fn foreign_elements_in_relationships_are_kept_or_the_write_is_refused() {
    let extended = relationships("<x:Note/>").replacen(
        '>',
        " xmlns:mc='http://schemas.openxmlformats.org/markup-compatibility/2006' xmlns:x='urn:x' mc:Ignorable='x'>",
        1,
    );
    let package = open(&archive_with(&[("_rels/.rels", &extended)]));
    let copy = reopen(PackageWriter::from_package(&package).unwrap());
    assert!(changed_items(&package, &copy).is_empty());

    let mut writer = PackageWriter::from_package(&package).unwrap();
    writer.relate(None, "urn:t", &name("/word/a.png"));
    assert_eq!(writer.write_to(Vec::new()).unwrap_err().kind(), ErrorKind::WouldLoseData);
}

#[test]
fn a_package_is_saved_over_the_file_that_is_open() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.docx");
    std::fs::write(&path, archive_with(&[])).unwrap();
    let package = Package::open(&path).unwrap();
    let mut writer = PackageWriter::from_package(&package).unwrap();
    writer.replace_part(&name("/word/a.png"), String::from("new")).unwrap();
    writer.save(&path).unwrap();
    assert_eq!(changed_items(&package, &Package::open(&path).unwrap()), ["word/a.png"]);
}

#[test]
fn borrowed_readers_are_opened_within_the_limits() {
    let bytes = archive_with(&[]);
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&bytes).unwrap();
    std::io::Seek::rewind(&mut file).unwrap();
    let from_file = Package::from_stream(&mut file, Limits::default()).unwrap();
    let from_cursor = Package::from_stream(Cursor::new(&bytes[..]), Limits::default()).unwrap();
    assert_eq!(bytes_by_item(&from_file), bytes_by_item(&from_cursor));

    let small = Limits::default().with(Limit::TotalSize, 100);
    let error = Package::from_stream(&bytes[..], small).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::TotalSize));
}
