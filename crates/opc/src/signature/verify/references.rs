//! Comparing the parts with what a manifest says about them.

use std::cmp::Reverse;
use std::collections::HashSet;

use amlx_text::quoted;
use rayon::prelude::*;

use super::document::Budget;
use super::fault::{Fault, Stop};
use crate::signature::Digester;
use crate::signature::canonical::NotCanonical;
use crate::signature::manifest::{DigestInput, Signed};
use crate::{Package, Result};

/// The faults in the order of the manifest.
pub(super) fn verify(
    package: &Package,
    manifest: &[Signed],
    digester: &Digester,
    budget: &mut Budget,
) -> Result<Vec<Fault>> {
    let size_of =
        |signed: &Signed| package.signed_item(signed).map_or(0, |item| item.content().size());
    let mut seen = HashSet::new();
    let mut order = Vec::new();
    let mut over_budget = None;
    for (index, signed) in manifest.iter().enumerate() {
        // Threads that digest one part at the same time do not wait for each other, so a repeat costs too.
        let is_free =
            signed.input == DigestInput::Bytes && seen.insert((&signed.name, signed.hash));
        if !is_free && let Err(error) = budget.spend(size_of(signed)) {
            over_budget.get_or_insert(error);
        } else {
            order.push(index);
        }
    }
    // The largest first, so that no core is left alone with one at the end.
    order.sort_by_cached_key(|&index| Reverse(size_of(&manifest[index])));
    let faults = order.into_par_iter().with_max_len(1).filter_map(|index| {
        let signed = &manifest[index];
        let stop = verify_one(package, signed, digester).err()?;
        Some(stop.into_fault().map(|fault| (index, fault.about(&signed.name))))
    });
    let mut faults = faults.collect::<Result<Vec<_>>>()?;
    faults.sort_by_key(|&(index, _)| index);
    let of_budget = over_budget.map(|error| Stop::Error(error).into_fault()).transpose()?;
    Ok(faults.into_iter().map(|(_, fault)| fault).chain(of_budget).collect())
}

fn verify_one(package: &Package, signed: &Signed, digester: &Digester) -> Result<(), Stop> {
    let broken = |what: &str| Err(Fault::broken(format!("{} {what}", signed.name.quoted())).into());
    let unverifiable =
        |what: &str| Err(Fault::unverifiable(format!("{} {what}", signed.name.quoted())).into());
    let Some(item) = package.signed_item(signed) else {
        if signed.is_of_no_relationships() {
            return Ok(());
        }
        return broken("was signed, and is not there");
    };
    if package.is_archive() && !signed.is_stored_as(item) {
        return broken(&format!(
            "was signed, and is now stored as {}, where other verifiers do not find it",
            quoted(item.item_name())
        ));
    }
    if !item.content_type().is_some_and(|actual| signed.has_type(actual)) {
        let actual =
            item.content_type().map_or("none".to_owned(), |actual| quoted(actual.as_str()));
        return broken(&format!("was signed with another content type than it has: {actual}"));
    }
    let held = signed.source().and_then(|source| package.relationships_part(source.as_ref()));
    match &signed.input {
        _ if signed.hash.is_none() => {
            return unverifiable("has a digest that is unknown or not allowed");
        }
        DigestInput::Refused => {
            return unverifiable("is signed through a transform that is not allowed");
        }
        DigestInput::Relationships(_) if held.is_none() => {
            return unverifiable("is signed as relationships, and holds none");
        }
        _ if held.is_some_and(|part| !part.is_complete) => return broken("is not well-formed"),
        _ => {}
    }
    match signed.matches(item.content(), held.map_or(&[], |part| &part.relationships), digester)? {
        Ok(true) => Ok(()),
        Ok(false) | Err(NotCanonical::Malformed) => broken("has changed since it was signed"),
        Err(NotCanonical::TooLarge) => unverifiable("is too large to be canonicalized"),
    }
}
