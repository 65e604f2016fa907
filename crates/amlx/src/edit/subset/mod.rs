//! Writing a container that holds some objects of a plant, with all that they need and nothing else.

mod files;
mod parts;

use opc::CoreProperties;
use rayon::prelude::*;

use super::ContainerWriter;
use super::assembly::{Demands, demand_setters};
use super::delivery::{Delivery, refusal};
use crate::graph::{Graph, Node, PartScan};
use crate::load::{Reading, links_kept};
use crate::naming::names::PartId;
use crate::plan::references::rewrite_and_scan;
use crate::plant::cutout::{CutText, Cutout};
use crate::plant::{PlantElement, PlantModel};
use crate::source::setters;
use crate::{
    Error, Input, Notice, Output, ReadOptions, Refusal, Result, Subset, SubsetItem, Verdict,
    WriteOptions,
};

/// The options of [`subset`].
#[derive(Debug, Clone, Default)]
pub struct SubsetOptions {
    read: ReadOptions,
    write: WriteOptions,
    whole_libraries: bool,
    demands: Demands,
}

impl SubsetOptions {
    setters! {
        /// Sets how to read the input.
        set read(read: ReadOptions);
        /// Sets how to write the container.
        set write(write: WriteOptions);
        /// Keeps the unused classes of the documents that stay, and of the documents that these include.
        set whole_libraries(whole_libraries: bool);
    }

    demand_setters!();
}

/// What is left of the CAEX documents of a plant.
struct Cut {
    documents: Vec<(PartId, CutText)>,
    chosen: Vec<SubsetItem>,
    came_along: Vec<SubsetItem>,
    dropped_links: Vec<SubsetItem>,
    users: files::Users,
    unknown_classes: Option<Notice>,
}

/// Writes a container with the chosen objects and all below them. The input is a container, a folder or a document.
///
/// An object is given by its path, the end of its path, or its ID. It may be a class or a library too.
/// The classes, masters and files that the objects need come along. What stands above an object keeps only
/// its name, its ID and its `Frame`. All else is left out, and what stays keeps its bytes.
///
/// A file that the objects miss stays missing, so look at the [verdict](crate::Outcome::verdict).
///
/// ```
/// use amlx::{Buffer, Input};
///
/// let plant = r#"<CAEXFile><InstanceHierarchy Name="Hall">
///   <InternalElement Name="Press"/><InternalElement Name="Robot"/>
/// </InstanceHierarchy></CAEXFile>"#;
/// let input = Input::bytes("plant.aml", plant);
/// let subset = amlx::subset(input, ["Robot"], Buffer::default(), &Default::default())?;
///
/// assert_eq!(subset.chosen()[0].path(), "Hall/Robot");
/// assert_eq!(subset.came_along()[0].path(), "Hall");
/// # Ok::<(), amlx::Error>(())
/// ```
///
/// # Errors
///
/// Fails if no object is given, or if a text names no object or several. Fails if the input cannot be
/// read, has no entry point, has a damaged CAEX document, or is signed and the signatures are not
/// [dropped](WriteOptions::drop_signatures). Also fails if the result does not meet the options, or if the
/// output cannot be written. An output file then stays as it was.
pub fn subset(
    input: impl Into<Input>,
    objects: impl IntoIterator<Item = impl AsRef<str>>,
    output: impl Into<Output>,
    options: &SubsetOptions,
) -> Result<Subset> {
    let objects: Vec<String> = objects.into_iter().map(|text| text.as_ref().to_owned()).collect();
    if objects.is_empty() {
        return Err(Error::Usage("no object is chosen".to_owned()));
    }
    options.demands.validate()?;
    let writer = ContainerWriter::new(output.into(), &options.write)?;
    let input = input.into();
    let about_input = |error: Error| match input.label() {
        Some(label) => error.about(&label),
        None => error,
    };
    // Most files are left out, so none is compressed while it is read.
    let mut delivery =
        Delivery::read(&input, &options.read, Reading::REFERENCES, &writer).map_err(about_input)?;
    let mut cut = cut_documents(&delivery.graph, &objects, options).map_err(about_input)?;
    replace_documents(&mut delivery.graph, &cut.documents, &writer, &options.read)?;

    let demands = without_comments_in_properties(&mut delivery, &options.demands)?;
    let kept = files::Kept::find(&delivery, &cut.documents);
    cut.came_along.extend(kept.beyond_the_chosen(&delivery.graph, &cut.users));
    delivery.notices.extend(kept.warnings(&delivery.graph));
    delivery.notices.extend(cut.unknown_classes.take());
    let properties = demands.applied_to(&delivery.properties)?;
    let outcome = parts::assemble(delivery, &kept, &cut.documents, &options.read).write(
        writer,
        &options.read,
        &demands,
    )?;

    let Cut { documents, chosen, came_along, dropped_links, .. } = cut;
    let mut headers: Vec<SubsetItem> =
        documents.into_iter().flat_map(|(_, text)| text.header).collect();
    headers.extend(properties.iter().map(|(name, value)| SubsetItem::property(name, value)));
    Ok(Subset { outcome, chosen, came_along, dropped_links, headers })
}

