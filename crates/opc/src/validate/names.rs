//! How the parts' names and content types fit together.

use std::collections::HashMap;

use crate::findings::Findings;
use crate::identifiers::RELATIONSHIPS_TYPE;
use crate::package::Standing;
use crate::text::quoted;
use crate::{Finding, Package, Part, Severity, rules};

fn all_parts(package: &Package) -> impl Iterator<Item = &Part> {
    let relationships = package.relationships_parts().iter().map(|part| &part.item);
    package
        .parts()
        .iter()
        .chain(relationships)
        .filter(|part| !matches!(part.standing(), Standing::Shadowed | Standing::StrayPiece))
}

pub(super) fn check_names(package: &Package, findings: &mut Findings) {
    let mut by_folded_name: HashMap<String, &Part> = HashMap::with_capacity(package.parts().len());
    for part in all_parts(package) {
        let first = *by_folded_name.entry(part.name().folded()).or_insert(part);
        if first.name() != part.name() && !part.name().is_relationships() {
            let message = format!(
                "{} and {} are one file on some systems",
                quoted(first.name().as_str()),
                quoted(part.name().as_str())
            );
            findings.push(Finding::new(rules::SIMILAR_NAMES, message).in_part(part.name()));
        }
    }
    // Neighbours mostly share their folder, and with it the answer.
    let mut cleared = "";
    for part in all_parts(package) {
        if part.name().folder() == cleared {
            continue;
        }
        let folded = part.name().folded();
        let Some(above) =
            folded.match_indices('/').find_map(|(slash, _)| by_folded_name.get(&folded[..slash]))
        else {
            cleared = part.name().folder();
            continue;
        };
        let is_exact = part
            .name()
            .ancestors()
            .any(|ancestor| ancestor.eq_ignore_ascii_case(above.name().as_str()));
        let rule = if is_exact { rules::PART_NAME_PREFIX } else { rules::SIMILAR_NAMES };
        let message =
            format!("{} is a part, and also a folder of other parts", above.name().quoted());
        findings.push_across_parts(Finding::new(rule, message).in_part(part.name()));
    }
}

pub(super) fn check_types(package: &Package, findings: &mut Findings) {
    if !package.content_types.is_complete {
        return;
    }
    for part in all_parts(package) {
        let (name, entry) = (part.name(), package.content_types.entry(part.name()));
        let has_relationships_type =
            part.content_type().is_some_and(|media_type| media_type.is(RELATIONSHIPS_TYPE));
        let finding = match entry {
            Some(None) => continue,
            None if part.item_name().starts_with("[trash]/") => continue,
            None if name.is_relationships() => {
                Finding::new(rules::RELATIONSHIPS_TYPE, "relationships parts have no content type")
                    .with_severity(Severity::Warning)
            }
            None => {
                Finding::new(rules::UNTYPED_PART, format!("{} has no content type", name.quoted()))
            }
            Some(Some(media_type)) if name.is_relationships() != has_relationships_type => {
                let kind = if has_relationships_type { "an ordinary" } else { "a relationships" };
                Finding::new(
                    rules::RELATIONSHIPS_TYPE,
                    format!("{kind} part has the content type {}", quoted(media_type.as_str())),
                )
            }
            Some(Some(_)) => continue,
        };
        findings.push_across_parts(finding.in_part(name).fixable(true));
    }
}
