//! The rules about references: where they lead, and how they are spelt.

use std::collections::HashMap;

use amlx_text::{Advice, Operation, Setting, advice, mask_passwords, quoted};
use opc::Findings;

use super::suggest::Suggestions;
use crate::graph::{Graph, Node};
use crate::naming::names::PartId;
use crate::naming::resolve::{
    Link, Outside, Quirk, is_rooted, keeps_root, spell, split_fragment, suffix, unquoted,
};
use crate::scan::RawReference;
use crate::{Finding, PartName, ReferenceKind, Role, Severity, rules};

/// Judges each different value of a part once, and gives its finding the places of all `counted` references.
pub(super) fn for_each_value(
    graph: &Graph,
    node: &Node,
    counted: impl Fn(ReferenceKind) -> bool,
    mut judge: impl FnMut(&RawReference, &str, &Link<PartId>) -> Option<Finding>,
    mut keep: impl FnMut(Finding),
) {
    let Some(document) = node.document() else { return };
    let mut references: Vec<&RawReference> =
        document.references.iter().filter(|one| counted(one.kind)).collect();
    references.sort_by_key(|one| one.value);
    for same in references.chunk_by(|a, b| a.value == b.value) {
        let (symbol, link) = (same[0].value, &node.links[same[0].value as usize]);
        // What is outside or missing is that together with its base.
        let is_based = link.file().is_none() && document.base_of(symbol).is_some();
        let value = if is_based { document.uri(symbol) } else { document.value(symbol).into() };
        if let Some(finding) = judge(same[0], &value, link) {
            keep(finding.at_each(&node.name, same.iter().map(|one| one.position), graph.limits()));
        }
    }
}

/// In the order of their names, so that a folder and its container give the same first place.
pub(super) fn documents(graph: &Graph) -> Vec<&Node> {
    let mut documents: Vec<&Node> =
        graph.live().map(|(_, node)| node).filter(|node| !node.links.is_empty()).collect();
    documents.sort_by_cached_key(|node| node.name.as_str());
    documents
}

