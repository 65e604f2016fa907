//! Joining containers, folders and documents in one container.

mod contents;
mod equality;
mod placement;
mod warnings;

use rayon::prelude::*;

use self::placement::Placer;
use super::ContainerWriter;
use super::assembly::{Assembly, Demands, demand_setters};
use super::delivery::{Delivery, refusal};
use super::possible_references::left_behind_by;
use crate::check::{has_damaged_document, verdict};
use crate::load::FolderContents;
use crate::model::notice::listed;
use crate::scan::Depth;
use crate::source::setters;
use crate::{
    Error, Input, NotSeen, Notice, Outcome, Output, ReadOptions, Refusal, Result, Setting, Verdict,
    WriteOptions,
};
use amlx_text::advice;

/// So many containers stay open until the result is written. Systems limit the number of open files,
/// so the parts of further containers wait in a temporary file.
const MOST_OPEN_CONTAINERS: usize = 100;

/// The options of [`merge`].
#[derive(Debug, Clone, Default)]
pub struct MergeOptions {
    read: ReadOptions,
    write: WriteOptions,
    demands: Demands,
}

impl MergeOptions {
    setters! {
        /// Sets how to read the inputs. The base and the maps apply to each input that is not a container.
        set read(read: ReadOptions);
        /// Sets how to write the container.
        set write(write: WriteOptions);
    }

    demand_setters!();
}

/// One input, with the name that messages give to it.
struct Named {
    label: String,
    /// What the input's folder in the result is named after.
    stem: String,
    delivery: Delivery,
}

/// Writes one container that holds all the inputs. An input is a container, a folder or a document.
///
/// Every root stays a root, and every reference leads to the same bytes as before. Files that are equal,
/// together with all that they need, are stored once. If a name is taken by other bytes, the files of that
/// input go to a folder named after it. A folder that holds only containers stands for these containers.
///
/// The [notices](Outcome::notices) tell what a receiver may trip over, such as one library name with
/// two contents. A file that an input misses stays missing, so look at the [verdict](Outcome::verdict).
///
/// ```
/// use amlx::{Buffer, Input, Role};
///
/// let plant = r#"<CAEXFile><InstanceHierarchy><InternalElement Name="Robot">
///   <Attribute Name="refURI"><Value>manual.txt</Value></Attribute>
/// </InternalElement></InstanceHierarchy></CAEXFile>"#;
/// let first = Input::files([("plant.aml", plant), ("manual.txt", "For robot A")]);
/// let second = Input::files([("plant.aml", plant), ("manual.txt", "For robot B")]);
///
/// let outcome = amlx::merge([first, second], Buffer::default(), &Default::default())?;
/// assert_eq!(outcome.parts().iter().filter(|part| part.role() == Role::Root).count(), 2);
/// assert_eq!(outcome.parts().len(), 4);
/// # Ok::<(), amlx::Error>(())
/// ```
///
/// # Errors
///
/// Fails if an input cannot be read, has no entry point, is damaged or is signed, unless the options allow
/// that. The message names the input. Also fails if the result does not meet the options, or if the output
/// cannot be written. An output file then stays as it was.
pub fn merge(
    inputs: impl IntoIterator<Item = impl Into<Input>>,
    output: impl Into<Output>,
    options: &MergeOptions,
) -> Result<Outcome> {
    options.demands.validate()?;
    let writer = ContainerWriter::new(output.into(), &options.write)?;
    let mut assembly = Assembly::new(&options.read);
    let inputs = inputs.into_iter().map(Into::into).collect();
    let inputs =
        with_folders_expanded(inputs, &writer.guarding(&options.read), &mut assembly.notices)?;
    let mut inputs = read_all(&inputs, &writer, options)?;

    take_notices(&mut inputs, &options.read, &mut assembly);
    let kept_properties = keep_first_properties(&mut inputs, &mut assembly);
    assembly.notices.extend(warnings::about_properties(&inputs, kept_properties, &options.demands));
    assembly.notices.extend(warnings::about_versions(&inputs));

    let classes = equality::classes_of(&inputs)?;
    let mut placer = Placer::new(&mut assembly);
    for (input, classes) in inputs.into_iter().zip(&classes) {
        placer.place(input, classes)?;
    }
    let origins = placer.finish();
    assembly.notices.extend(warnings::about_contents(&assembly.graph, &origins)?);
    assembly.write(writer, &options.read, &options.demands)
}

