//! Packing loose files or an unpacked package.

mod accept;
mod options;

use std::path::Path;

use accept::accept;
use amlx_fs::real_path;
use amlx_text::{Setting, advice, quoted};
use opc::rules::{MALFORMED_PACKAGE_XML, SKIPPED_FILE};
use opc::signature::Signer;
pub use options::PackOptions;

use super::content_types::set_content_types;
use super::missing_targets::follow_folder_changes;
use super::sign::prepare_for;
use crate::edit::{ContainerWriter, Editor, Search, find_root, repair_package_xml, repair_parts};
use crate::graph::Graph;
use crate::load::{FilePatterns, Loader};
use crate::model::uafx::MANIFEST;
use crate::naming::names::PartId;
use crate::naming::pattern::Patterns;
use crate::plan::Intent;
use crate::scan::Depth;
use crate::{Error, Finding, Input, Layout, Notice, Outcome, Output, Result, Role, rules};

/// Packs documents with all that they need, and folders with all files except hidden files and junk files.
///
/// A folder that has `[Content_Types].xml` keeps its types and relationships. The same input gives
/// the same bytes. Nothing outside the base and the maps is read, and no input is changed.
///
/// ```
/// use amlx::{Input, PackOptions, Verdict};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("plant.amlx");
///
/// let plant = r#"<CAEXFile><ExternalReference Path="lib.aml" Alias="Lib"/></CAEXFile>"#;
/// let files = Input::files([("plant.aml", plant), ("lib.aml", "<CAEXFile/>")]);
/// let outcome = amlx::pack([files], &path, &PackOptions::default())?;
/// assert_eq!(outcome.verdict(), Some(Verdict::SelfContained));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// To pack into a `&mut Vec<u8>` or another borrowed writer, see [`Output::with_writer`].
///
/// # Errors
///
/// Returns [`Error::Refused`] if the container would be incomplete or damaged, would have no entry
/// point, or would not meet the options. Also fails if an input cannot be read, a limit is exceeded, an
/// option is invalid, or the output cannot be written. An output file then stays as it was.
pub fn pack(
    inputs: impl IntoIterator<Item = impl Into<Input>>,
    output: impl Into<Output>,
    options: &PackOptions,
) -> Result<Outcome> {
    let inputs: Vec<Input> = inputs.into_iter().map(Into::into).collect();
    validate(options)?;
    let depth = if options.descriptor.is_some() { Depth::Everything } else { Depth::References };
    let writer = ContainerWriter::new(output.into(), &options.write)?;
    let search = Search::list(&options.search, &options.read.limits)?;
    let patterns = FilePatterns {
        include: Patterns::new(&options.include),
        exclude: Patterns::new(&options.exclude),
    };
    let read = writer.guarding(&options.read);
    let mut editor =
        Editor::new(Loader::from_loose(&inputs, patterns, &read, writer.reading(depth))?);

    let mut left_out = prepare(&mut editor, &search, options)?;
    if let Some(signer) = &options.signer {
        left_out.extend(leave_out_secrets(&mut editor, signer)?);
    }
    assign_chosen_roles(&mut editor, options)?;
    if options.descriptor.is_some() {
        prepare_descriptor(&mut editor)?;
    }
    set_content_types(editor.loader().graph_mut(), &options.content_types, |_| true)?;
    notify_of_surprises(&mut editor, options);
    let mut edited = writer.finish_editing(editor)?;
    if options.repairs {
        repair_package_xml(edited.graph_mut());
    }
    follow_folder_changes(edited.graph_mut());
    let intent = Intent {
        style: options.references,
        layout: options.layout,

        properties: &options.properties,
        signer: options.signer.as_ref(),
        descriptor: options.descriptor.as_ref(),
        keeps_package_xml: false,
        required: options.required,
    };
    let mut outcome = writer.write(edited, intent, |checked| accept(checked, options))?;
    outcome.findings.extend(left_out);
    outcome.findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity()));
    outcome.passed = outcome.findings.iter().all(|finding| options.tolerates(finding));
    Ok(outcome)
}

/// Finds mistakes in the options before any file is read.
fn validate(options: &PackOptions) -> Result<()> {
    for (name, value) in &options.properties {
        opc::CoreProperties::default().set(name, value)?;
    }
    let allows_descriptor = options.signer.is_some() && options.layout != Some(Layout::Flat);
    if options.descriptor.is_some() && !allows_descriptor {
        return Err(Error::NeedsOption(advice![
            "a descriptor must be signed with ",
            Setting::Key,
            ", and cannot have the flat layout"
        ]));
    }
    Ok(())
}

