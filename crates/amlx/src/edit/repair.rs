//! Mending every finding that has one right answer.

use std::path::{Path, PathBuf};

use opc::internal::{Standing, quoted};
use opc::rules as package_rules;

use super::search::Search;
use super::{EditOptions, Revision};
use crate::names::PartId;
use crate::options::setters;
use crate::project::wrapping_folder;
use crate::{Change, ChangeKind, Error, Finding, Outcome, Project, Result, Role, rules};

/// Where a repair may look for files.
#[derive(Debug, Clone, Default)]
pub struct RepairOptions {
    edit: EditOptions,
    search: Vec<PathBuf>,
}

impl RepairOptions {
    setters! {
        /// How to change the container. Its maps bring in what outside references name.
        set edit(edit: EditOptions);
        /// Brings in missing files from a folder: by their path, or else by a name that is unique there.
        push search(search: impl Into<PathBuf>);
    }
}

/// Mends every finding that has one right answer.
///
/// It never guesses between two candidates and never drops a content part. What remains is in
/// [`Outcome::findings`]. Repairing twice changes nothing more.
pub fn repair(container: impl AsRef<Path>, options: &RepairOptions) -> Result<Outcome> {
    let search = Search::list(&options.search, &options.edit.read.limits)?;
    let mut edit = Revision::open(container.as_ref(), &options.edit.read, &options.edit)?;
    let findings = edit.refuse_loss(|finding| finding.rule() == package_rules::PART_NAME_PREFIX)?;
    edit.changes.extend(findings.iter().filter_map(mended_by_writing));
    drop_copies(&mut edit.project)?;
    leave_wrapping_folder(&mut edit.project)?;
    let items = edit
        .project
        .package
        .iter()
        .flat_map(|package| package.parts().iter().chain(package.package_xml()));
    let split = items.filter(|item| item.content().is_interleaved());
    edit.changes.extend(
        split.map(|item| Change::new(ChangeKind::Packaging, item.label(), "its pieces are joined")),
    );
    let stored = edit.project.package.as_ref().map_or(0, |package| package.parts().len());
    let mapped = edit.project.nodes[stored..]
        .iter()
        .map(|node| Change::new(ChangeKind::Added, &node.name, "from a mapped folder"));
    edit.changes.extend(mapped);
    search.bring_in(&mut edit)?;
    edit.project.assign_roles();
    find_root(&mut edit.project)?;
    edit.finish(true)
}

/// Faults that no longer exist once the archive and its package XML are written anew. For the
/// others, the plan tells what it does.
fn mended_by_writing(finding: &Finding) -> Option<Change> {
    use package_rules::*;
    let told_by_plan = [
        DANGLING_RELATIONSHIP,
        ORPHAN_RELATIONSHIPS,
        RELATIONSHIP_ID,
        RELATIONSHIP_TARGET,
        UNTYPED_PART,
        rules::NO_ENTRY_POINT,
    ];
    let part = finding.place().map_or("/", |place| place.part());
    let is_renamed_part = finding.rule() == INVALID_PART_NAME
        && !part.to_ascii_lowercase().ends_with(".rels")
        && !part.contains("Content_Types");
    (finding.is_fixable() && !told_by_plan.contains(&finding.rule()) && !is_renamed_part)
        .then(|| Change::new(ChangeKind::Packaging, part, format!("mended: {}", finding.message())))
}

/// Of two items with one name, the second can go if it holds the same bytes.
fn drop_copies(project: &mut Project) -> Result<()> {
    let Some(package) = project.package.clone() else { return Ok(()) };
    for (id, part) in package.parts().iter().enumerate() {
        let Some(first) =
            package.part(part.name()).filter(|_| part.standing() == Standing::Shadowed)
        else {
            continue;
        };
        if first.content().fingerprint()? != part.content().fingerprint()? {
            return Err(Error::refused(
                format!(
                    "nothing was written: two different items are named {}",
                    quoted(part.item_name())
                ),
                Vec::new(),
            ));
        }
        project.remove(id);
    }
    Ok(())
}

/// Takes a plain archive's files out of the one folder that holds them.
fn leave_wrapping_folder(project: &mut Project) -> Result<()> {
    let Some(folder) = project.package.as_deref().and_then(wrapping_folder) else { return Ok(()) };
    project.rename(&project.moved_folder(&folder, "/"));
    project.relink()
}

fn find_root(project: &mut Project) -> Result<()> {
    let relationships = project.package.iter().flat_map(|package| package.relationships(None));
    let means_a_root = relationships
        .clone()
        .any(|one| Role::meant_by(one.relationship_type()) == Some(Role::Root));
    // A slip in the type still tells which document was meant.
    let meant = relationships.filter_map(|one| {
        Some((project.names.get(one.target_part()?)?, Role::meant_by(one.relationship_type())?))
    });
    let meant: Vec<_> = meant
        .filter(|&(id, role)| {
            role.is_caex() && project.nodes[id].role.is_caex() && !project.nodes[id].is_entry_point
        })
        .collect();
    for (id, role) in meant {
        (project.nodes[id].role, project.nodes[id].is_entry_point) = (role, true);
    }
    let is_unrelated = |&id: &PartId| project.nodes[id].declared.by_package.is_none();
    let has_libraries = project.live().any(|(_, node)| node.is_entry_point && !node.is_new);
    let is_library_set =
        has_libraries && !means_a_root && !project.root_candidates().iter().any(is_unrelated);
    match project
        .clear_root()
        .filter(|_| !project.has_root() && project.has_package_xml() && !is_library_set)
    {
        Some(id) => project.cast(id, Role::Root),
        None => Ok(()),
    }
}
