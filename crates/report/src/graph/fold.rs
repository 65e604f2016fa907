//! Folding paths into their folders until few enough are left.

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Deeper folders are folded along with the one at this depth.
const DEEPEST: usize = 12;
const TOP_FOLDER: &str = "/";
const THE_REST: &str = "(others)";

/// At most `most` labels, each with the indices of its paths. Deep and full folders fold first.
pub fn fold<'a>(paths: &[&'a str], most: usize) -> BTreeMap<&'a str, Vec<usize>> {
    let mut boxes: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    paths.iter().enumerate().for_each(|(index, path)| boxes.entry(path).or_default().push(index));
    for depth in (1..=DEEPEST).rev() {
        fold_by(&mut boxes, most, |label| {
            label
                .match_indices('/')
                .nth(depth - 1)
                .map(|(slash, _)| &label[..=slash])
                .filter(|folder| !folder.ends_with(":/"))
        });
    }
    fold_by(&mut boxes, most, |label| (!label.contains('/')).then_some(TOP_FOLDER));
    if boxes.len() > most {
        let mut by_size: Vec<_> = std::mem::take(&mut boxes).into_iter().collect();
        by_size.sort_by_key(|(_, members)| Reverse(members.len()));
        let rest =
            by_size.split_off(most - 1).into_iter().flat_map(|(_, members)| members).collect();
        boxes = by_size.into_iter().chain([(THE_REST, rest)]).collect();
    }
    boxes
}

fn fold_by<'a>(
    boxes: &mut BTreeMap<&'a str, Vec<usize>>,
    most: usize,
    folder_of: impl Fn(&'a str) -> Option<&'a str>,
) {
    if boxes.len() <= most {
        return;
    }
    let mut folders: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (folder, label) in boxes.keys().filter_map(|&label| Some((folder_of(label)?, label))) {
        folders.entry(folder).or_default().push(label);
    }
    let mut folders: Vec<_> = folders.into_iter().filter(|(_, labels)| labels.len() > 1).collect();
    folders.sort_by_key(|(_, labels)| Reverse(labels.len()));
    for (folder, labels) in folders {
        if boxes.len() > most {
            let members =
                labels.into_iter().filter_map(|label| boxes.remove(label)).flatten().collect();
            boxes.insert(folder, members);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::fold;

    fn labels(paths: &[&str], most: usize) -> Vec<(String, usize)> {
        fold(paths, most)
            .into_iter()
            .map(|(label, members)| (label.to_owned(), members.len()))
            .collect()
    }

    #[test]
    fn the_fullest_folder_folds_first() {
        let folded = labels(&["a/1", "a/2", "a/3", "b/1", "b/2"], 3);
        assert_eq!(folded, [("a/".to_owned(), 3), ("b/1".to_owned(), 1), ("b/2".to_owned(), 1)]);
    }

    #[test]
    fn many_small_folders_end_in_one_box() {
        let paths: Vec<String> = (0..50).map(|n| format!("f{n}/x")).collect();
        let folded = labels(&paths.iter().map(String::as_str).collect::<Vec<_>>(), 5);
        assert_eq!((folded.len(), folded[0].clone()), (5, ("(others)".to_owned(), 46)));
    }
}
