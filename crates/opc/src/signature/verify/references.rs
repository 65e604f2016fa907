//! Comparing the parts with what a manifest says about them.

use std::cmp::Reverse;
use std::collections::HashSet;

use amlx_text::quoted;
use rayon::prelude::*;

use super::document::Budget;
use super::fault::{Fault, FaultOrError};
use crate::signature::Digester;
use crate::signature::canonical::NotCanonical;
use crate::signature::manifest::{DigestInput, ManifestEntry};
use crate::{Package, Result};

/// Verifies all entries of a manifest in parallel, and returns the faults in the order of the manifest.
pub(super) fn verify(
    package: &Package,
    manifest: &[ManifestEntry],
    digester: &Digester,
    budget: &mut Budget,
) -> Result<Vec<Fault>> {
    let size_of =
        |entry: &ManifestEntry| package.signed_part(entry).map_or(0, |part| part.content().size());
    let mut seen = HashSet::new();
    let mut order = Vec::new();
    let mut over_budget = None;
    for (index, entry) in manifest.iter().enumerate() {
        // Only the first digest of a part's bytes is free. A repeat counts against the budget, because threads
        // that digest one part at the same time do not wait for each other.
        let is_free = entry.input == DigestInput::Bytes && seen.insert((&entry.name, entry.hash));
        if !is_free && let Err(error) = budget.spend(size_of(entry)) {
            over_budget.get_or_insert(error);
        } else {
            order.push(index);
        }
    }
    // The largest parts come first, so that no core is left alone with a large part at the end.
    order.sort_by_cached_key(|&index| Reverse(size_of(&manifest[index])));
    let faults = order.into_par_iter().with_max_len(1).filter_map(|index| {
        let entry = &manifest[index];
        let failure = verify_entry(package, entry, digester).err()?;
        Some(failure.into_fault().map(|fault| (index, fault.about(&entry.name))))
    });
    let mut faults = faults.collect::<Result<Vec<_>>>()?;
    faults.sort_by_key(|&(index, _)| index);
    let mut faults: Vec<Fault> = faults.into_iter().map(|(_, fault)| fault).collect();
    if let Some(error) = over_budget {
        faults.push(FaultOrError::Error(error).into_fault()?);
    }
    Ok(faults)
}

/// Checks that the part of one entry exists, and has the signed name, content type and digest.
fn verify_entry(
    package: &Package,
    entry: &ManifestEntry,
    digester: &Digester,
) -> Result<(), FaultOrError> {
    let broken = |what: &str| Err(Fault::broken(format!("{} {what}", entry.name.quoted())).into());
    let unverifiable =
        |what: &str| Err(Fault::unverifiable(format!("{} {what}", entry.name.quoted())).into());
    let Some(part) = package.signed_part(entry) else {
        if entry.is_of_no_relationships() {
            return Ok(());
        }
        return broken("was signed, but is missing");
    };
    if package.is_archive() && !entry.is_stored_as(part) {
        return broken(&format!(
            "was signed, but is now stored as {}; other verifiers do not find it under this name",
            quoted(part.item_name())
        ));
    }
    if !part.content_type().is_some_and(|actual| entry.has_type(actual)) {
        let actual =
            part.content_type().map_or("none".to_owned(), |actual| quoted(actual.as_str()));
        return broken(&format!(
            "was signed with a different content type; its content type is now {actual}"
        ));
    }
    if entry.hash.is_none() {
        return unverifiable("has a digest that is unknown or not allowed");
    }
    if entry.input == DigestInput::Refused {
        return unverifiable("is signed through a transform that is not allowed");
    }
    let relationships_part =
        entry.source().and_then(|source| package.relationships_part(source.as_ref()));
    if matches!(entry.input, DigestInput::Relationships(_)) && relationships_part.is_none() {
        return unverifiable("is signed as a relationships part, but holds no relationships");
    }
    if relationships_part.is_some_and(|part| !part.is_complete) {
        return broken("is not well-formed");
    }
    let relationships = relationships_part.map_or(&[][..], |part| &part.relationships);
    match entry.matches(part.content(), relationships, digester)? {
        Ok(true) => Ok(()),
        Ok(false) | Err(NotCanonical::Malformed) => broken("has changed since it was signed"),
        Err(NotCanonical::TooLarge) => unverifiable("is too large to be canonicalized"),
    }
}
