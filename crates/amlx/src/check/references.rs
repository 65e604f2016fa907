//! The rules about references: where they lead, how they are spelt, and what their fragments name.

use std::borrow::Cow;
use std::collections::HashMap;

use opc::internal::{Findings, PLACES_KEPT, mask_passwords, quoted};
use percent_encoding::percent_decode_str;

use super::suggest::Suggestions;
use crate::graph::Graph;
use crate::graph::Node;
use crate::names::PartId;
use crate::resolve::{Link, Outside, Quirk, keeps_root, spell, split_fragment, suffix, unquoted};
use crate::scan::{Kind, Mention};
use crate::{Finding, PartName, ReferenceKind, Severity, rules};

/// Judges each different value of a part once, and gives its finding the places of all `counted` mentions.
fn for_each_value(
    node: &Node,
    counted: impl Fn(ReferenceKind) -> bool,
    mut judge: impl FnMut(&Mention, &str, &Link<PartId>) -> Option<Finding>,
    mut keep: impl FnMut(Finding),
) {
    let Some(document) = &node.document else { return };
    let mut mentions: Vec<&Mention> =
        document.mentions.iter().filter(|one| counted(one.kind)).collect();
    mentions.sort_by_key(|one| one.value);
    for same in mentions.chunk_by(|a, b| a.value == b.value) {
        if let Some(finding) =
            judge(same[0], document.values.get(same[0].value), &node.links[same[0].value as usize])
        {
            keep(
                same.iter()
                    .take(PLACES_KEPT)
                    .fold(finding, |finding, one| finding.at(&node.name, one.position))
                    .times(same.len() as u64),
            );
        }
    }
}

/// In the order of their names, so that a folder and its container give the same first place.
fn documents(graph: &Graph) -> Vec<&Node> {
    let mut documents: Vec<&Node> =
        graph.live().map(|(_, node)| node).filter(|node| !node.links.is_empty()).collect();
    documents.sort_by_cached_key(|node| node.name.as_str());
    documents
}

