//! The COLLADA files of a project, and where the references between them lead.

mod nodes;

use std::collections::BTreeSet;

use amlx::{PartName, Project, ReferenceKind, Result, Role, Status, Target};
use amlx_text::{mask_passwords, quoted};
use foldhash::HashMap;
pub(crate) use nodes::{NodeGraph, NodeKey};
use percent_encoding::percent_decode_str;
use rayon::prelude::*;

use crate::Cause;
use crate::budget::Budget;
use crate::collada::{Document, Item, Problem, Url, Wanted};

/// The index of a file in [`Files`].
pub(crate) type FileId = usize;

/// Why something is not drawn, in words that stand alone.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Reason {
    pub cause: Cause,
    pub text: String,
    /// Whether this is one of the [faults](Document::faults) of a file, which a check reports where they stand.
    pub has_own_place: bool,
}

impl Reason {
    pub fn new(cause: Cause, text: String) -> Self {
        Self { cause, text: mask_passwords(text), has_own_place: false }
    }

    /// The reason for a file that is missing or outside. `value` is the reference as it is written.
    pub fn absent(value: &str, target: &Target) -> Self {
        let text = match target.expected() {
            Some(name) => format!("the file {} is missing", quoted(&name.to_path())),
            None => format!("{} is outside", quoted(value)),
        };
        Self::new(Cause::Missing, text)
    }
}

pub(crate) struct File {
    pub name: PartName,
    pub document: Document,
    /// Where each reference leads, by its offset.
    targets: HashMap<u64, Target>,
}

/// Some COLLADA files, with all COLLADA files that they refer to.
pub(crate) struct Files {
    pub all: Vec<File>,
    ids: HashMap<PartName, FileId>,
}

impl Files {
    /// Reads the files in parallel. Names of other parts among `first` are passed over.
    pub fn read(
        project: &Project,
        first: impl Iterator<Item = PartName>,
        wanted: Wanted,
        budget: &Budget,
    ) -> Result<Self> {
        let mut targets: HashMap<&PartName, HashMap<u64, Target>> = HashMap::default();
        for reference in project.references() {
            if matches!(reference.kind(), ReferenceKind::ColladaLink | ReferenceKind::Image) {
                targets
                    .entry(reference.source())
                    .or_default()
                    .insert(reference.position().offset(), reference.target().clone());
            }
        }
        let mut names = BTreeSet::new();
        let mut pending: Vec<PartName> = first.collect();
        while let Some(name) = pending.pop() {
            if !names.contains(&name)
                && project.part(&name).is_some_and(|part| part.role() == Role::Collada)
            {
                let referred_to =
                    targets.get(&name).into_iter().flat_map(|targets| targets.values());
                pending.extend(referred_to.filter_map(Target::part).cloned());
                names.insert(name);
            }
        }
        let names = Vec::from_iter(names);
        let read = |name: &PartName| read_document(project, name, wanted, budget);
        let documents: Vec<Document> =
            names.par_iter().with_max_len(1).map(read).collect::<Result<_>>()?;

        let ids = names.iter().cloned().zip(0..).collect();
        let file = |(name, document)| File {
            targets: targets.remove(&name).unwrap_or_default(),
            name,
            document,
        };
        Ok(Self { all: names.into_iter().zip(documents).map(file).collect(), ids })
    }

    pub fn id_of(&self, name: &PartName) -> Option<FileId> {
        self.ids.get(name).copied()
    }

    pub fn document(&self, file: FileId) -> &Document {
        &self.all[file].document
    }

    /// Returns where a reference in a file leads, if it names another file.
    pub fn target_of(&self, from: FileId, url: &Url) -> Option<&Target> {
        self.all[from].targets.get(&url.position.offset())
    }

    /// Returns the element that a reference in a file names.
    pub fn follow(&self, from: FileId, url: &Url) -> Result<(FileId, &Item), Reason> {
        let Some(target) = self.target_of(from, url) else {
            return Ok((from, self.item(from, url.text.trim().trim_start_matches('#'))?));
        };
        // Some tools leave out the `#` before an id.
        if target.status() == Some(Status::Missing)
            && let Ok(item) = self.item(from, url.text.trim())
        {
            return Ok((from, item));
        }
        let name = target.part().ok_or_else(|| Reason::absent(&url.text, target))?;
        let file = self.require(name)?;
        Ok((file, self.item(file, target.fragment().unwrap_or_default())?))
    }

    /// Returns a file that can be drawn.
    pub fn require(&self, name: &PartName) -> Result<FileId, Reason> {
        let Some(file) = self.id_of(name) else {
            return Err(Reason::new(
                Cause::Fault,
                format!("{} is not a COLLADA file", quoted(&name.to_path())),
            ));
        };
        match &self.document(file).problem {
            Some(problem) => Err(self.reason(file, problem)),
            None => Ok(file),
        }
    }

    /// Returns the element with an id. The id may have escapes, as in a URL.
    pub fn item(&self, file: FileId, id: &str) -> Result<&Item, Reason> {
        let ids = &self.document(file).ids;
        let found = ids.get(id).or_else(|| ids.get(&*percent_decode_str(id).decode_utf8_lossy()));
        if found.is_none() && self.document(file).inner_ids.contains(id) {
            let text = format!(
                "{} in {} is only a piece of a mesh, and not a node or a geometry",
                quoted(id),
                self.quoted(file)
            );
            return Err(Reason::new(Cause::Fault, text));
        }
        found.ok_or_else(|| {
            Reason::new(Cause::Fault, format!("{} has no id {}", self.quoted(file), quoted(id)))
        })
    }

    /// Puts the place in front of a problem of a file.
    pub fn reason(&self, file: FileId, problem: &Problem) -> Reason {
        let name = self.quoted(file);
        if problem.is_fault {
            let text = format!("in {name}, line {}: {}", problem.position.line(), problem.message);
            Reason { has_own_place: true, ..Reason::new(Cause::Fault, text) }
        } else {
            Reason::new(Cause::Unsupported, format!("in {name}: {}", problem.message))
        }
    }

    pub fn quoted(&self, file: FileId) -> String {
        quoted(&self.all[file].name.to_path())
    }
}

/// Reads one file. If the archive is damaged there, that is a problem of this file alone.
fn read_document(
    project: &Project,
    name: &PartName,
    wanted: Wanted,
    budget: &Budget,
) -> Result<Document> {
    let document =
        project.read(name).and_then(|mut source| Document::read(&mut source, name, wanted, budget));
    match document {
        Err(error) if error.is_input_fault() => {
            let problem = Problem {
                message: error.to_string(),
                position: amlx::Position::START,
                is_fault: true,
            };
            Ok(Document { problem: Some(problem), ..Document::default() })
        }
        document => document,
    }
}
