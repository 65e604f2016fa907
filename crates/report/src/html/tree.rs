//! The objects of the report.

use amlx::{Tree, TreeObject};

use crate::plant::{below_remark, file_remark, file_status, unknown_remark};
use crate::text::{grouped, readable, safe};

/// So many objects are on the page: first those that lack a file with all above them, then the highest.
const MOST_OBJECTS: usize = 10_000;
/// A tree up to this size, or with so few objects that lack a file, starts open where it matters.
const FEW: usize = 30;
const MOST_FILES: usize = 100;

pub(super) struct Objects {
    pub rows: Vec<Row>,
    /// How many are not on the page.
    pub beyond: Option<String>,
}

pub(super) struct Row {
    /// What `unpack` knows it by, if it has anything to unpack.
    pub key: Option<String>,
    pub name: String,
    pub remark: String,
    pub is_lacking: bool,
    pub files: Vec<File>,
    pub more_files: usize,
    pub has_children: bool,
    pub is_open: bool,
    /// How many of the objects above it end with it.
    pub closes: usize,
}

pub(super) struct File {
    pub path: String,
    pub status: &'static str,
    pub remark: String,
}

/// Unknown classes can be everywhere, and must not crowd out the files that are known to lack.
fn rank(object: &TreeObject) -> (bool, bool) {
    (!object.is_lacking() && object.lacking_below() == 0, !object.needs_attention())
}

pub(super) fn objects(tree: &Tree) -> Objects {
    let all = tree.objects();
    let mut kept: Vec<usize> = (0..all.len()).collect();
    kept.sort_by_key(|&index| (rank(&all[index]), all[index].depth()));
    kept.truncate(MOST_OBJECTS);
    kept.sort_unstable();
    let lacking = all.iter().filter(|object| object.is_lacking()).count();

    let mut rows = Vec::new();
    for (at, &index) in kept.iter().enumerate() {
        let object = &all[index];
        let next_depth = kept.get(at + 1).map_or(0, |&next| all[next].depth());
        let mut remarks = Vec::new();
        remarks.extend(
            (object.depth() == 0).then(|| readable(object.part().item_name()).into_owned()),
        );
        remarks.extend(unknown_remark(object));
        remarks.extend((object.below() > 0).then(|| below_remark(object)));
        rows.push(Row {
            key: object.has_files_to_unpack().then(|| object.place().to_owned()),
            name: safe(object.name()).into_owned(),
            remark: safe(&remarks.join("; ")).into_owned(),
            is_lacking: object.needs_attention(),
            files: files(object),
            more_files: object.distinct_files().count().saturating_sub(MOST_FILES),
            has_children: next_depth > object.depth(),
            is_open: (object.depth() == 0 && all.len() <= FEW)
                || (object.lacking_below() > 0 && lacking <= FEW && object.below() <= 10 * FEW),
            closes: object.depth().saturating_sub(next_depth),
        });
    }
    Objects {
        rows,
        beyond: (all.len() > kept.len()).then(|| grouped((all.len() - kept.len()) as u64)),
    }
}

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
