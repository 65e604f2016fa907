//! The rules about what the fragments of references name.

use amlx_text::quoted;
use opc::Findings;
use percent_encoding::percent_decode_str;

use super::references::{documents, for_each_value};
use super::suggest::Suggestions;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::{Kind, RawReference, has_id};
use crate::{Finding, ReferenceKind, rules};

enum Fault {
    Missing,
    Ambiguous,
}

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    let mut suggestions = Suggestions::new(graph);
    let has_faults = |node: &&Node| node.links.iter().any(|link| fault(graph, link).is_some());
    for node in documents(graph).into_iter().filter(has_faults) {
        let judge = |_: &RawReference, _: &str, link: &Link<PartId>| {
            let (target, written, fault) = fault(graph, link)?;
            let fragment = percent_decode_str(written).decode_utf8_lossy();
            let (file, name) = (quoted(&target.name.to_path()), quoted(&fragment));
            let id = if target.kind == Some(Kind::Collada) { "id" } else { "globalId" };
            if let Fault::Ambiguous = fault {
                let message = format!(
                    "the fragment {name} is ambiguous: {file} has this {id} more than once"
                );
                return Some(Finding::new(rules::AMBIGUOUS_FRAGMENT, message));
            }
            let or_name = if target.kind == Some(Kind::Collada) { "" } else { " or unique name" };
            let finding = Finding::new(
                rules::MISSING_FRAGMENT,
                format!("{file} has no {id}{or_name} {name}"),
            );
            Some(
                suggestions
                    .fragment(target, &fragment)
                    .into_iter()
                    .fold(finding, Finding::with_help),
            )
        };
        for_each_value(graph, node, ReferenceKind::is_needed, judge, |finding| {
            findings.push_across_parts(finding)
        });
    }
}

/// The target and the fragment as written, if that does not name one thing in it.
fn fault<'a>(graph: &'a Graph, link: &'a Link<PartId>) -> Option<(&'a Node, &'a str, Fault)> {
    let Link::Inside { file, fragment: Some(written), .. } = link else { return None };
    let target = &graph[*file];
    let (document, kind) = (target.whole_document()?, target.kind?);
    let fragments = &document.fragments;
    match fragments
        .find(written)
        .or_else(|| fragments.find(&percent_decode_str(written).decode_utf8_lossy()))
    {
        Some(found) => document.rare_details().ambiguous.binary_search(&found).is_ok().then_some((
            target,
            written,
            Fault::Ambiguous,
        )),
        None if kind == Kind::Plcopen || (kind == Kind::Collada && !has_id(document, written)) => {
            Some((target, written, Fault::Missing))
        }
        None => None,
    }
}
