//! The tree of objects in the HTML report.

use amlx::{Tree, TreeObject};

use super::count_beyond;
use crate::plant::{below_remark, file_remark, file_status, unknown_remark};
use crate::text::{readable, safe};

/// The report shows at most this many objects. Objects with a missing file and their ancestors are
/// chosen first, and then the objects nearest to the top.
const MOST_OBJECTS: usize = 10_000;
/// A tree of up to this many objects starts open at its top. If up to this many objects have a
/// missing file, the tree starts open down to them.
const FEW: usize = 30;
/// The report shows at most this many files of one object.
const MOST_FILES: usize = 100;

pub(super) struct Objects {
    pub rows: Vec<Row>,
    /// How many objects are not shown, if there are any.
    pub beyond: Option<String>,
}

/// One object of the tree.
pub(super) struct Row {
    /// The name by which `unpack` knows the object, if it has any file to unpack.
    pub key: Option<String>,
    pub name: String,
    pub remark: String,
    pub is_lacking: bool,
    pub files: Vec<File>,
    pub more_files: usize,
    pub has_children: bool,
    pub is_open: bool,
    /// How many of the object's ancestors end with it.
    pub closes: usize,
}

pub(super) struct File {
    pub path: String,
    pub status: &'static str,
    pub remark: String,
}

/// Returns a key that sorts the most important objects first. Unknown classes can be everywhere, so
/// they must not crowd out the objects whose files are known to be missing.
fn rank(object: &TreeObject) -> (bool, bool) {
    (!object.is_lacking() && object.lacking_below() == 0, !object.needs_attention())
}

/// Makes the rows of a tree, in the order of the document.
pub(super) fn objects(tree: &Tree) -> Objects {
    let objects = tree.objects();
    let mut kept: Vec<usize> = (0..objects.len()).collect();
    kept.sort_by_key(|&index| (rank(&objects[index]), objects[index].depth()));
    kept.truncate(MOST_OBJECTS);
    kept.sort_unstable();
    let lacking = objects.iter().filter(|object| object.is_lacking()).count();

    let mut rows = Vec::new();
    for (at, &index) in kept.iter().enumerate() {
        let object = &objects[index];
        let next_depth = kept.get(at + 1).map_or(0, |&next| objects[next].depth());
        let key = if object.has_files_to_unpack() { Some(object.place().to_owned()) } else { None };
        rows.push(Row {
            key,
            name: safe(object.name()).into_owned(),
            remark: safe(&remark(object)).into_owned(),
            is_lacking: object.needs_attention(),
            files: files(object),
            more_files: object.distinct_files().count().saturating_sub(MOST_FILES),
            has_children: next_depth > object.depth(),
            is_open: (object.depth() == 0 && objects.len() <= FEW)
                || (object.lacking_below() > 0 && lacking <= FEW && object.below() <= 10 * FEW),
            closes: object.depth().saturating_sub(next_depth),
        });
    }
    Objects { rows, beyond: count_beyond(objects.len(), MOST_OBJECTS) }
}

/// Returns the text beside an object's name: its document, its unknown classes, and what is below it.
fn remark(object: &TreeObject) -> String {
    let mut remarks = Vec::new();
    if object.depth() == 0 {
        remarks.push(readable(object.part().item_name()).into_owned());
    }
    if let Some(unknown) = unknown_remark(object) {
        remarks.push(unknown);
    }
    if object.below() > 0 {
        remarks.push(below_remark(object));
    }
    remarks.join("; ")
}

/// Returns the files to show for an object. Missing files come first.
fn files(object: &TreeObject) -> Vec<File> {
    let mut files: Vec<_> = object.distinct_files().collect();
    files.sort_by_key(|file| std::cmp::Reverse(file_status(file)));
    let shown = |file: &amlx::ObjectFile| File {
        path: safe(&file.path()).into_owned(),
        status: file_status(file).name(),
        remark: safe(&file_remark(file)).into_owned(),
    };
    files.into_iter().take(MOST_FILES).map(shown).collect()
}
