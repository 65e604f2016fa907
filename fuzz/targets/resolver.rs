//! Fuzzes the resolver. The input has three lines: a document's path, a file's path and a
//! reference.
//!
//! Every name that the resolver returns must be valid, and the portable spelling of a file must
//! find that file.
#![no_main]

use std::io::Cursor;

use amlx::opc::{Content, PackageWriter};
use amlx::{Container, Limits, PartName};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let [from, file, reference] = text.splitn(3, '\n').collect::<Vec<_>>()[..] else { return };
    let Ok(from) = PartName::from_path(from) else { return };
    let Ok(file) = PartName::from_path(file) else { return };
    let mut writer = PackageWriter::new();
    let mut bytes = Vec::new();
    if writer.add_part(file.clone(), "a/b".parse().unwrap(), Content::from_bytes("")).is_err()
        || writer.write_to(&mut bytes).is_err()
    {
        return;
    }
    let container = Container::from_reader(Cursor::new(bytes), Limits::default()).unwrap();
    let target = container.resolve(&from, reference);
    if let Some(name) = target.part().or(target.expected()) {
        assert_eq!(PartName::new(name.as_str()).unwrap().as_str(), name.as_str());
    }
    assert_eq!(container.resolve(&from, &from.reference_to(&file)).part(), Some(&file));
    _ = container.find(reference);
});
