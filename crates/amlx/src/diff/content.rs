//! Comparing what the two sides of a part hold, as closely as its format allows.

use std::collections::BTreeSet;

use super::comparison::{Content, Form};
use super::objects::{self, ClassPaths, ObjectChange};
use super::text::{Text, is_text_format};
use super::xml::Digests;
use crate::graph::Node;
use crate::plant::{Keep, Model};
use crate::scan::Expected;
use crate::{Limits, Result};

const NOT_WELL_FORMED: &str = "it is not well-formed";

/// The old side and the new one.
type Nodes<'a> = [&'a Node; 2];

fn read_both<T: Send>(
    [old, new]: Nodes,
    read: impl Fn(&Node) -> opc::Result<T> + Sync,
) -> opc::Result<[T; 2]> {
    let (old, new) = rayon::join(|| read(old), || read(new));
    Ok([old?, new?])
}

/// A part that is past a limit still differs, so that is only told.
fn within_limits(outcome: opc::Result<Content>) -> Result<Content> {
    match outcome {
        Err(error @ opc::Error::Limit { .. }) => Ok(Content::NotCompared(error.advice())),
        outcome => Ok(outcome?),
    }
}

/// Two CAEX documents. Their changes are added to `objects`.
pub(super) fn compare_caex(
    nodes: Nodes,
    class_paths: &ClassPaths,
    limits: &Limits,
    objects: &mut Vec<ObjectChange>,
) -> Result<Content> {
    if nodes.iter().any(|node| node.whole_document().is_none()) {
        return Ok(Content::NotCompared(NOT_WELL_FORMED.into()));
    }
    let models = read_both(nodes, |node| Model::read(node, Keep::Values, &[], limits));
    within_limits(models.and_then(|[old, new]| {
        if !old.is_complete || !new.is_complete {
            return Ok(Content::NotCompared(NOT_WELL_FORMED.into()));
        }
        let (changes, remarks) = objects::compare(&old, &new, class_paths, &nodes[1].name);
        let has_changes = !changes.is_empty();
        objects.extend(changes);
        if !remarks.unlisted.is_empty() {
            let what = Vec::from_iter(remarks.unlisted).join(", ");
            Ok(Content::Other(Some(format!("not listed: {what}"))))
        } else if has_changes {
            Ok(Content::Listed)
        } else {
            form_only(nodes, remarks.forms)
        }
    }))
}

/// Any two parts but two CAEX documents.
pub(super) fn compare_other(nodes: Nodes, limits: &Limits) -> Result<Content> {
    if nodes.iter().any(|node| node.is_container()) {
        return Ok(Content::NotCompared("it is a container of its own".into()));
    }
    let is_text = nodes.iter().all(|node| is_text_format(node) && !claims_to_be_xml(node));
    within_limits(if is_text { compare_texts(nodes) } else { compare_xml(nodes, limits) })
}

fn claims_to_be_xml(node: &Node) -> bool {
    node.kind().is_some_and(|kind| kind.is_document())
        || matches!(node.scanned_as(), Expected::Caex | Expected::Collada)
        || node.name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
}

fn compare_xml(nodes: Nodes, limits: &Limits) -> opc::Result<Content> {
    match read_both(nodes, |node| Digests::read(node, limits))? {
        [Some(old), Some(new)] => match old.compare(&new) {
            Content::FormOnly(forms) => form_only(nodes, forms),
            content => Ok(content),
        },
        _ if nodes.into_iter().any(claims_to_be_xml) => {
            Ok(Content::NotCompared(NOT_WELL_FORMED.into()))
        }
        _ => Ok(Content::Other(None)),
    }
}

fn compare_texts(nodes: Nodes) -> opc::Result<Content> {
    match read_both(nodes, Text::read)? {
        [Some(old), Some(new)] if old.is_same(&new) => {
            let mut forms = BTreeSet::new();
            old.add_forms(&new, &mut forms);
            Ok(Content::FormOnly(forms))
        }
        _ => Ok(Content::Other(None)),
    }
}

/// Two XML documents that say the same. Their bytes tell which forms differ beside the known ones.
fn form_only(nodes: Nodes, mut forms: BTreeSet<Form>) -> opc::Result<Content> {
    match read_both(nodes, Text::read)? {
        [Some(old), Some(new)] => old.add_forms(&new, &mut forms),
        _ => _ = forms.insert(Form::Layout),
    }
    Ok(Content::FormOnly(forms))
}