pub(super) fn check_targets(graph: &Graph, findings: &mut Findings) {
    let mut suggestions = Suggestions::new(graph);
    let mut helps: HashMap<PartName, Option<String>> = HashMap::new();
    let has_faults = |node: &&Node| {
        node.links.iter().any(|link| matches!(link, Link::Missing { .. } | Link::Outside(_)))
    };
    for node in documents(graph).into_iter().filter(has_faults) {
        let judge = |_: &Mention, value: &str, link: &Link<PartId>| match link {
            Link::Missing { expected: Some(name) } => {
                let finding = Finding::new(
                    rules::MISSING_TARGET,
                    format!("the file {} is missing", quoted(&name.to_path())),
                );
                let help =
                    helps.entry(name.clone()).or_insert_with(|| suggestions.file(&node.name, name));
                Some(help.iter().fold(finding, Finding::with_help))
            }
            Link::Missing { expected: None } => Some(Finding::new(
                rules::MISSING_TARGET,
                format!("{} names no file", quoted(value)),
            )),
            Link::Outside(outside) => Some(outside_finding(graph, value, *outside)),
            Link::Inside { .. } | Link::NotAFile => None,
        };
        for_each_value(node, ReferenceKind::is_needed, judge, |finding| {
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

fn outside_finding(graph: &Graph, value: &str, outside: Outside) -> Finding {
    let around = graph.surroundings();
    let mapped_folder = around.mapped_in_vain.get(value);
    // A password may hold a `#`, so it goes before the fragment does.
    let value = mask_passwords(value.to_owned());
    let (location, _) = split_fragment(unquoted(&value));
    let folder = location
        .rfind(['/', '\\'])
        .filter(|&at| !location[..at].ends_with(['/', ':']) || at < 3)
        .map(|at| &location[..at]);
    let map = folder
        .filter(|folder| !folder.is_empty())
        .map_or("--map PREFIX=DIR".to_owned(), |folder| format!("--map \"{folder}=DIR\""));
    let command = if around.is_from_archive { "amlx repair" } else { "amlx pack" };
    let by_map = match mapped_folder {
        Some(folder) => {
            format!("A map leads it to {}, where there is no such file.", folder.display())
        }
        None => {
            format!("{} brings it in from a local folder.", quoted(&format!("{command} {map}")))
        }
    };
    let (fault, severity, help) = match (outside, &around.folder) {
        (Outside::Url, _) => ("is outside the container", Severity::Note, by_map),
        (Outside::Machine, _) => ("is a path on one machine", Severity::Warning, by_map),
        (Outside::Climbs(levels), Some(base)) => {
            let wider = base
                .ancestors()
                .nth(levels)
                .map(|wider| format!("`--base {}` lets it be packed; ", wider.display()));
            (
                "climbs out of the base folder",
                Severity::Warning,
                wider.unwrap_or_default() + &by_map,
            )
        }
        (Outside::Climbs(_), None) => ("climbs out of the container", Severity::Warning, by_map),
    };
    Finding::new(rules::OUTSIDE_REFERENCE, format!("{} {fault}", quoted(location)))
        .with_severity(severity)
        .with_help(help)
}

pub(super) fn check_spelling(graph: &Graph, findings: &mut Findings) {
    for node in documents(graph) {
        if node.links.iter().any(|link| link.quirk().is_some()) {
            let judge = |_: &Mention, value: &str, link: &Link<PartId>| {
                spelling_fault(graph, node, value, link)
            };
            for_each_value(node, ReferenceKind::is_needed, judge, |finding| findings.push(finding));
        }
        let judge = |_: &Mention, _: &str, link: &Link<PartId>| wrong_mesh(graph, link);
        for_each_value(
            node,
            |kind| kind == ReferenceKind::ColladaLink,
            judge,
            |finding| findings.push(finding),
        );
    }
}

pub(super) fn check_fragments(graph: &Graph, findings: &mut Findings) {
    let mut suggestions = Suggestions::new(graph);
    for node in documents(graph) {
        let judge = |_: &Mention, _: &str, link: &Link<PartId>| {
            let (target, fragment) = lost_fragment(graph, link)?;
            let what =
                if target.kind == Some(Kind::Collada) { "id" } else { "globalId or unique name" };
            let message =
                format!("{} has no {what} {}", quoted(&target.name.to_path()), quoted(&fragment));
            Some(
                suggestions
                    .fragment(target, &fragment)
                    .into_iter()
                    .fold(Finding::new(rules::MISSING_FRAGMENT, message), Finding::with_help),
            )
        };
        if node.links.iter().any(|link| lost_fragment(graph, link).is_some()) {
            for_each_value(node, ReferenceKind::is_needed, judge, |finding| {
                findings.push_across_parts(finding)
            });
        }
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
    let severity = if *quirk == Quirk::AsciiCase && graph.is_archive() {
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
            .with_help(format!("Write {}.", quoted(&portable)))
            .fixable(true),
    )
}

/// Without a fragment, a COLLADA link may as well name a shader or a file of numbers.
fn wrong_mesh(graph: &Graph, link: &Link<PartId>) -> Option<Finding> {
    let Link::Inside { file, fragment: Some(_), .. } = link else { return None };
    let target = &graph[*file];
    (target.kind? != Kind::Collada).then(|| {
        let message = format!(
            "the link asks for COLLADA, but {} is {}",
            quoted(&target.name.to_path()),
            target.describe_content()
        );
        Finding::new(rules::WRONG_TARGET, message)
            .with_help("Refer to the right file, or export this one again.")
    })
}

/// The target and the decoded fragment, if that names nothing in it.
fn lost_fragment<'a>(graph: &'a Graph, link: &'a Link<PartId>) -> Option<(&'a Node, Cow<'a, str>)> {
    let Link::Inside { file, fragment: Some(written), .. } = link else { return None };
    let target = &graph[*file];
    let (document, fragment) =
        (target.whole_document()?, percent_decode_str(written).decode_utf8_lossy());
    let has = |name: &str| document.fragments.find(name).is_some();
    match target.kind? {
        _ if has(&fragment) || has(written) => None,
        // `id/sid` addresses something within an element, and `./sid` something within the scene.
        Kind::Collada if fragment.split_once('/').is_some_and(|(id, _)| id == "." || has(id)) => {
            None
        }
        Kind::Collada | Kind::Plcopen => Some((target, fragment)),
        _ => None,
    }
}
