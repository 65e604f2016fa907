//! Guessing why a file is missing.

use encoding_rs::WINDOWS_1252;
use opc::internal::{fold, quoted};

use super::Project;
use crate::PartName;

/// Each search for a near name goes through all names, so only the first so many get one.
const SEARCHES: usize = 40;

pub(crate) struct Suggestions<'a> {
    project: &'a Project,
    /// Each known path, folded and as it is. Listed on first use.
    paths: Option<Vec<(String, String)>>,
    searches: usize,
}

impl Project {
    pub(crate) fn suggestions(&self) -> Suggestions<'_> {
        Suggestions { project: self, paths: None, searches: 0 }
    }
}

impl Suggestions<'_> {
    /// Help for a reference in `from` that names `missing` in vain.
    pub fn help(&mut self, from: &PartName, missing: &PartName) -> Option<String> {
        let project = self.project;
        if let Some(reason) = project.disk.withheld.get(missing) {
            return Some((*reason).to_owned());
        }
        self.searches += 1;
        if self.searches > SEARCHES {
            return None;
        }
        let paths = self.paths.get_or_insert_with(|| {
            let parts = project.live().map(|(_, node)| node.name.to_path().into_owned());
            parts.chain(project.disk.files_seen()).map(|path| (fold(&path), path)).collect()
        });
        let path = missing.to_path();
        if let Ok(meant) = str::from_utf8(&WINDOWS_1252.encode(&path).0)
            && meant != path
            && paths.iter().any(|(_, known)| known == meant)
        {
            return Some(format!(
                "{} is there: the document is saved as UTF-8 but declares another encoding.",
                quoted(meant)
            ));
        }
        let wanted = fold(&path);
        let (_, near) = paths
            .iter()
            .filter_map(|(known, spelt)| Some((distance(&wanted, known)?, spelt)))
            .min()?;
        Some(format!(
            "Did you mean {}?",
            quoted(&from.reference_to(&PartName::from_path(near).ok()?))
        ))
    }
}

/// The same file name in another folder counts as nearest, then a slip or two within the name.
fn distance(wanted: &str, known: &str) -> Option<usize> {
    let [(wanted_folder, wanted), (known_folder, known)] =
        [wanted, known].map(|path| path.rsplit_once('/').unwrap_or(("", path)));
    if wanted == known {
        return (wanted_folder != known_folder).then_some(0);
    }
    let most = (wanted.len() / 6).clamp(1, 2);
    let is_comparable = wanted_folder == known_folder
        && wanted.len() < 256
        && wanted.len().abs_diff(known.len()) <= most;
    is_comparable.then(|| strsim::osa_distance(wanted, known)).filter(|&slips| slips <= most)
}
