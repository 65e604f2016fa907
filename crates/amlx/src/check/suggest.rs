//! Suggests the file or the fragment that a broken reference probably means.

use amlx_text::{Advice, Operation, Setting, advice, fold, quoted};
use encoding_rs::WINDOWS_1252;

use crate::PartName;
use crate::graph::{Graph, Node, Withheld};

/// The most findings that get a search for a similar name. Each search goes through all names.
const MOST_SEARCHES: usize = 40;

/// Finds help for references to missing files and fragments.
pub(crate) struct Suggestions<'a> {
    graph: &'a Graph,
    /// The [`known_paths`]. The list is made on first use.
    paths: Option<Vec<(String, String)>>,
    searches_left: usize,
}

impl<'a> Suggestions<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, paths: None, searches_left: MOST_SEARCHES }
    }

    /// Returns help for a fragment that names nothing in `target`. Exporters often add or drop a
    /// prefix, so an id that differs only by a prefix is the best match.
    pub fn fragment(&mut self, target: &Node, wanted: &str) -> Option<String> {
        self.searches_left = self.searches_left.checked_sub(1)?;
        let is_prefixed =
            |long: &str, short: &str| short.len() > long.len() / 2 && long.ends_with(short);
        let distance = |candidate: &str| {
            if is_prefixed(wanted, candidate) || is_prefixed(candidate, wanted) {
                Some(0)
            } else {
                typos(wanted, candidate)
            }
        };
        let candidates = target.document()?.fragments.iter();
        let (_, nearest) =
            candidates.filter_map(|candidate| Some((distance(candidate)?, candidate))).min()?;
        Some(format!("Did you mean {}?", quoted(&format!("#{nearest}"))))
    }

    /// Returns help for a reference in the part `from` to the file `missing`.
    pub fn file(&mut self, from: &PartName, missing: &PartName) -> Option<Advice> {
        match self.graph.surroundings().withheld.get(missing) {
            Some(Withheld::Excluded) => {
                Some(advice!["The file is there, but ", Setting::Exclude, " leaves it out."])
            }
            Some(Withheld::LinkLeadsOut) => Some(advice![
                "The path has a link that leads out of the base folder. Copy the file, or set ",
                Setting::Base,
                " to a folder that holds the target of the link."
            ]),
            None => self.near_file(from, missing),
        }
    }

    /// Suggests a file with a similar path.
    fn near_file(&mut self, from: &PartName, missing: &PartName) -> Option<Advice> {
        let graph = self.graph;
        self.searches_left = self.searches_left.checked_sub(1)?;
        let paths = self.paths.get_or_insert_with(|| known_paths(graph));
        let path = missing.to_path();
        // If UTF-8 was decoded as Windows-1252, encoding the path again gives the intended path.
        if let Ok(meant) = str::from_utf8(&WINDOWS_1252.encode(&path).0)
            && meant != path
            && paths.iter().any(|(_, candidate)| candidate == meant)
        {
            return Some(
                format!(
                    "{} exists. The document is saved as UTF-8 but declares another encoding.",
                    quoted(meant)
                )
                .into(),
            );
        }
        let nearest = nearest_among(paths, missing)?;
        // The message gives the path of the missing file from the root. If the suggestion has the
        // same text, `./` shows that it is relative to the document.
        let reference = from.reference_to(&nearest);
        let start = if reference == path { "./" } else { "" };
        let question = format!("Did you mean {}?", quoted(&format!("{start}{reference}")));
        if !graph.surroundings().is_from_archive {
            return Some(question.into());
        }
        let file = graph.file_name().map_or("FILE".into(), |name| name.to_string_lossy());
        let relink = Operation::Relink.remedy().on([
            file.into_owned(),
            as_operand(missing),
            as_operand(&nearest),
        ]);
        Some(advice![question, " ", relink, " corrects it."])
    }
}

/// Returns the file whose path is most like that of a missing one.
pub(crate) fn similar_file(graph: &Graph, missing: &PartName) -> Option<PartName> {
    nearest_among(&known_paths(graph), missing)
}

/// Returns each known path, first case-folded and then as it is written.
fn known_paths(graph: &Graph) -> Vec<(String, String)> {
    let parts = graph.live().map(|(_, node)| node.name.to_path().into_owned());
    parts
        .chain(graph.surroundings().files.iter().cloned())
        .map(|path| (fold(&path), path))
        .collect()
}

fn nearest_among(paths: &[(String, String)], missing: &PartName) -> Option<PartName> {
    let wanted = fold(&missing.to_path());
    let (_, nearest) = paths
        .iter()
        .filter_map(|(candidate, path)| Some((distance(&wanted, candidate)?, path)))
        .min()?;
    PartName::from_path(nearest).ok()
}

/// Writes a part name as the operand of a command. This is the path of the part, unless the path
/// could be mistaken for a flag or has characters that need escaping.
fn as_operand(name: &PartName) -> String {
    let path = name.to_path();
    let is_plain = !path.starts_with('-')
        && !path.contains(|c: char| c.is_control() || "%\\`\"$!'".contains(c));
    if is_plain { path.into_owned() } else { name.to_string() }
}

/// Returns how far apart two paths are, or `None` if they are not similar. The same file name
/// in another folder is nearest. Next comes a file name with one or two typos in the same
/// folder.
fn distance(wanted: &str, candidate: &str) -> Option<usize> {
    let (wanted_folder, wanted_name) = wanted.rsplit_once('/').unwrap_or(("", wanted));
    let (folder, name) = candidate.rsplit_once('/').unwrap_or(("", candidate));
    match (folder == wanted_folder, name == wanted_name) {
        (false, true) => Some(0),
        (true, false) => typos(wanted_name, name),
        _ => None,
    }
}

/// Returns the number of typos between two names, or `None` if there are too many.
fn typos(wanted: &str, candidate: &str) -> Option<usize> {
    let most = (wanted.len() / 6).min(2);
    let is_comparable = wanted.len() < 256 && wanted.len().abs_diff(candidate.len()) <= most;
    if !is_comparable {
        return None;
    }
    let count = strsim::osa_distance(wanted, candidate);
    if count <= most { Some(count) } else { None }
}
