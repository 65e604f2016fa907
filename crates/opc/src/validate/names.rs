//! Checks how the names and the content types of the parts fit together.

use std::borrow::Cow;
use std::collections::HashMap;

use amlx_text::{fold, quoted};
use percent_encoding::percent_decode_str;

use crate::findings::Findings;
use crate::identifiers::RELATIONSHIPS_TYPE;
use crate::name::lower_case;
use crate::nesting::{Nested, nested_names};
use crate::package::NameStatus;
use crate::{Finding, Package, Part, Severity, rules};

/// Returns the parts and the relationships parts. Duplicates and stray pieces are left out, because
/// they have been reported already.
fn parts_to_check(package: &Package) -> impl Iterator<Item = &Part> {
    let relationships = package.relationships_parts().iter().map(|part| &part.item);
    package
        .parts()
        .iter()
        .chain(relationships)
        .filter(|part| !matches!(part.name_status(), NameStatus::Shadowed | NameStatus::StrayPiece))
}

pub(super) fn check_names(package: &Package, findings: &mut Findings) {
    check_similar_names(package, findings);
    check_nested_names(package, findings);
}

/// Reports two parts that would be one file on Windows or macOS.
fn check_similar_names(package: &Package, findings: &mut Findings) {
    // Two names without escapes are similar only if they are equal, so only escaped names are kept.
    let mut by_folded_name: HashMap<Cow<str>, &Part> = HashMap::new();
    let is_escaped = |part: &&Part| part.name().as_str().contains('%');
    for part in parts_to_check(package).filter(is_escaped) {
        by_folded_name.entry(folded(part.name().as_str())).or_insert(part);
    }
    if by_folded_name.is_empty() {
        return;
    }
    for part in parts_to_check(package) {
        let Some(first) = by_folded_name.get(&folded(part.name().as_str())) else { continue };
        if first.name() != part.name() && !part.name().is_relationships() {
            let message = format!(
                "{} and {} are the same file on some systems",
                quoted(first.name().as_str()),
                quoted(part.name().as_str())
            );
            findings.push(Finding::new(rules::SIMILAR_NAMES, message).in_part(part.name()));
        }
    }
}

/// Reports a part whose name is a folder in the name of another part.
fn check_nested_names(package: &Package, findings: &mut Findings) {
    let parts: Vec<&Part> = parts_to_check(package).collect();
    let names: Vec<&str> = parts.iter().map(|part| part.name().as_str()).collect();
    for Nested { above, below } in nested_names(&names, folded) {
        let above = parts[above].name();
        let below = parts[below].name();
        let is_exact =
            below.ancestors().any(|ancestor| ancestor.eq_ignore_ascii_case(above.as_str()));
        let rule = if is_exact { rules::PART_NAME_PREFIX } else { rules::SIMILAR_NAMES };
        let message = format!("{} is a part, and also a folder of other parts", above.quoted());
        findings.push_across_parts(Finding::new(rule, message).in_part(below));
    }
}

/// Returns an escaped name in the form that Windows and macOS compare.
fn folded(name: &str) -> Cow<'_, str> {
    if name.contains('%') {
        fold(&percent_decode_str(name).decode_utf8_lossy()).into()
    } else {
        lower_case(name)
    }
}

/// Checks that each part has a content type, and that the relationships type is used rightly.
pub(super) fn check_types(package: &Package, findings: &mut Findings) {
    if !package.content_types.is_complete {
        return;
    }
    for part in parts_to_check(package) {
        let name = part.name();
        let has_relationships_type =
            part.content_type().is_some_and(|media_type| media_type.is(RELATIONSHIPS_TYPE));
        let finding = match package.content_types.entry(name) {
            // An invalid media type was reported when the content types were read.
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