/// Puts the containers of a folder in its place, if the folder holds nothing else.
fn with_folders_expanded(
    inputs: Vec<Input>,
    read: &ReadOptions,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Input>> {
    let mut expanded = Vec::new();
    for input in inputs {
        let Some(contents) = FolderContents::of_containers_alone(&input, &read.limits)? else {
            expanded.push(input);
            continue;
        };
        notices.extend(NotSeen::notices(contents.not_seen()));
        if !contents.other_files().is_empty() {
            notices.push(Notice::warning(format!(
                "{} has no CAEX document, so only its .amlx and .mtp files are merged; these files are left out: {}",
                input.name().display(),
                listed(contents.other_files())
            )));
        }
        for path in contents.containers() {
            let container = input.container_at(path);
            if !container.file().is_ok_and(|file| read.is_earlier_output(&file)) {
                expanded.push(container);
            }
        }
    }
    if expanded.is_empty() {
        return Err(Error::Usage("there is no input".to_owned()));
    }
    Ok(expanded)
}

/// Reads all inputs in parallel. Of several errors, that of the earliest input is returned.
fn read_all(
    inputs: &[Input],
    writer: &ContainerWriter,
    options: &MergeOptions,
) -> Result<Vec<Named>> {
    let read = |(index, input): (usize, &Input)| {
        let label = input.label().unwrap_or_else(|| format!("input {}", index + 1));
        let is_closed_early = index >= MOST_OPEN_CONTAINERS;
        match read_delivery(input, writer, options, is_closed_early) {
            Ok(delivery) => Ok(Named { label, stem: input.stem(), delivery }),
            Err(error) => Err(error.about(&label)),
        }
    };
    let results: Vec<Result<Named>> = inputs.par_iter().enumerate().map(read).collect();
    results.into_iter().collect()
}

fn read_delivery(
    input: &Input,
    writer: &ContainerWriter,
    options: &MergeOptions,
    is_closed_early: bool,
) -> Result<Delivery> {
    let mut delivery =
        Delivery::read(input, &options.read, writer.reading(Depth::References), writer)?;
    let graph = &mut delivery.graph;
    if has_damaged_document(graph) && !options.demands.allow_damaged {
        let reason =
            advice!["a document is damaged; pass ", Setting::AllowDamaged, " to copy it as it is"];
        return Err(refusal(graph, Refusal::Damaged, reason));
    }
    if Some(verdict(graph)) < options.demands.required {
        let reason = advice![
            "the input is ",
            verdict(graph).name(),
            ", which ",
            Setting::Require,
            " does not allow"
        ];
        return Err(refusal(graph, Refusal::BelowRequired, reason));
    }
    if !graph.is_archive() {
        delivery.notices.extend(left_behind_by(graph));
    } else if is_closed_early {
        graph.forget_package();
        for id in 0..graph.nodes().len() {
            graph[id].content = writer.compressor().take_over(&graph[id].content)?;
        }
    }
    Ok(delivery)
}

/// Moves the notices and changes of the inputs to the result. A map is unused only if no input has used it.
fn take_notices(inputs: &mut [Named], read: &ReadOptions, assembly: &mut Assembly) {
    for (prefix, _) in &read.maps {
        let unused = Notice::unused_map(prefix);
        let mut loose = inputs.iter().filter(|input| !input.delivery.graph.is_archive()).peekable();
        if loose.peek().is_some() && loose.all(|input| input.delivery.notices.contains(&unused)) {
            assembly.notices.push(unused.clone());
        }
        for input in inputs.iter_mut() {
            input.delivery.notices.retain(|notice| *notice != unused);
        }
    }
    for Named { label, delivery, .. } in inputs {
        assembly.notices.extend(delivery.notices.drain(..).map(|notice| notice.about(label)));
        assembly.changes.extend(delivery.changes.drain(..).map(|change| change.about(label)));
    }
}

/// Keeps the core properties of the first input that has any, since a package has only one set.
/// Returns the index of that input.
fn keep_first_properties(inputs: &mut [Named], assembly: &mut Assembly) -> Option<usize> {
    let first = inputs.iter().position(|input| input.delivery.properties.iter().next().is_some());
    for (index, input) in inputs.iter_mut().enumerate() {
        if Some(index) == first {
            assembly.properties = input.delivery.properties.clone();
        } else {
            input.delivery.drop_core_properties();
        }
    }
    first
}