/// Has the core properties written anew if their part has a comment, which the list of headers could not show.
fn without_comments_in_properties(delivery: &mut Delivery, demands: &Demands) -> Result<Demands> {
    let mut demands = demands.clone();
    let Some(part) = delivery.core_properties_part() else { return Ok(demands) };
    let text = amlx_xml::decode_all(&mut delivery.graph[part].content.reader()?)?;
    if !text.is_some_and(|text| text.contains("<!--")) {
        return Ok(demands);
    }
    delivery.drop_core_properties();
    let stored = std::mem::take(&mut delivery.properties);
    let valid =
        stored.iter().filter(|(name, value)| CoreProperties::default().set(name, value).is_ok());
    demands.properties.splice(0..0, valid.map(|(name, value)| (name.to_owned(), value.to_owned())));
    Ok(demands)
}

/// Decides what stays of each CAEX document.
fn cut_documents(graph: &Graph, objects: &[String], options: &SubsetOptions) -> Result<Cut> {
    refuse_damaged_documents(graph)?;
    let plant = PlantModel::outline(graph)?;
    let chosen: Vec<PlantElement> =
        objects.iter().map(|text| plant.find(text)).collect::<Result<_>>()?;
    let cutout = Cutout::new(&plant, chosen, options.whole_libraries);
    let documents = cutout
        .documents()
        .into_par_iter()
        .map(|document| Ok((document.part, cutout.cut(document)?)));
    let describe = |object: PlantElement| {
        let element = object.element;
        SubsetItem::new(
            element.kind().noun(),
            &object.document.node.name,
            element.path(),
            String::new(),
        )
    };
    Ok(Cut {
        documents: documents.collect::<Result<_>>()?,
        chosen: cutout.chosen().into_iter().map(describe).collect(),
        came_along: cutout.came_along(),
        dropped_links: cutout.dropped_links().to_vec(),
        users: files::Users::in_plant(&plant, &cutout),
        unknown_classes: Notice::unknown_classes(&cutout.unknown_classes()),
    })
}

/// A damaged document may hide an object that was asked for, or a class that it needs.
fn refuse_damaged_documents(graph: &Graph) -> Result<()> {
    let is_damaged = |node: &Node| {
        node.is_misnamed() || (node.caex().is_some() && node.whole_document().is_none())
    };
    match graph.live().find(|(_, node)| is_damaged(node)) {
        Some((_, node)) => {
            let reason = format!(
                "{} is damaged, so it is not known which objects it has",
                node.name.quoted()
            );
            Err(refusal(graph, Refusal::Damaged, reason))
        }
        None => Ok(()),
    }
}

/// Puts the cut text of each document into the graph. Its references keep their links.
fn replace_documents(
    graph: &mut Graph,
    documents: &[(PartId, CutText)],
    writer: &ContainerWriter,
    read: &ReadOptions,
) -> Result<()> {
    let changed = documents.par_iter().filter(|(_, text)| !text.edits.is_empty());
    let rewritten = changed
        .map(|(id, text)| rewrite_and_scan(graph, *id, &text.edits, writer.compressor(), read));
    for document in rewritten.collect::<Result<Vec<_>>>()? {
        let node = &mut graph[document.id];
        node.links = links_kept(node, document.scan.document.as_deref());
        (node.scan, _) = PartScan::split(document.scan, node.scanned_as());
        node.content = document.content;
    }
    Ok(())
}
