//! The files among the loose inputs that do not become parts, and what the user is told about them.

use std::collections::BTreeSet;

use amlx_fs::ignored_prefix;
use opc::folder::Record;

use crate::graph::Graph;
use crate::naming::pattern::Patterns;
use crate::{NotSeen, Notice, PartName};

/// What the listing of the input folders has left out. All paths are relative to the base.
#[derive(Default)]
pub(super) struct LeftOut {
    /// The hidden files and the junk files.
    pub ignored: Vec<String>,
    /// The folders that hold an unpacked package. Their package XML is left out.
    pub inner_packages: Vec<String>,
}

impl LeftOut {
    /// Returns the notices for the user of a writing operation.
    pub fn notices(&self, graph: &Graph, exclude: &Patterns) -> Vec<Notice> {
        let ignored = self.still_ignored(graph, exclude);
        let is_in_ignored_folder =
            |path: &str| ignored_prefix(path).is_some_and(|folder| ignored.contains(folder));
        let holds_parts = !ignored.is_empty()
            && graph.live().any(|(_, node)| is_in_ignored_folder(&node.name.to_path()));
        let mut notices = Vec::new();
        notices.extend(Notice::left_out(&Vec::from_iter(ignored), holds_parts));
        notices.extend(self.inner_packages.iter().map(|folder| Notice::inner_package(folder)));
        notices
    }

    /// Returns the same files as something that no answer about the graph has looked at.
    pub fn not_seen(&self, graph: &Graph, exclude: &Patterns) -> Vec<NotSeen> {
        let mut not_seen = Vec::new();
        for path in self.still_ignored(graph, exclude) {
            not_seen.push(NotSeen::new(path, NotSeen::IGNORED));
        }
        for folder in &self.inner_packages {
            let reason = "it is the package XML of another unpacked package";
            not_seen.push(NotSeen::new(format!("{folder}_rels/"), reason));
        }
        not_seen
    }

    /// Returns the ignored files that no reference has brought in and that the user has not excluded.
    /// An ignored folder stands for all files in it.
    fn still_ignored(&self, graph: &Graph, exclude: &Patterns) -> BTreeSet<String> {
        let is_part = |path: &str| {
            PartName::from_path(path).is_ok_and(|name| graph.names().get(&name).is_some())
        };
        let mut paths = BTreeSet::new();
        for path in &self.ignored {
            let inner_package = path.strip_suffix("_rels/.rels");
            if !is_part(path)
                && !self.inner_packages.iter().any(|folder| inner_package == Some(folder))
                && !Record::is_our_own(path)
                && !exclude.matches(path.trim_end_matches('/'))
            {
                paths.insert(ignored_prefix(path).unwrap_or(path).to_owned());
            }
        }
        paths
    }
}
