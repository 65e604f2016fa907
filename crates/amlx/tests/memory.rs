//! Every operation on inputs and outputs that are no files.

use std::collections::BTreeMap;
use std::io::Cursor;

use amlx::{
    AddOptions, Buffer, EditOptions, Error, Input, Limits, MediaType, Output, PackOptions, Refusal,
    Setting, UnpackOptions, Verdict,
};

const PLANT: &str = r#"<CAEXFile SchemaVersion="2.15" FileName="plant.aml"><InstanceHierarchy Name="Hall">
<InternalElement Name="Robot"><Attribute Name="refURI"><Value>docs/manual.txt</Value></Attribute></InternalElement>
</InstanceHierarchy></CAEXFile>"#;

fn packed(files: &[(&str, &str)], options: &PackOptions) -> amlx::Result<Vec<u8>> {
    let buffer = Buffer::default();
    let _ = amlx::pack([Input::files(files.iter().copied())], buffer.clone(), options)?;
    Ok(buffer.take())
}

fn whole() -> Vec<u8> {
    packed(&[("plant.aml", PLANT), ("docs/manual.txt", "Keep clear.")], &Default::default())
        .unwrap()
}

fn container(bytes: &[u8]) -> Input {
    Input::bytes("plant.amlx", bytes)
}

fn unpacked(bytes: &[u8], options: &UnpackOptions) -> amlx::Result<BTreeMap<String, Vec<u8>>> {
    let mut files = BTreeMap::<String, Vec<u8>>::new();
    let _ = amlx::unpack_with(container(bytes), options, |path, source| {
        source.read_to_end(files.entry(path.to_owned()).or_default()).map(drop)
    })?;
    Ok(files)
}

#[test]
fn files_in_memory_pack_to_the_bytes_that_their_folder_does() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("docs")).unwrap();
    std::fs::write(folder.path().join("plant.aml"), PLANT).unwrap();
    std::fs::write(folder.path().join("docs/manual.txt"), "Keep clear.").unwrap();
    let buffer = Buffer::default();
    let _ = amlx::pack([folder.path()], buffer.clone(), &Default::default()).unwrap();
    assert!(buffer.take() == whole());
}

#[test]
fn what_is_unpacked_in_memory_packs_to_the_same_container() {
    let files = unpacked(&whole(), &Default::default()).unwrap();
    assert_eq!(files["docs/manual.txt"], b"Keep clear.");
    let again = Buffer::default();
    let _ = amlx::pack([Input::files(files)], again.clone(), &Default::default()).unwrap();
    assert!(again.take() == whole());
}

#[test]
fn no_file_is_handed_over_from_a_container_with_a_damaged_part() {
    let mut bytes = whole();
    let text = bytes.windows(4).position(|window| window == b"Keep").unwrap();
    bytes[text] = b'k';
    let refused = amlx::unpack_with(container(&bytes), &Default::default(), |path, _| {
        panic!("{path} was handed over")
    });
    assert!(matches!(refused, Err(Error::Refused { kind: Refusal::Damaged, .. })));
    let sound = unpacked(&bytes, &UnpackOptions::default().keep_going(true)).unwrap();
    assert!(sound.contains_key("plant.aml") && !sound.contains_key("docs/manual.txt"));
}

#[test]
fn a_refusal_has_a_kind_and_its_remedy_as_data() {
    let error = packed(&[("plant.aml", PLANT)], &Default::default()).unwrap_err();
    assert!(matches!(error, Error::Refused { kind: Refusal::Incomplete, .. }));
    assert!(error.advice().remedies().eq([&Setting::AllowMissing.remedy()]));
    assert!(!error.to_string().contains("--"), "{error}");
}

#[test]
fn a_container_is_edited_checked_and_compared_without_files() {
    let lacking =
        packed(&[("plant.aml", PLANT)], &PackOptions::default().allow_missing(true)).unwrap();
    let output = Buffer::default();
    let options = AddOptions::default().edit(EditOptions::default().write_to(output.clone()));
    let _ = amlx::add(container(&lacking), [Input::bytes("manual.txt", "Keep clear.")], &options)
        .unwrap();
    let added = output.take();

    let stream = Input::reader("plant.amlx", Cursor::new(&added), &Limits::default()).unwrap();
    assert_eq!(
        amlx::check(stream, &Default::default()).unwrap().verdict(),
        Some(Verdict::SelfContained)
    );
    let differences = |old: &[u8]| {
        amlx::diff(container(old), container(&added), &Default::default())
            .unwrap()
            .differences()
            .len()
    };
    assert!(differences(&whole()) == 0 && differences(&lacking) > 0);
}

#[test]
fn a_borrowed_vector_takes_the_container_of_a_pack_and_of_an_edit() {
    let files = Input::files([("plant.aml", PLANT), ("docs/manual.txt", "Keep clear.")]);
    let mut bytes = Vec::new();
    let _ =
        Output::with_writer(&mut bytes, |output| amlx::pack([files], output, &Default::default()))
            .unwrap();
    assert!(bytes == whole());

    let mut reader = Cursor::new(&bytes);
    let input = Input::reader("plant.amlx", &mut reader, &Limits::default()).unwrap();
    let mut renamed = Vec::new();
    let _ = Output::with_writer(&mut renamed, |output| {
        amlx::rename(input, "docs", "text", &EditOptions::default().write_to(output))
    })
    .unwrap();
    assert_eq!(unpacked(&renamed, &Default::default()).unwrap()["text/manual.txt"], b"Keep clear.");
}

