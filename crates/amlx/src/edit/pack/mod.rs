//! Packing loose files or an unpacked package.

mod accept;
mod options;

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
use crate::load::{FilePatterns, Loader};
use crate::model::uafx::MANIFEST;
use crate::naming::pattern::Patterns;
use crate::plan::Intent;
use crate::scan::Depth;
use crate::{Error, Finding, Input, Layout, Notice, Outcome, Output, Result, Role, rules};

/// Packs documents with all that they need, and folders with all but their hidden files and litter.
///
/// A folder that has `[Content_Types].xml` keeps its types and relationships. The same input gives
/// the same bytes. Nothing outside the base and the maps is read, and no input is changed.
pub fn pack(
    inputs: impl IntoIterator<Item = impl Into<Input>>,
    output: impl Into<Output>,
    options: &PackOptions,
) -> Result<Outcome> {
    let inputs: Vec<Input> = inputs.into_iter().map(Into::into).collect();
    // A slip in a property should not wait for all files to be read.
    for (name, value) in &options.properties {
        opc::CoreProperties::default().set(name, value)?;
    }
    if options.descriptor.is_some()
        && (options.signer.is_none() || options.layout == Some(Layout::Flat))
    {
        return Err(Error::NeedsOption(advice![
            "a descriptor takes ",
            Setting::Key,
            " to be signed, and cannot have the flat layout"
        ]));
    }
    let depth = if options.descriptor.is_some() { Depth::Everything } else { Depth::References };
    let writer = ContainerWriter::new(output.into(), &options.write)?;
    let search = Search::list(&options.search, &options.read.limits)?;
    let selection = FilePatterns {
        include: Patterns::new(&options.include),
        exclude: Patterns::new(&options.exclude),
    };
    let read = writer.guarding(&options.read);
    let mut editor =
        Editor::new(Loader::from_loose(&inputs, selection, &read, writer.reading(depth))?);

    let mut left_out = prepare(&mut editor, &search, options)?;
    if let Some(signer) = &options.signer {
        left_out.extend(leave_out_secrets(&mut editor, signer)?);
    }
    cast_documents(&mut editor, options)?;
    if options.descriptor.is_some() {
        prepare_descriptor(&mut editor)?;
    }
    set_content_types(editor.loader().graph_mut(), &options.content_types, |_| true)?;
    tell_surprises(&mut editor, options);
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

/// Brings in and mends what is asked for. Gives what an unpacked package has to do without.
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

/// An earlier manifest gives way. And a device's model is mostly classes without an instance hierarchy,
/// which would not make it a root.
fn prepare_descriptor(editor: &mut Editor) -> Result<()> {
    let graph = editor.graph();
    let related = graph.package().into_iter().flat_map(|package| package.relationships(None));
    let manifests = related.filter(|one| one.relationship_type() == MANIFEST);
    let manifests: Vec<_> =
        manifests.filter_map(|one| graph.names().get(one.target_part()?)).collect();
    let mut roots: Vec<_> = graph
        .live()
        .filter(|(_, node)| node.is_input() && node.role.is_caex())
        .map(|(id, _)| id)
        .collect();
    if roots.is_empty() {
        roots.extend(graph.clear_root());
    }
    for id in roots.into_iter().filter(|_| !graph.has_root()).collect::<Vec<_>>() {
        editor.set_role(id, Role::Root)?;
    }
    for id in manifests {
        editor.remove(id, "a new manifest takes its place");
    }
    Ok(())
}

fn cast_documents(editor: &mut Editor, options: &PackOptions) -> Result<()> {
    for (paths, role) in [(&options.libraries, Role::Library), (&options.roots, Role::Root)] {
        for path in paths {
            let graph = editor.graph();
            let real = real_path(path).unwrap_or_default();
            let below_base =
                graph.surroundings().folder.as_ref().and_then(|base| real.strip_prefix(base).ok());
            let mut spellings = below_base.into_iter().chain([path.as_path()]);
            let Some(id) = spellings.find_map(|name| graph.names().find_typed(name.to_str()?))
            else {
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

/// What is packed as asked, but may not be what the user has in mind.
fn tell_surprises(editor: &mut Editor, options: &PackOptions) {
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
