//! Fuzzes the XML reader and the checker with any bytes as a document.
//!
//! The reader must not depend on where chunks end, and no rule may panic.
#![no_main]

use std::io::BufReader;
use std::sync::LazyLock;

use amlx_xml::{Event, Limits, Reader};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// Reads XML in chunks of `chunk` bytes, and describes each element. Returns `None` if the XML is
/// malformed.
fn read(bytes: &[u8], chunk: usize) -> Option<Vec<String>> {
    let mut source = BufReader::with_capacity(chunk, bytes);
    let mut reader = Reader::new(&mut source, "fuzz", Limits::default()).ok()?;
    let mut seen = Vec::new();
    loop {
        match reader.advance().ok()? {
            Event::Start => {
                let values: Vec<_> =
                    reader.attributes().map(|attribute| attribute.text()).collect();
                seen.push(format!(
                    "{:?} {:?} {} {values:?}",
                    reader.gap(),
                    reader.position(),
                    reader.local_name()
                ));
                seen.push(format!("{:?}", reader.read_text().ok()?));
            }
            Event::End => {}
            Event::Finished => return Some(seen),
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert_eq!(read(bytes, 1 << 16), read(bytes, 7));
    let file = FOLDER.path().join("a.aml");
    std::fs::write(&file, bytes).unwrap();
    _ = amlx::check(file, &Default::default());
});
