//! Compares the old and the new content of a part, as closely as its format allows.

use std::collections::BTreeSet;

use super::comparison::{ContentDifference, Form};
use super::objects::{self, ClassPaths, ObjectChange};
use super::sides::Sides;
use super::text::{TextSummary, is_text_format};
use super::xml::Digests;
use crate::graph::Node;
use crate::plant::{Keep, Model};
use crate::scan::Expected;
use crate::{Limits, Result};

const NOT_WELL_FORMED: &str = "it is not well-formed";

/// Reads the two sides of a part in parallel.
fn read_both<T: Send>(
    nodes: Sides<&Node>,
    read: impl Fn(&Node) -> opc::Result<T> + Sync,
) -> opc::Result<Sides<T>> {
    let (old, new) = rayon::join(|| read(nodes.old), || read(nodes.new));
    Ok(Sides { old: old?, new: new? })
}

/// Turns an exceeded limit into the result "not compared". The part is known to differ anyway, so
/// the limit need not stop the whole comparison.
fn within_limits(outcome: opc::Result<ContentDifference>) -> Result<ContentDifference> {
    match outcome {
        Err(error @ opc::Error::Limit { .. }) => Ok(ContentDifference::NotCompared(error.advice())),
        outcome => Ok(outcome?),
    }
}

/// Compares two CAEX documents, and adds the changes to their objects to `objects`.
pub(super) fn compare_caex(
    nodes: Sides<&Node>,
    class_paths: &ClassPaths,
    limits: &Limits,
    objects: &mut Vec<ObjectChange>,
) -> Result<ContentDifference> {
    if nodes.either(|node| node.whole_document().is_none()) {
        return Ok(ContentDifference::NotCompared(NOT_WELL_FORMED.into()));
    }
    let models = read_both(nodes, |node| Model::read(node, Keep::Values, &[], limits));
    within_limits(models.and_then(|Sides { old, new }| {
        if !old.is_complete || !new.is_complete {
            return Ok(ContentDifference::NotCompared(NOT_WELL_FORMED.into()));
        }
        let (changes, remarks) = objects::compare(&old, &new, class_paths, &nodes.new.name);
        let has_changes = !changes.is_empty();
        objects.extend(changes);
        if !remarks.unlisted.is_empty() {
            let descriptions = Vec::from_iter(remarks.unlisted).join(", ");
            Ok(ContentDifference::Other(Some(format!("not listed: {descriptions}"))))
        } else if has_changes {
            Ok(ContentDifference::Listed)
        } else {
            form_only(nodes, remarks.forms)
        }
    }))
}

/// Compares two parts of which at least one is not a CAEX document.
pub(super) fn compare_other(nodes: Sides<&Node>, limits: &Limits) -> Result<ContentDifference> {
    if nodes.either(|node| node.is_container()) {
        return Ok(ContentDifference::NotCompared("it is an embedded container".into()));
    }
    if nodes.both(|node| is_text_format(node) && !claims_to_be_xml(node)) {
        return within_limits(compare_texts(nodes));
    }
    within_limits(compare_xml(nodes, limits))
}

/// Returns whether the content, the use or the name of a part says that the part is XML.
fn claims_to_be_xml(node: &Node) -> bool {
    node.kind().is_some_and(|kind| kind.is_document())
        || matches!(node.scanned_as(), Expected::Caex | Expected::Collada)
        || node.name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
}

fn compare_xml(nodes: Sides<&Node>, limits: &Limits) -> opc::Result<ContentDifference> {
    let digests = read_both(nodes, |node| Digests::read(node, limits))?;
    let Sides { old: Some(old), new: Some(new) } = digests else {
        if nodes.either(claims_to_be_xml) {
            return Ok(ContentDifference::NotCompared(NOT_WELL_FORMED.into()));
        }
        return Ok(ContentDifference::Other(None));
    };
    match old.compare(&new) {
        ContentDifference::FormOnly(forms) => form_only(nodes, forms),
        difference => Ok(difference),
    }
}

fn compare_texts(nodes: Sides<&Node>) -> opc::Result<ContentDifference> {
    match read_both(nodes, TextSummary::read)? {
        Sides { old: Some(old), new: Some(new) } if old.is_same(&new) => {
            let mut forms = BTreeSet::new();
            old.add_forms(&new, &mut forms);
            Ok(ContentDifference::FormOnly(forms))
        }
        _ => Ok(ContentDifference::Other(None)),
    }
}

/// Returns the result for two XML documents with the same meaning. `forms` holds the differences in
/// form that are known already, and this function adds the ones that only the bytes show.
fn form_only(nodes: Sides<&Node>, mut forms: BTreeSet<Form>) -> opc::Result<ContentDifference> {
    match read_both(nodes, TextSummary::read)? {
        Sides { old: Some(old), new: Some(new) } => old.add_forms(&new, &mut forms),
        _ => {
            forms.insert(Form::Layout);
        }
    }
    Ok(ContentDifference::FormOnly(forms))
}
