//! Guessing what a reference to a missing file or fragment was meant to say.

use amlx_text::{Advice, Operation, Setting, advice, fold, quoted};
use encoding_rs::WINDOWS_1252;

use crate::PartName;
use crate::graph::{Graph, Node, Withheld};

/// Each search for a near name goes through all names, so only the first so many get one.
const SEARCHES: usize = 40;

pub(crate) struct Suggestions<'a> {
    graph: &'a Graph,
    /// Each known path, folded and as it is. Listed on first use.
    paths: Option<Vec<(String, String)>>,
    searches_left: usize,
}

impl<'a> Suggestions<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, paths: None, searches_left: SEARCHES }
    }

    /// Help for a fragment that names nothing in `target`. Exporters often add or drop a prefix.
    pub fn fragment(&mut self, target: &Node, wanted: &str) -> Option<String> {
        self.searches_left = self.searches_left.checked_sub(1)?;
        let is_prefixed =
            |long: &str, short: &str| short.len() > long.len() / 2 && long.ends_with(short);
        let distance = |known: &str| {
            if is_prefixed(wanted, known) || is_prefixed(known, wanted) {
                Some(0)
            } else {
                slips(wanted, known)
            }
        };
        let (_, near) = target
            .document
            .as_ref()?
            .fragments
            .iter()
            .filter_map(|known| Some((distance(known)?, known)))
            .min()?;
        Some(format!("Did you mean {}?", quoted(&format!("#{near}"))))
    }

    /// Help for a reference in `from` that names `missing` in vain.
    pub fn file(&mut self, from: &PartName, missing: &PartName) -> Option<Advice> {
        match self.graph.surroundings().withheld.get(missing) {
            Some(Withheld::Excluded) => {
                Some(advice!["The file is there, but ", Setting::Exclude, " leaves it out."])
            }
            Some(Withheld::LinkLeadsOut) => Some(advice![
                "A link leads from there out of the base. Copy the file, or set ",
                Setting::Base,
                " to a folder that holds its target."
            ]),
            None => self.near_file(from, missing),
        }
    }

    fn near_file(&mut self, from: &PartName, missing: &PartName) -> Option<Advice> {
        let graph = self.graph;
        self.searches_left = self.searches_left.checked_sub(1)?;
        let paths = self.paths.get_or_insert_with(|| {
            let parts = graph.live().map(|(_, node)| node.name.to_path().into_owned());
            parts
                .chain(graph.surroundings().files.iter().cloned())
                .map(|path| (fold(&path), path))
                .collect()
        });
        let path = missing.to_path();
        if let Ok(meant) = str::from_utf8(&WINDOWS_1252.encode(&path).0)
            && meant != path
            && paths.iter().any(|(_, known)| known == meant)
        {
            return Some(
                format!(
                    "{} is there: the document is saved as UTF-8 but declares another encoding.",
                    quoted(meant)
                )
                .into(),
            );
        }
        let wanted = fold(&path);
        let (_, near) = paths
            .iter()
            .filter_map(|(known, spelt)| Some((distance(&wanted, known)?, spelt)))
            .min()?;
        let near = PartName::from_path(near).ok()?;
        // The message names the missing file from the root, which may read just like this reference.
        let reference = from.reference_to(&near);
        let start = if reference == path { "./" } else { "" };
        let question = format!("Did you mean {}?", quoted(&format!("{start}{reference}")));
        if !graph.surroundings().is_from_archive {
            return Some(question.into());
        }
        let file = graph.file_name().map_or("FILE".into(), |name| name.to_string_lossy());
        let relink =
            Operation::Relink.remedy().on([file.into_owned(), typed(missing), typed(&near)]);
        Some(advice![question, " ", relink, " corrects it."])
    }
}

/// A name as an operand: its path, unless that could be taken for an option or for escapes.
fn typed(name: &PartName) -> String {
    let path = name.to_path();
    let is_plain = !path.starts_with('-')
        && !path.contains(|c: char| c.is_control() || "%\\`\"$!'".contains(c));
    if is_plain { path.into_owned() } else { name.to_string() }
}

/// The same file name in another folder counts as nearest, then a slip or two within the name.
fn distance(wanted: &str, known: &str) -> Option<usize> {
    let [(wanted_folder, wanted), (known_folder, known)] =
        [wanted, known].map(|path| path.rsplit_once('/').unwrap_or(("", path)));
    if wanted == known {
        return (wanted_folder != known_folder).then_some(0);
    }
    slips(wanted, known).filter(|_| wanted_folder == known_folder)
}

/// How many slips of the pen lie between two names, if they are few.
fn slips(wanted: &str, known: &str) -> Option<usize> {
    let most = (wanted.len() / 6).min(2);
    let is_comparable = wanted.len() < 256 && wanted.len().abs_diff(known.len()) <= most;
    is_comparable.then(|| strsim::osa_distance(wanted, known)).filter(|&slips| slips <= most)
}