pub(super) fn check_targets(graph: &Graph, findings: &mut Findings) {
    let mut suggestions = Suggestions::new(graph);
    let mut helps: HashMap<PartName, Option<Advice>> = HashMap::new();
    let has_faults = |node: &&Node| {
        node.links.iter().any(|link| matches!(link, Link::Missing { .. } | Link::Outside(_)))
    };
    for node in documents(graph).into_iter().filter(has_faults) {
        let judge = |_: &RawReference, value: &str, link: &Link<PartId>| match link {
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
        for_each_value(graph, node, ReferenceKind::is_needed, judge, |finding| {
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

/// A map passes over the query and the letter case of a URL. To a server, either may mean another file.
pub(super) fn check_mapped_queries(graph: &Graph, findings: &mut Findings) {
    let asked_for = |address: &str| {
        let url = url::Url::parse(address).ok()?;
        Some((url.path().to_owned(), url.query().unwrap_or_default().to_owned()))
    };
    let differ = |first: &str, second: &str| match asked_for(first).zip(asked_for(second)) {
        Some(((first_path, first_query), (second_path, second_query))) => {
            first_query != second_query
                || (first_path != second_path && first_path.eq_ignore_ascii_case(&second_path))
        }
        None => false,
    };
    for (name, addresses) in &graph.surroundings().addresses {
        let Some(first) = addresses.first() else { continue };
        if let Some(other) = addresses.iter().find(|other| differ(first, other)) {
            let message = format!(
                "{} and {} may be two revisions, and have become one file, {}",
                quoted(first),
                quoted(other),
                quoted(&name.to_path())
            );
            findings.push(Finding::new(rules::DROPPED_QUERY, message).in_part(name));
        }
    }
}

/// An absolute path of Unix cannot be told from one that starts at the package root.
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
        " If it is a path on the sender's machine, ",
        map,
        " brings it in from a local folder."
    ])
}

/// The map that would apply to a location.
fn map_for(location: &str) -> String {
    let last_separator =
        location.rfind(['/', '\\']).filter(|&at| !location[..at].ends_with(['/', ':']) || at < 3);
    match last_separator {
        Some(at @ 1..) => format!("{}=DIR", &location[..at]),
        _ => "PREFIX=DIR".to_owned(),
    }
}

fn outside_finding(graph: &Graph, value: &str, outside: Outside) -> Finding {
    let around = graph.surroundings();
    // A password may hold a `#`, so it goes before the fragment does.
    let masked = mask_passwords(value.to_owned());
    let (location, _) = split_fragment(unquoted(&masked));

    let operation = if around.is_from_archive { Operation::Repair } else { Operation::Pack };
    let mut help = match around.mapped_but_missing.get(value) {
        Some(folder) => {
            format!("A map leads it to {}, where there is no such file.", folder.display()).into()
        }
        None => advice![
            operation.with(Setting::Map).to(map_for(location)),
            " brings it in from a local folder."
        ],
    };
    if let Outside::Climbs(levels) = outside
        && let Some(wider) = around.folder.as_ref().and_then(|base| base.ancestors().nth(levels))
    {
        help = advice![Setting::Base.to(wider.to_string_lossy()), " lets it be packed; ", help];
    }
    let (fault, severity) = match outside {
        Outside::Url => ("is outside the container", Severity::Note),
        Outside::Machine => ("is a path on one machine", Severity::Warning),
        Outside::Climbs(_) if around.folder.is_some() => {
            ("climbs out of the base folder", Severity::Warning)
        }
        Outside::Climbs(_) => ("climbs out of the container", Severity::Warning),
    };
    Finding::new(rules::OUTSIDE_REFERENCE, format!("{} {fault}", quoted(location)))
        .with_severity(severity)
        .with_help(help)
}

pub(super) fn check_spelling(graph: &Graph, findings: &mut Findings) {
    for node in documents(graph) {
        if node.links.iter().any(|link| link.quirk().is_some()) {
            let judge = |_: &RawReference, value: &str, link: &Link<PartId>| {
                spelling_fault(graph, node, value, link)
            };
            for_each_value(graph, node, ReferenceKind::is_needed, judge, |finding| {
                findings.push(finding)
            });
        }
        let judge = |_: &RawReference, value: &str, link: &Link<PartId>| {
            texture_with_space(graph, value, link)
        };
        for_each_value(
            graph,
            node,
            |kind| kind == ReferenceKind::Image,
            judge,
            |finding| findings.push_across_parts(finding),
        );
        let judge = |_: &RawReference, _: &str, link: &Link<PartId>| wrong_mesh(graph, link);
        for_each_value(
            graph,
            node,
            |kind| kind == ReferenceKind::ColladaLink,
            judge,
            |finding| findings.push(finding),
        );
    }
}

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
    Some(
        finding
            .with_severity(severity)
            .with_help(format!(
                "Write {}{}.",
                quoted(&portable),
                if *quirk == Quirk::BaseIgnored { ", and remove the base" } else { "" }
            ))
            .fixable(true),
    )
}

fn texture_with_space(graph: &Graph, value: &str, link: &Link<PartId>) -> Option<Finding> {
    let name = &graph[link.file()?].name;
    split_fragment(unquoted(value)).0.contains(' ').then(|| {
        Finding::new(
            rules::SPACE_IN_TEXTURE_NAME,
            format!("the texture {} has a space in its name", quoted(&name.to_path())),
        )
    })
}

/// Without a fragment, a COLLADA link may as well name a shader or a file of numbers.
fn wrong_mesh(graph: &Graph, link: &Link<PartId>) -> Option<Finding> {
    let Link::Inside { file, fragment: Some(_), .. } = link else { return None };
    let target = &graph[*file];
    (target.placeholder().is_none() && target.kind?.role() != Role::Collada).then(|| {
        let message = format!(
            "the link asks for COLLADA, but {} is {}",
            quoted(&target.name.to_path()),
            target.describe_content()
        );
        Finding::new(rules::WRONG_TARGET, message)
            .with_help("Refer to the right file, or export this one again.")
    })
}