#[test]
fn a_borrowed_writer_gets_nothing_from_a_refusal_or_a_dry_run() {
    let pack = |options: PackOptions| {
        let mut bytes = Vec::new();
        let plant = Input::bytes("plant.aml", PLANT);
        let outcome =
            Output::with_writer(&mut bytes, |output| amlx::pack([plant], output, &options));
        (outcome.is_ok(), bytes.len())
    };
    assert_eq!(pack(PackOptions::default()), (false, 0));
    let dry_run = amlx::WriteOptions::default().dry_run(true);
    assert_eq!(pack(PackOptions::default().allow_missing(true).write(dry_run)), (true, 0));
}

#[test]
fn a_borrowed_writer_that_is_full_or_given_back_is_an_error() {
    let options = PackOptions::default().allow_missing(true);
    let pack = |output| amlx::pack([Input::bytes("plant.aml", PLANT)], output, &options);
    assert!(Output::with_writer(&mut [0; 16][..], pack).is_err());
    let escaped = Output::with_writer(Vec::new(), Ok).unwrap();
    assert!(matches!(pack(escaped), Err(Error::Usage(_))));
}

fn media_type(text: &str) -> MediaType {
    MediaType::new(text).unwrap()
}

fn content_type_in(bytes: &[u8], name: &str) -> String {
    let project = amlx::Project::open(container(bytes), &Default::default()).unwrap();
    let part = project.parts().find(|part| part.name().as_str() == name).unwrap();
    part.content_type().unwrap().to_string()
}

#[test]
fn packing_sets_content_types_by_pattern_and_by_name() {
    let files =
        [("plant.aml", PLANT), ("docs/manual.txt", "A"), ("docs/notes.txt", "B"), ("top.txt", "C")];
    let options = PackOptions::default().content_types([
        ("docs/*.txt", media_type("text/markdown")),
        ("/docs/notes.txt", media_type("text/x-notes")),
    ]);
    let bytes = packed(&files, &options).unwrap();
    assert_eq!(content_type_in(&bytes, "/docs/manual.txt"), "text/markdown");
    assert_eq!(content_type_in(&bytes, "/docs/notes.txt"), "text/x-notes");
    assert_eq!(content_type_in(&bytes, "/top.txt"), "text/plain");
}

#[test]
fn adding_sets_the_content_type_of_the_added_files_only() {
    let add = |file: Input, pattern: &str| {
        let output = Buffer::default();
        let options = AddOptions::default()
            .edit(EditOptions::default().force(true).write_to(output.clone()))
            .content_type(pattern, media_type("text/markdown"));
        amlx::add(container(&whole()), [file], &options).map(|_| output.take())
    };
    let bytes = add(Input::bytes("notes.txt", "B"), "*.txt").unwrap();
    assert_eq!(content_type_in(&bytes, "/notes.txt"), "text/markdown");
    assert_eq!(content_type_in(&bytes, "/docs/manual.txt"), "text/plain");

    let same_bytes = add(Input::bytes("docs/manual.txt", "Keep clear."), "*").unwrap();
    assert_eq!(content_type_in(&same_bytes, "/docs/manual.txt"), "text/markdown");

    let other_part = add(Input::bytes("notes.txt", "B"), "docs/manual.txt");
    assert!(matches!(other_part, Err(Error::Usage(_))));
}

#[test]
fn a_content_type_for_no_part_or_of_package_xml_is_an_error() {
    let files = [("plant.aml", PLANT), ("docs/manual.txt", "A")];
    let reserved = amlx::opc::identifiers::RELATIONSHIPS_TYPE;
    for (pattern, text) in [("*.step", "model/step"), ("*.txt", reserved)] {
        let options = PackOptions::default().content_type(pattern, media_type(text));
        assert!(matches!(packed(&files, &options), Err(Error::Usage(_))), "{pattern}");
    }
}

#[test]
fn options_take_collections_and_optional_values() {
    let singly = amlx::CheckOptions::default()
        .allow(amlx::rules::MISSING_TARGET)
        .require(amlx::Verdict::SelfContained);
    let at_once = amlx::CheckOptions::default()
        .allow_all([amlx::rules::MISSING_TARGET])
        .maybe_require(Some(amlx::Verdict::SelfContained))
        .maybe_require(None);
    assert_eq!(format!("{singly:?}"), format!("{at_once:?}"));
}

#[test]
fn an_error_tells_its_kind_whichever_crate_it_comes_from() {
    use amlx::{ErrorKind, Input, Refusal};
    let open = |bytes: &str| {
        amlx::Container::read_with(Input::bytes("a.amlx", bytes), &Default::default())
    };
    assert_eq!(open("no archive").unwrap_err().kind(), ErrorKind::Damaged);
    let document = r#"<CAEXFile><ExternalReference Path="gone.aml" Alias="A"/></CAEXFile>"#;
    let packed =
        amlx::pack([Input::bytes("a.aml", document)], amlx::Buffer::default(), &Default::default());
    assert_eq!(packed.unwrap_err().kind(), ErrorKind::Refused(Refusal::Incomplete));
}
