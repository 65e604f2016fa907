//! Merges the paths of a folder into one box, until few enough boxes are left.

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Deeper folders are folded together with their ancestor at this depth.
const DEEPEST: usize = 12;
/// The label of the box for the files that are in no folder.
const TOP_FOLDER: &str = "/";
/// The label of the box for all that is left over after folding.
const THE_REST: &str = "(others)";

/// The label of each box, and the indices of the paths in it.
type Boxes<'a> = BTreeMap<&'a str, Vec<usize>>;

/// Puts paths into at most `most` boxes. The deepest and fullest folders are folded first.
pub fn fold<'a>(paths: &[&'a str], most: usize) -> Boxes<'a> {
    let mut boxes = Boxes::new();
    for (index, path) in paths.iter().enumerate() {
        boxes.entry(path).or_default().push(index);
    }
    for depth in (1..=DEEPEST).rev() {
        fold_by(&mut boxes, most, |label| folder_at(label, depth));
    }
    fold_by(&mut boxes, most, |label| if label.contains('/') { None } else { Some(TOP_FOLDER) });
    if boxes.len() > most { keep_fullest(boxes, most) } else { boxes }
}

/// Returns the folder of a path at a depth, with its slash. A scheme or a drive is not a folder.
fn folder_at(path: &str, depth: usize) -> Option<&str> {
    let (slash, _) = path.match_indices('/').nth(depth - 1)?;
    let folder = &path[..=slash];
    if folder.ends_with(":/") { None } else { Some(folder) }
}

/// Keeps the fullest boxes and merges the others into one, so that `most` boxes are left.
fn keep_fullest(boxes: Boxes, most: usize) -> Boxes {
    let mut by_size: Vec<_> = boxes.into_iter().collect();
    by_size.sort_by_key(|(_, members)| Reverse(members.len()));
    let rest = by_size.split_off(most - 1).into_iter().flat_map(|(_, members)| members).collect();
    by_size.push((THE_REST, rest));
    by_size.into_iter().collect()
}

/// Merges the boxes of one folder after another, the fullest first, until at most `most` boxes are
/// left.
fn fold_by<'a>(boxes: &mut Boxes<'a>, most: usize, folder_of: impl Fn(&'a str) -> Option<&'a str>) {
    if boxes.len() <= most {
        return;
    }
    let mut folders: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for &label in boxes.keys() {
        if let Some(folder) = folder_of(label) {
            folders.entry(folder).or_default().push(label);
        }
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
