//! Making the files that the page offers for saving.

use std::io::{self, Write};

use amlx::{
    Container, EditOptions, Notice, Outcome, Output, PackOptions, Part, RepairOptions, Result,
    Role, UnpackOptions, Verdict, WriteOptions, opc,
};
use amlx_report::text::{count, readable, safe};
use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::host::{output, read_options};
use crate::source::Source;
use crate::{lines, word};

pub fn part(source: &Source, name: &str) -> Result<Value> {
    let container = Container::read_with(source.input(), &read_options())?;
    // The report looks into a folder that wraps the whole package, and leaves that out of the names.
    let mut names = container.parts().iter().map(Part::name);
    let wrapped = || {
        names.find(|stored| {
            stored.ancestors().next().is_some_and(|top| &stored.as_str()[top.len()..] == name)
        })
    };
    let found = container
        .find(name)
        .or_else(wrapped)
        .ok_or_else(|| opc::Error::NoSuchPart(name.to_owned()))?;
    let mut output = output();
    io::copy(&mut container.read(found)?, &mut output)?;
    output.flush()?;
    Ok(json!({ "notes": [], "problems": [] }))
}

/// A ZIP archive of the parts of a role or an object with what they need, or else of all that is sound.
pub fn extract(source: &Source, role: Option<&str>, object: Option<String>) -> Result<Value> {
    let options = UnpackOptions::default().read(read_options());
    let options = match (Role::ALL.iter().find(|known| Some(known.name()) == role), object) {
        (Some(&role), _) => options.role(role),
        (None, Some(object)) => options.object(object),
        (None, None) => options.keep_going(true),
    };
    let mut archive = ZipWriter::new_stream(output());
    // A size is not known beforehand, and an item that outgrows 4 GiB is an error.
    let fast = SimpleFileOptions::default().compression_level(Some(2));
    let unpacked = amlx::unpack_with(source.input(), &options, |path, bytes| {
        archive.start_file(path, fast)?;
        io::copy(bytes, &mut archive).map(drop)
    })?;
    archive.finish().map_err(io::Error::from)?.flush()?;
    let mut problems = lines(unpacked.skipped().iter().chain(unpacked.unmet_needs()));
    problems.extend(worded(unpacked.notices(), true));
    if unpacked.files().is_empty() {
        return Ok(json!({ "error": "there is no file to save", "details": problems }));
    }

    let mut notes = vec![format!("it holds {}", count(unpacked.files().len(), "file"))];
    if let spelt @ 1.. = unpacked.non_portable_references() {
        notes.push(format!(
            "it has {} in a spelling that does not work in a folder",
            count(spelt, "reference")
        ));
    }
    notes.extend(worded(unpacked.notices(), false));
    Ok(json!({ "notes": notes, "problems": problems }))
}

pub fn pack(source: &Source, mend: bool, despite_faults: bool) -> Result<Value> {
    let options = PackOptions::default()
        .read(read_options())
        .mend(mend)
        .allow_missing(despite_faults)
        .allow_damaged(despite_faults);
    Ok(written(&amlx::pack([source.input()], Output::writer(output()), &options)?))
}

pub fn repair(source: &Source, found: &Source, dry_run: bool) -> Result<Value> {
    let edit = EditOptions::default()
        .read(read_options())
        .write(WriteOptions::default().dry_run(dry_run))
        .write_to(Output::writer(output()));
    let options = RepairOptions::default().edit(edit).search_in(found.input());
    Ok(written(&amlx::repair(source.input(), &options)?))
}

fn written(outcome: &Outcome) -> Value {
    let mut changes = Vec::new();
    for change in outcome.changes() {
        let separator = if change.detail().is_empty() { "" } else { ": " };
        let (kind, part) = (change.kind().name(), readable(change.part()));
        changes.push(safe(&format!("{kind} {part}{separator}{}", change.detail())).into_owned());
    }
    let mut problems = lines(outcome.concerns());
    problems.extend(worded(outcome.notices(), true));
    json!({
        "verdict": outcome.verdict().map(Verdict::name),
        "changes": changes,
        "notes": worded(outcome.notices(), false),
        "problems": problems,
    })
}

/// The warnings, or the other notices.
fn worded(notices: &[Notice], are_warnings: bool) -> Vec<String> {
    let those = notices.iter().filter(|notice| notice.is_warning() == are_warnings);
    those.map(|notice| safe(&notice.advice().worded(word)).into_owned()).collect()
}
