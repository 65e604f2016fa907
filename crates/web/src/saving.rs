//! The tasks that make a file for the user to save.

use std::io::{self, Write};

use amlx::{
    Container, MergeOptions, NotSeen, Notice, Outcome, Output, PackOptions, Part, PartName,
    Project, Result, Role, SubsetOptions, UnpackOptions, Verdict, WriteOptions, opc,
};
use amlx_geometry::{Omission, Scene};
use amlx_report::scene::{omission_lines, summary};
use amlx_report::subset_account;
use amlx_report::text::{count, readable, safe};
use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::host::{output, read_options};
use crate::source::Source;
use crate::{lines, page_wording};

/// Writes the bytes of one part.
pub fn part(source: &Source, name: &str) -> Result<Value> {
    let container = Container::read_with(source.input(), &read_options())?;
    let Some(found) = container.find(name).or_else(|| find_in_top_folder(&container, name)) else {
        return Err(opc::Error::NoSuchPart(name.to_owned()).into());
    };
    let mut output = output();
    io::copy(&mut container.read(found)?, &mut output)?;
    output.flush()?;
    Ok(json!({ "notes": [], "problems": [] }))
}

/// Finds a part whose name is `name` after its first folder. If one folder wraps the whole package,
/// the HTML report leaves that folder out of the names.
fn find_in_top_folder<'a>(container: &'a Container, name: &str) -> Option<&'a PartName> {
    container.parts().iter().map(Part::name).find(|stored| {
        stored.ancestors().next().is_some_and(|top| &stored.as_str()[top.len()..] == name)
    })
}

/// Writes a ZIP archive with the parts of a role or an object, and with the files that they need.
/// Without a role or an object, the archive has every part that can be read.
pub fn extract(source: &Source, role: Option<&str>, object: Option<String>) -> Result<Value> {
    let options = UnpackOptions::default().read(read_options());
    let options = match (Role::ALL.iter().find(|candidate| Some(candidate.name()) == role), object)
    {
        (Some(&role), _) => options.role(role),
        (None, Some(object)) => options.object(object),
        (None, None) => options.keep_going(true),
    };
    let mut archive = ZipWriter::new_stream(output());
    // The size of an item is not known beforehand, and an item that grows past 4 GiB is an error.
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
    let non_portable = unpacked.non_portable_references();
    if non_portable > 0 {
        notes.push(format!(
            "it has {} in a spelling that does not work in a folder",
            count(non_portable, "reference")
        ));
    }
    notes.extend(worded(unpacked.notices(), false));
    Ok(json!({ "notes": notes, "problems": problems }))
}

/// Packs a project. `despite_faults` allows missing and damaged files.
pub fn pack(source: &Source, despite_faults: bool) -> Result<Value> {
    let options = PackOptions::default()
        .read(read_options())
        .allow_missing(despite_faults)
        .allow_damaged(despite_faults);
    Ok(written(&amlx::pack([source.input()], Output::writer(output()), &options)?))
}

/// Writes the scene of the plant or of one object as binary glTF. This is `SceneAnswer` in `page/types.d.ts`.
pub fn scene(source: &Source, object: Option<String>) -> Result<Value> {
    let project = Project::open(source.input(), &read_options())?;
    let scene = match object {
        Some(object) => Scene::of_objects(&project, [object])?,
        None => Scene::of(&project)?,
    };
    let mut output = output();
    scene.write_glb(&mut output)?;
    output.flush()?;
    let not_drawn = |omission: &Omission| json!({ "place": omission.place(), "cause": omission.cause().name(), "reason": safe(omission.reason()) });
    let reasons =
        omission_lines(scene.omissions()).into_iter().map(|(_, line)| safe(&line).into_owned());
    let not_seen = worded(&NotSeen::notices(scene.not_seen()), true);
    Ok(json!({
        "summary": summary(&scene),
        "triangles": scene.triangles(),
        "showsClasses": scene.shows_classes(),
        "notDrawn": scene.omissions().iter().map(not_drawn).collect::<Value>(),
        "reasons": reasons.chain(not_seen).collect::<Value>(),
    }))
}

/// Writes a container with some objects. The answer also has the account of what the container tells.
pub fn subset(source: &Source, objects: &[String]) -> Result<Value> {
    let options = SubsetOptions::default().read(read_options()).write(without_signatures());
    let subset = amlx::subset(source.input(), objects, Output::writer(output()), &options)?;
    let mut account = subset_account(&subset);
    for line in account.iter_mut().flat_map(|(_, lines)| lines) {
        *line = safe(line).into_owned();
    }
    let mut answer = written(subset.outcome());
    answer["account"] = json!(account);
    Ok(answer)
}

/// Writes one container with all the sources.
pub fn merge(sources: &[Source]) -> Result<Value> {
    let options = MergeOptions::default().read(read_options()).write(without_signatures());
    let inputs = sources.iter().map(Source::input);
    Ok(written(&amlx::merge(inputs, Output::writer(output()), &options)?))
}

/// The page only makes a new file and changes none, so no signature is lost. A notice tells that the new file has none.
pub fn without_signatures() -> WriteOptions {
    WriteOptions::default().drop_signatures(true)
}

/// Makes the answer for a container that was written. This is `Saved` in `page/types.d.ts`.
pub fn written(outcome: &Outcome) -> Value {
    let mut changes = Vec::new();
    for change in outcome.changes() {
        let separator = if change.detail().is_empty() { "" } else { ": " };
        let kind = change.kind().name();
        let part = readable(change.part());
        changes.push(safe(&format!("{kind} {part}{separator}{}", change.detail())).into_owned());
    }
    let mut problems = lines(outcome.concerns());
    problems.extend(worded(outcome.notices(), true));
    json!({
        "verdict": outcome.verdict().map(Verdict::name),
        "changes": changes,
        "notes": worded(outcome.notices(), false),
        "problems": problems,
        "warnings": worded(outcome.notices(), true),
    })
}

/// Returns the text of the warnings if `are_warnings` is set, and else that of the other notices.
pub fn worded(notices: &[Notice], are_warnings: bool) -> Vec<String> {
    let selected = notices.iter().filter(|notice| notice.is_warning() == are_warnings);
    selected.map(|notice| safe(&notice.advice().worded(page_wording)).into_owned()).collect()
}
