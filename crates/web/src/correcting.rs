//! Makes a corrected copy of a container or a project, as the user has asked in the page.

use amlx::opc::rules::BROKEN_SIGNATURE;
use amlx::{
    AddOptions, Buffer, Container, EditOptions, Input, Outcome, Output, PackOptions, RepairOptions,
    Result,
};
use serde::Deserialize;
use serde_json::Value;

use crate::host::{output, read_options};
use crate::saving::{without_signatures, written};
use crate::source::Source;

/// This is `Correction` in `page/types.d.ts`.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Correction {
    /// Repairs the container, and searches these files for the missing ones.
    Repair { found: Source },
    /// Makes the references to a missing or outside file lead to a part.
    Relink { target: String, part: String },
    /// Adds a file as the one that is missing or outside.
    Supply { target: String, is_outside: bool, file: Source },
}

/// One operation that writes a new container.
type Step<'a> = Box<dyn FnOnce(Input, Output) -> Result<Outcome> + 'a>;

/// Applies the corrections one after the other. Loose files are packed first.
pub fn correct(source: &Source, corrections: &[Correction]) -> Result<Value> {
    let mut input = source.input();
    let mut steps: Vec<Step> = Vec::new();
    let is_archive = input.starts_as_archive()?;
    let about_signature = if is_archive { signature_warning(source)? } else { None };
    if !is_archive {
        let options = PackOptions::default()
            .read(read_options())
            .write(without_signatures())
            .allow_missing(true);
        steps.push(Box::new(move |input, output| amlx::pack([input], output, &options)));
    }
    steps.extend(corrections.iter().flat_map(steps_of));

    let mut answers = Vec::new();
    let mut steps = steps.into_iter().peekable();
    while let Some(step) = steps.next() {
        let buffer = Buffer::default();
        let is_last = steps.peek().is_none();
        let destination =
            if is_last { Output::writer(output()) } else { Output::writer(buffer.clone()) };
        answers.push(written(&step(input, destination)?));
        input = Input::bytes("corrected.amlx", buffer.take());
    }
    // The verdict and the problems are those of the last step. The other lists are those of all steps.
    let mut answer = answers.last().cloned().unwrap_or_default();
    for list in ["changes", "notes", "warnings"] {
        answer[list] =
            answers.iter().filter_map(|step| step[list].as_array()).flatten().cloned().collect();
    }
    for list in ["warnings", "problems"] {
        if let Some(lines) = answer[list].as_array_mut() {
            lines.extend(about_signature.map(Value::from));
        }
    }
    Ok(answer)
}

/// The copy has no signature, so only this warning can tell that the original had been changed.
fn signature_warning(source: &Source) -> Result<Option<&'static str>> {
    let container = Container::read_with(source.input(), &read_options())?;
    if !container.package().is_signed() {
        return Ok(None);
    }
    let findings = container.package().check_signatures(&Default::default())?;
    Ok(Some(if findings.has(BROKEN_SIGNATURE) {
        "the signature of the original is broken: the original has changed since it was signed"
    } else {
        "the original is signed, but the copy is not signed"
    }))
}

fn steps_of(correction: &Correction) -> Vec<Step<'_>> {
    match correction {
        Correction::Repair { found } => vec![Box::new(|input, output| {
            let options = RepairOptions::default().edit(editing(output)).search_in(found.input());
            amlx::repair(input, &options)
        })],
        Correction::Relink { target, part } => vec![relinking(target, part.clone())],
        Correction::Supply { target, is_outside: false, file } => {
            vec![adding(file, target.clone())]
        }
        Correction::Supply { target, is_outside: true, file } => {
            let name = name_for_outside(target);
            vec![adding(file, name.clone()), relinking(target, name)]
        }
    }
}

fn editing(output: Output) -> EditOptions {
    EditOptions::default().read(read_options()).write(without_signatures()).write_to(output)
}

fn adding(file: &Source, name: String) -> Step<'_> {
    Box::new(move |input, output| {
        let options = AddOptions::default().edit(editing(output)).name(name).allow_missing(true);
        amlx::add(input, [file.input()], &options)
    })
}

fn relinking(target: &str, part: String) -> Step<'_> {
    Box::new(move |input, output| amlx::relink(input, target, &part, &editing(output)))
}

/// Returns the part name for a file from outside, such as `external/C/CAD/gun.dae` for `C:\CAD\gun.dae`.
///
/// The name keeps all folders. So two files of one name stay apart, and a mesh that names `../skin.png`
/// does not get the project's own file of that name.
fn name_for_outside(location: &str) -> String {
    let without_query = location.split('?').next().unwrap_or(location);
    let without_scheme = without_query.split_once("://").map_or(without_query, |(_, rest)| rest);
    let mut name = "external".to_owned();
    for (index, segment) in without_scheme.split(['/', '\\']).enumerate() {
        // A user name and a password stand before the host.
        let segment =
            if index == 0 { segment.rsplit('@').next().unwrap_or(segment) } else { segment };
        let segment = if segment == ".." { "up".to_owned() } else { segment.replace(':', "") };
        if !segment.trim_end_matches('.').is_empty() {
            name += &format!("/{}", segment.trim_end_matches('.'));
        }
    }
    name
}
