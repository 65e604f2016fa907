//! The rules about references: where they lead, and how they are written.

use std::collections::HashMap;

use amlx_text::{Advice, Operation, Setting, advice, mask_passwords, quoted};
use opc::toolkit::Findings;

use super::suggest::Suggestions;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::{
    Link, Outside, Quirk, is_rooted, keeps_root, spell, split_fragment, suffix, unquoted,
};
use crate::scan::RawReference;
use crate::{Finding, PartName, ReferenceKind, Role, Severity, rules};

/// Checks each distinct reference value of a part once.
///
/// Only the references whose kind passes `is_checked` count. If `check_value` returns a
/// finding, that finding gets the places of all those references with the value, and is passed
/// to `report`.
pub(super) fn for_each_value(
    graph: &Graph,
    node: &Node,
    is_checked: impl Fn(ReferenceKind) -> bool,
    mut check_value: impl FnMut(&str, &Link<PartId>) -> Option<Finding>,
    mut report: impl FnMut(Finding),
) {
    let Some(document) = node.document() else { return };
    let mut references: Vec<&RawReference> =
        document.references.iter().filter(|reference| is_checked(reference.kind)).collect();
    references.sort_by_key(|reference| reference.value);
    for with_same_value in references.chunk_by(|first, second| first.value == second.value) {
        let symbol = with_same_value[0].value;
        let link = &node.links[symbol as usize];
        // A file that is outside or missing is named by its full URI, including the base URI.
        let needs_base = link.file().is_none() && document.base_of(symbol).is_some();
        let value = if needs_base { document.uri(symbol) } else { document.value(symbol).into() };
        if let Some(finding) = check_value(&value, link) {
            let positions = with_same_value.iter().map(|reference| reference.position);
            report(finding.at_each(&node.name, positions, graph.limits()));
        }
    }
}

/// Returns the parts that have references. They are sorted by name, so that a finding has the same
/// first place in a folder and in its container.
pub(super) fn documents(graph: &Graph) -> Vec<&Node> {
    let mut documents: Vec<&Node> =
        graph.live().map(|(_, node)| node).filter(|node| !node.links.is_empty()).collect();
    documents.sort_by_cached_key(|node| node.name.as_str());
    documents
}

/// Reports the references and external relationships whose file is missing or outside.
pub(super) fn check_targets(graph: &Graph, findings: &mut Findings) {
    let mut suggestions = Suggestions::new(graph);
    let mut helps: HashMap<PartName, Option<Advice>> = HashMap::new();
    let has_faults = |node: &&Node| {
        node.links.iter().any(|link| matches!(link, Link::Missing { .. } | Link::Outside(_)))
    };
    for node in documents(graph).into_iter().filter(has_faults) {
        let check_value = |value: &str, link: &Link<PartId>| match link {
            Link::Missing { expected: Some(name) } => {
                let finding = Finding::new(
                    rules::MISSING_TARGET,
                    format!("the file {} is missing", quoted(&name.to_path())),
                );
                let help =
                    helps.entry(name.clone()).or_insert_with(|| suggestions.file(&node.name, name));
                Some(with_missing_help(finding, help.clone(), value))
            }
            Link::Missing { expected: None } => Some(Finding::new(
                rules::MISSING_TARGET,
                format!("{} names no file", quoted(value)),
            )),
            Link::Outside(outside) => Some(outside_finding(graph, value, *outside)),
            Link::Inside { .. } | Link::NotAFile => None,
        };
        for_each_value(graph, node, ReferenceKind::is_needed, check_value, |finding| {
            findings.push_across_parts(finding)
        });
    }
    for target in graph.external_targets() {
        if let Link::Outside(outside) = target.link {
            findings.push_across_parts(
                outside_finding(graph, &target.value, outside).at(&target.part, target.position),
            );
        }
    }
}

/// Reports different URLs that a map has turned into one file. A map ignores the query and the
/// letter case of a URL, but a server may return another file if either differs.
pub(super) fn check_mapped_queries(graph: &Graph, findings: &mut Findings) {
    for (name, addresses) in &graph.surroundings().addresses {
        let Some(first) = addresses.first() else { continue };
        if let Some(other) = addresses.iter().find(|other| may_be_different_files(first, other)) {
            let message = format!(
                "{} and {} may be different revisions, but both now lead to the file {}",
                quoted(first),
                quoted(other),
                quoted(&name.to_path())
            );
            findings.push(Finding::new(rules::DROPPED_QUERY, message).in_part(name));
        }
    }
}

/// Returns whether two URLs differ in their query, or only in the letter case of their path.
fn may_be_different_files(first: &str, second: &str) -> bool {
    let Ok(first) = url::Url::parse(first) else { return false };
    let Ok(second) = url::Url::parse(second) else { return false };
    let has_other_query = first.query().unwrap_or_default() != second.query().unwrap_or_default();
    let has_other_case =
        first.path() != second.path() && first.path().eq_ignore_ascii_case(second.path());
    has_other_query || has_other_case
}

/// Adds help to the finding about a missing file. A Unix absolute path looks like a path from
/// the package root, so for such a reference the help also suggests a map.
fn with_missing_help(finding: Finding, suggestion: Option<Advice>, value: &str) -> Finding {
    let reference = unquoted(value);
    let may_be_absolute =
        is_rooted(reference) || reference.to_ascii_lowercase().starts_with("file:");
    let help = suggestion.unwrap_or_else(|| finding.advice());
    if !may_be_absolute {
        return finding.with_help(help);
    }
    let map = Setting::Map.to(map_for(reference));
    finding.with_help(advice![
        help,
        " If it is a path on one machine, ",
        map,
        " brings it in from a local folder."
    ])
}