/// Searches for missing files and repairs the parts, as far as the options ask for that. Returns the
/// findings about the files of an unpacked package that are skipped.
fn prepare(editor: &mut Editor, search: &Search, options: &PackOptions) -> Result<Vec<Finding>> {
    let mut findings = editor
        .refuse_loss(|finding| !options.repairs && finding.rule() == MALFORMED_PACKAGE_XML)?;
    if options.repairs {
        repair_parts(editor, search)?;
    } else {
        search.bring_in(editor)?;
        editor.loader().graph_mut().assign_roles();
        // The root's file may have been renamed.
        if editor.graph().dangling_targets().next().is_some() {
            find_root(editor)?;
        }
    }
    let graph = editor.graph();
    findings.retain(|finding| {
        let is_packed =
            finding.place().is_some_and(|place| graph.names().find_typed(place.part()).is_some());
        graph.package().is_some() && finding.rule() == SKIPPED_FILE && !is_packed
    });
    Ok(findings)
}

/// Removes the files that hold the signing key or its password.
///
/// One finding names them all, since no later check of the container can tell what was left out.
fn leave_out_secrets(editor: &mut Editor, signer: &Signer) -> Result<Vec<Finding>> {
    let secrets = prepare_for(signer, editor)?;
    let mut names: Vec<_> = secrets.iter().map(|&id| &editor.graph()[id].name).collect();
    names.sort();
    let Some(&first) = names.first() else { return Ok(Vec::new()) };
    let paths: Vec<String> = names.iter().map(|name| quoted(&name.to_path())).collect();
    let message = match &paths[..] {
        [path] => format!("{path} is the signing key or its password, and is left out"),
        _ => format!("{} hold the signing key or its password, and are left out", paths.join(", ")),
    };
    let finding = Finding::new(rules::PRIVATE_KEY, message)
        .with_help("Keep the key and its password outside the project.")
        .in_part(first);
    for id in secrets {
        editor.remove(id, "it is secret");
    }
    Ok(vec![finding])
}

/// Makes sure that a descriptor has a root, and removes an earlier manifest.
///
/// The model of a device is mostly classes without an instance hierarchy, so it would not become a root by itself.
fn prepare_descriptor(editor: &mut Editor) -> Result<()> {
    let graph = editor.graph();
    let mut manifests = Vec::new();
    if let Some(package) = graph.package() {
        for relationship in package.relationships(None) {
            if relationship.relationship_type() == MANIFEST
                && let Some(name) = relationship.target_part()
                && let Some(id) = graph.names().get(name)
            {
                manifests.push(id);
            }
        }
    }
    if !graph.has_root() {
        let inputs = graph.live().filter(|(_, node)| node.is_input() && node.role.is_caex());
        let mut roots: Vec<_> = inputs.map(|(id, _)| id).collect();
        if roots.is_empty() {
            roots.extend(graph.only_possible_root());
        }
        for id in roots {
            editor.set_role(id, Role::Root)?;
        }
    }
    for id in manifests {
        editor.remove(id, "a new manifest replaces it");
    }
    Ok(())
}

/// Makes libraries and roots of the documents that the options name.
fn assign_chosen_roles(editor: &mut Editor, options: &PackOptions) -> Result<()> {
    for (paths, role) in [(&options.libraries, Role::Library), (&options.roots, Role::Root)] {
        for path in paths {
            let Some(id) = find_packed(editor.graph(), path) else {
                let path = quoted(&path.to_string_lossy());
                return Err(Error::Usage(format!(
                    "{path} is not among the packed files; name it as an input too"
                )));
            };
            editor.set_role(id, role)?;
        }
    }
    Ok(())
}

/// Finds a part by the path of its file, or else by its part name.
fn find_packed(graph: &Graph, path: &Path) -> Option<PartId> {
    let find = |name: &Path| graph.names().find_typed(name.to_str()?);
    if let Some(base) = &graph.surroundings().folder
        && let Ok(real) = real_path(path)
        && let Ok(below_base) = real.strip_prefix(base)
        && let Some(id) = find(below_base)
    {
        return Some(id);
    }
    find(path)
}

/// Adds notices about what is packed as asked, but may not be what the user expects.
fn notify_of_surprises(editor: &mut Editor, options: &PackOptions) {
    let left_out = editor.loader().left_out();
    editor.notify(left_out);

    let graph = editor.graph();
    let roots: Vec<_> =
        graph.live().map(|(_, node)| node).filter(|node| node.role == Role::Root).collect();
    let are_all_chosen = graph.package().is_some()
        || roots.len() == options.roots.len()
        || roots.iter().all(|node| node.is_input());
    if !are_all_chosen {
        let paths: Vec<String> =
            roots.iter().map(|node| node.name.to_path().into_owned()).collect();
        editor.notify(Notice::several_roots(&paths));
    }
}
