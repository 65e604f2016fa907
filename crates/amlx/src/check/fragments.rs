//! The rules about the fragments of references, such as `#robot` in `robot.dae#robot`.

use amlx_text::quoted;
use opc::toolkit::Findings;
use percent_encoding::percent_decode_str;

use super::references::{documents, for_each_value};
use super::suggest::Suggestions;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::{Kind, has_id};
use crate::{Finding, ReferenceKind, rules};

/// A fragment that does not name exactly one thing in its target.
struct BadFragment<'a> {
    target: &'a Node,
    /// The fragment as the reference writes it, which may be percent-encoded.
    written: &'a str,
    fault: Fault,
}

#[derive(PartialEq, Eq)]
enum Fault {
    Missing,
    Ambiguous,
}

pub(super) fn check(graph: &Graph, findings: &mut Findings) {
    let mut suggestions = Suggestions::new(graph);
    for node in documents(graph) {
        if node.links.iter().all(|link| bad_fragment(graph, link).is_none()) {
            continue;
        }
        for_each_value(
            graph,
            node,
            ReferenceKind::is_needed,
            |_, link| Some(describe(bad_fragment(graph, link)?, &mut suggestions)),
            |finding| findings.push_across_parts(finding),
        );
    }
}

fn describe(bad: BadFragment, suggestions: &mut Suggestions) -> Finding {
    let fragment = percent_decode_str(bad.written).decode_utf8_lossy();
    let file = quoted(&bad.target.name.to_path());
    let name = quoted(&fragment);
    let is_collada = bad.target.kind() == Some(Kind::Collada);
    let id = if is_collada { "id" } else { "globalId" };
    if bad.fault == Fault::Ambiguous {
        let message =
            format!("the fragment {name} is ambiguous: {file} has this {id} more than once");
        return Finding::new(rules::AMBIGUOUS_FRAGMENT, message);
    }
    let or_name = if is_collada { "" } else { " or unique name" };
    let finding =
        Finding::new(rules::MISSING_FRAGMENT, format!("{file} has no {id}{or_name} {name}"));
    match suggestions.fragment(bad.target, &fragment) {
        Some(help) => finding.with_help(help),
        None => finding,
    }
}

/// Returns the fragment of a link, if that fragment does not name exactly one thing in its target.
fn bad_fragment<'a>(graph: &'a Graph, link: &'a Link<PartId>) -> Option<BadFragment<'a>> {
    let Link::Inside { file, fragment: Some(written), .. } = link else { return None };
    let target = &graph[*file];
    let document = target.whole_document()?;
    let kind = target.kind()?;
    let find_decoded = || document.fragments.find(&percent_decode_str(written).decode_utf8_lossy());
    if let Some(symbol) = document.fragments.find(written).or_else(find_decoded) {
        if document.rare_details().ambiguous.binary_search(&symbol).is_ok() {
            return Some(BadFragment { target, written, fault: Fault::Ambiguous });
        }
    } else if kind == Kind::Plcopen || (kind == Kind::Collada && !has_id(document, written)) {
        return Some(BadFragment { target, written, fault: Fault::Missing });
    }
    None
}