/// Returns a map, in the form `PREFIX=DIR`, that would apply to a location.
fn map_for(location: &str) -> String {
    if let Some(separator) = location.rfind(['/', '\\']) {
        let folder = &location[..separator];
        // `https:/` and `file:` are not folders, but `C:` is one.
        let is_only_scheme = folder.len() >= 3 && folder.ends_with(['/', ':']);
        if !folder.is_empty() && !is_only_scheme {
            return format!("{folder}=DIR");
        }
    }
    "PREFIX=DIR".to_owned()
}

/// Returns the finding about a reference that leads outside, with help on how to bring its file in.
fn outside_finding(graph: &Graph, value: &str, outside: Outside) -> Finding {
    let surroundings = graph.surroundings();
    // A password may contain a `#`, so passwords are masked before the fragment is cut off.
    let masked = mask_passwords(value.to_owned());
    let (location, _) = split_fragment(unquoted(&masked));

    let operation = if surroundings.is_from_archive { Operation::Repair } else { Operation::Pack };
    let mut help = match surroundings.mapped_but_missing.get(value) {
        Some(folder) => {
            format!("A map leads to {}, but the file is not there.", folder.display()).into()
        }
        None => advice![
            operation.with(Setting::Map).to(map_for(location)),
            " brings it in from a local folder."
        ],
    };
    if let Outside::Climbs(levels) = outside
        && let Some(wider_base) =
            surroundings.folder.as_ref().and_then(|base| base.ancestors().nth(levels))
    {
        help = advice![
            Setting::Base.to(wider_base.to_string_lossy()),
            " allows it to be packed. ",
            help
        ];
    }
    let (fault, severity) = match outside {
        Outside::Url => ("is outside the container", Severity::Note),
        Outside::Machine => ("is a path on one machine", Severity::Warning),
        Outside::Climbs(_) if surroundings.folder.is_some() => {
            ("leads out of the base folder", Severity::Warning)
        }
        Outside::Climbs(_) => ("leads out of the container", Severity::Warning),
    };
    Finding::new(rules::OUTSIDE_REFERENCE, format!("{} {fault}", quoted(location)))
        .with_severity(severity)
        .with_help(help)
}

/// Reports references that are not portable, textures with a space in their name, and COLLADA
/// links to files of another format.
pub(super) fn check_spelling(graph: &Graph, findings: &mut Findings) {
    for node in documents(graph) {
        if node.links.iter().any(|link| link.quirk().is_some()) {
            for_each_value(
                graph,
                node,
                ReferenceKind::is_needed,
                |value, link| spelling_fault(graph, node, value, link),
                |finding| findings.push(finding),
            );
        }
        for_each_value(
            graph,
            node,
            |kind| kind == ReferenceKind::Image,
            |value, link| texture_with_space(graph, value, link),
            |finding| findings.push_across_parts(finding),
        );
        for_each_value(
            graph,
            node,
            |kind| kind == ReferenceKind::ColladaLink,
            |_, link| wrong_mesh(graph, link),
            |finding| findings.push(finding),
        );
    }
}

/// Returns the finding if a reference finds its file only because amlx reads it tolerantly.
fn spelling_fault(graph: &Graph, node: &Node, value: &str, link: &Link<PartId>) -> Option<Finding> {
    let Link::Inside { file, quirk: Some(quirk), .. } = link else { return None };
    if *quirk == Quirk::Redirected {
        return None;
    }
    let portable = spell(
        &node.name,
        &graph[*file].name,
        &suffix(value, link),
        keeps_root(value, Some(*quirk)),
    );
    let portable = node.document()?.spelling(&portable);
    let severity =
        if *quirk == Quirk::AbsolutePath || (*quirk == Quirk::AsciiCase && graph.is_archive()) {
            Severity::Note
        } else {
            Severity::Warning
        };
    let finding = Finding::new(
        rules::NON_PORTABLE_REFERENCE,
        format!("{} {}", quoted(value), quirk.describe()),
    );
    let about_base = if *quirk == Quirk::BaseIgnored { ", and remove the base" } else { "" };
    let help = format!("Write {}{about_base}.", quoted(&portable));
    Some(finding.with_severity(severity).with_help(help).fixable(true))
}

fn texture_with_space(graph: &Graph, value: &str, link: &Link<PartId>) -> Option<Finding> {
    let name = &graph[link.file()?].name;
    let (path, _fragment) = split_fragment(unquoted(value));
    if !path.contains(' ') {
        return None;
    }
    let message = format!("the texture {} has a space in its name", quoted(&name.to_path()));
    Some(Finding::new(rules::SPACE_IN_TEXTURE_NAME, message))
}

/// Returns the finding if a COLLADA link with a fragment leads to a file that is not COLLADA.
/// Without a fragment, a link may also name a shader or a file of numbers.
fn wrong_mesh(graph: &Graph, link: &Link<PartId>) -> Option<Finding> {
    let Link::Inside { file, fragment: Some(_), .. } = link else { return None };
    let target = &graph[*file];
    if target.placeholder().is_some() || target.kind()?.role() == Role::Collada {
        return None;
    }
    let message = format!(
        "the link must refer to COLLADA, but {} is {}",
        quoted(&target.name.to_path()),
        target.describe_content()
    );
    let help = "Refer to the right file, or export this one again.";
    Some(Finding::new(rules::WRONG_TARGET, message).with_help(help))
}
