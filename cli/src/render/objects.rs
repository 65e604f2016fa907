//! Prints the objects of a plant as a tree, with their files, attributes and links.

use amlx::{
    NestedAttribute, ObjectFile, ObjectKind, Outline, OutlineRow, Project, Result, Status, Tree,
    TreeFilter, TreeObject,
};
use amlx_report::ShownAttributes;
use amlx_report::plant::{
    below_remark, file_remark, file_status, not_seen_remark, states_remark, unknown_remark,
};
use amlx_report::text::{count, grouped, safe, shown};
use amlx_text::mask_passwords;

use super::tree::print_outline;
use crate::console::{Console, Tone};

/// A line of a tree, with its depth.
type Line = (usize, String);

pub struct ObjectPrinter<'a> {
    /// The deepest level that is shown.
    pub depth: Option<usize>,
    pub shown: &'a ShownAttributes,
}

impl ObjectPrinter<'_> {
    /// Prints the hierarchies. If they have no elements, it prints the libraries too.
    pub fn print_tree(&self, tree: &Tree, filter: &TreeFilter, out: &mut Console) {
        let mut lines = Vec::new();
        for object in tree.select(filter) {
            lines.push(self.object_line(object, out));
            lines.extend(file_lines(object, out));
        }
        if count_elements(tree) == 0 {
            for (name, classes) in tree.libraries() {
                lines.push((
                    0,
                    format!(
                        "{}  [library with {}]",
                        out.paint(Tone::Strong, safe(name)),
                        count_classes(*classes)
                    ),
                ));
            }
        }
        print_outline(out, lines);
    }

    pub fn print_outline(&self, outline: &Outline, out: &mut Console) -> Result<()> {
        let mut lines = Vec::new();
        for row in outline.rows() {
            lines.push(self.object_line(row.summary(), out));
            if row.is_match() {
                self.add_details(row, &mut lines, out)?;
            }
        }
        print_outline(out, lines);
        Ok(())
    }

    fn add_details(&self, row: &OutlineRow, lines: &mut Vec<Line>, out: &Console) -> Result<()> {
        let depth = row.summary().depth() + 1;
        lines.extend(
            self.shown
                .of(row.object())?
                .iter()
                .map(|nested| (depth + nested.depth, attribute_text(nested))),
        );
        // The files of an interface are among those of its object.
        if row.summary().kind() != ObjectKind::Interface {
            lines.extend(file_lines(row.summary(), out));
        }
        for (name, partner) in row.partners() {
            lines.push((depth, format!("linked to {}  (link {})", safe(&partner), safe(name))));
        }
        Ok(())
    }

    fn object_line(&self, object: &TreeObject, out: &Console) -> Line {
        let mut line = out.paint(Tone::Strong, safe(object.name()));
        match (object.kind(), object.class().and_then(|path| path.rsplit('/').next())) {
            (ObjectKind::Hierarchy | ObjectKind::Element, _) => {}
            (kind, Some(class)) => line += &format!("  ({}, from {})", kind.name(), safe(class)),
            (kind, None) => line += &format!("  ({})", kind.name()),
        }
        if object.depth() == 0 {
            line += &format!("  in {}", shown(object.part()));
        }
        if let Some(remark) = unknown_remark(object) {
            line += &format!("  ({})", out.paint(Tone::Warning, safe(&remark)));
        }
        if self.depth == Some(object.depth()) && object.below() > 0 {
            line += &format!("  [{}]", below_remark(object));
        }
        (object.depth(), line)
    }

    /// Prints the last line: the numbers of objects, what was not looked at, and the verdict.
    pub fn print_summary(
        &self,
        tree: &Tree,
        project: &Project,
        shows_classes: bool,
        out: &mut Console,
    ) {
        let objects = tree.objects();
        let with_missing_files = objects.iter().filter(|object| object.is_lacking()).count();
        let with_unknown_classes =
            objects.iter().filter(|object| !object.unknown_classes().is_empty()).count();
        let elements = count(count_elements(tree), "object")
            + &states_remark(with_missing_files, with_unknown_classes);
        let counts = match (count_elements(tree), shows_classes) {
            (0, false) if !tree.libraries().is_empty() => {
                format!("no elements, but {}", classes_remark(tree))
            }
            (0, true) => format!("no elements; {}", all_classes(tree)),
            (_, true) => format!("{elements}; {}", all_classes(tree)),
            (_, false) => elements,
        };
        out.line(format_args!(
            "{counts}{}; {}",
            not_seen_remark(tree.not_seen()),
            project.verdict()
        ));
    }
}

fn count_elements(tree: &Tree) -> usize {
    tree.objects().iter().filter(|object| object.depth() > 0).count()
}

fn count_classes(number: usize) -> String {
    if number == 1 { "1 class".to_owned() } else { format!("{} classes", grouped(number as u64)) }
}

fn all_classes(tree: &Tree) -> String {
    count_classes(tree.libraries().iter().map(|(_, classes)| classes).sum())
}

/// Tells of the classes that are not shown.
pub fn classes_remark(tree: &Tree) -> String {
    format!("{}, which --classes shows", all_classes(tree))
}

fn attribute_text(NestedAttribute { attribute, role, .. }: &NestedAttribute) -> String {
    let name = safe(attribute.name());
    let Some(value) = attribute.value_or_default() else {
        return if attribute.attributes().next().is_some() {
            name.into_owned()
        } else {
            format!("{name} = (no value)")
        };
    };
    let unit = attribute.unit().map(|unit| format!(" {}", safe(unit))).unwrap_or_default();
    let remark = match (role, attribute.value()) {
        (Some(_), _) => "  (role requirement)",
        (None, None) => "  (default)",
        (None, Some(_)) => "",
    };
    format!("{name} = {}{unit}{remark}", safe(&mask_passwords(value.to_owned())))
}

fn file_lines(object: &TreeObject, out: &Console) -> Vec<Line> {
    object.distinct_files().map(|file| (object.depth() + 1, file_text(file, out))).collect()
}

fn file_text(file: &ObjectFile, out: &Console) -> String {
    let remark = safe(&file_remark(file)).into_owned();
    let remark = match file_status(file) {
        Status::Inside => remark,
        Status::Outside => out.paint(Tone::Warning, remark),
        _ => out.paint(Tone::Error, remark),
    };
    format!("{}  ({remark})", safe(&file.path()))
}
