//! The plant, for the classes of `amlx._model`. Python knows each object by its number.
//!
//! Inheritance is resolved by the library. This file only turns the results into tuples.

use std::collections::{HashMap, HashSet};

use amlx::{
    Ancestry, Attribute, ClassRef, Input, LibraryKind, Link, LinkSide, Object, ObjectFile,
    ObjectKey, PartName, Project, Role, Status,
};
use pyo3::prelude::*;

use crate::container::PartStream;
use crate::error::{exception, usage};
use crate::options::Common;
use crate::streams::input;
use crate::wording::word;
use crate::work::run;

/// A project whose plant has been read.
#[pyclass(frozen, module = "amlx._native")]
pub struct Plant {
    project: Project,
    /// The key of each object, by its number.
    keys: Vec<ObjectKey>,
    numbers: HashMap<ObjectKey, usize>,
}

/// The fields of one object.
#[derive(IntoPyObject)]
struct ObjectRow {
    kind: &'static str,
    library_kind: Option<&'static str>,
    name: String,
    id: Option<String>,
    path: String,
    description: Option<String>,
    part: String,
    place: String,
    parent: Option<usize>,
    master: Option<usize>,
    class_ref: Option<ClassRow>,
    ancestry: AncestryRow,
    unknown_classes: Vec<String>,
}

/// The fields of one attribute.
#[derive(IntoPyObject)]
struct AttributeRow {
    name: String,
    value: Option<String>,
    default: Option<String>,
    unit: Option<String>,
    data_type: Option<String>,
    type_path: Option<String>,
    description: Option<String>,
    inherited_from: Option<usize>,
    value_inherited_from: Option<usize>,
    ancestry: AncestryRow,
}

/// The fields of one file of an object.
#[derive(IntoPyObject)]
struct FileRow {
    value: String,
    path: String,
    status: &'static str,
    role: Option<&'static str>,
    target: Option<String>,
    expected: Option<String>,
    fragment: Option<String>,
    inherited_from: Option<String>,
    lacks: Option<String>,
    damaged: bool,
    needs_outside: Option<String>,
}

/// The columns that every table has.
#[derive(IntoPyObject)]
struct TableRow {
    path: String,
    name: String,
    id: Option<String>,
    kind: &'static str,
    class: Option<String>,
    roles: Vec<String>,
    files: Vec<String>,
    /// Those of the files that are missing or cannot be used, or that need such a file.
    missing_files: Vec<String>,
    ancestry: &'static str,
    unknown_classes: Vec<String>,
}

/// The state, and the path of the unknown class.
type AncestryRow = (&'static str, Option<String>);
/// The path, the name, the class, and the object that a role is inherited from.
type ClassRow = (String, String, Option<usize>, Option<usize>);
/// The text, the owner and the interface.
type SideRow = (String, Option<usize>, Option<usize>);
/// The link as an object, and its two sides.
type LinkRow = (usize, [SideRow; 2]);

#[pymethods]
impl Plant {
    #[new]
    fn new(source: &Bound<PyAny>, allow_damaged: bool, common: Common) -> PyResult<Self> {
        Self::read(source.py(), input(source, &common.limits()?)?, allow_damaged, &common)
    }

    /// Returns the objects of one of the lists of a plant.
    fn numbers(&self, name: &str) -> PyResult<Vec<usize>> {
        let plant = self.plant()?;
        match name {
            "objects" => Ok(self.numbers_of(plant.objects())),
            "hierarchies" => Ok(self.numbers_of(plant.hierarchies())),
            "libraries" => Ok(self.numbers_of(plant.libraries())),
            "classes" => Ok(self.numbers_of(plant.classes())),
            _ => Err(usage(format!("a plant has no list {name:?}"))),
        }
    }

    /// Returns the objects of one of the lists of an object.
    fn related(&self, number: usize, name: &str) -> PyResult<Vec<usize>> {
        self.with_object(number, |object| match name {
            "children" => Ok(self.numbers_of(object.children())),
            "bases" => Ok(self.numbers_of(object.bases())),
            "interfaces" => Ok(self.numbers_of(object.interfaces())),
            _ => Err(usage(format!("an object has no list {name:?}"))),
        })?
    }

    /// Returns the number of the object, or else the reason why `text` names no single object.
    fn find(&self, py: Python, text: &str) -> PyResult<(Option<usize>, String)> {
        let plant = self.plant()?;
        let found = py.detach(|| match plant.by_id(text) {
            Some(object) => Ok(object),
            None => plant.find(text),
        });
        Ok(match found {
            Ok(object) => (Some(self.number_of(object)), String::new()),
            Err(error) => (None, error.advice().worded(word)),
        })
    }

    /// Returns the path and the reason of each file that was not looked at.
    fn not_seen(&self) -> PyResult<Vec<(String, String)>> {
        let files = self.plant()?.not_seen();
        Ok(files.iter().map(|file| (file.path().to_owned(), file.reason().worded(word))).collect())
    }

    fn describe(&self, number: usize) -> PyResult<ObjectRow> {
        self.with_object(number, |object| ObjectRow {
            kind: object.kind().name(),
            library_kind: object.library_kind().map(LibraryKind::name),
            name: object.name().to_owned(),
            id: owned(object.id()),
            path: object.path(),
            description: owned(object.description()),
            part: object.part().to_string(),
            place: object.place(),
            parent: self.optional_number(object.parent()),
            master: self.optional_number(object.master()),
            class_ref: object.class().map(|class| self.class_row(class)),
            ancestry: ancestry_row(object.ancestry()),
            unknown_classes: object.unknown_classes().to_vec(),
        })
    }

    fn roles(&self, number: usize) -> PyResult<Vec<ClassRow>> {
        self.with_object(number, |object| object.roles().map(|role| self.class_row(role)).collect())
    }

    /// Returns the links of an object, or with `None` all links of the plant.
    fn links(&self, number: Option<usize>) -> PyResult<Vec<LinkRow>> {
        let Some(number) = number else {
            return Ok(self.plant()?.links().map(|link| self.link_row(link)).collect());
        };
        self.with_object(number, |object| object.links().map(|link| self.link_row(link)).collect())
    }

    fn files(&self, number: usize) -> PyResult<Vec<FileRow>> {
        self.with_object(number, |object| object.files().map(file_row).collect())
    }

    /// Returns the attributes of an object, or those within one of its attributes. `indexes` leads down
    /// to that attribute.
    fn attributes(&self, number: usize, indexes: Vec<usize>) -> PyResult<Vec<AttributeRow>> {
        self.with_object(number, |object| {
            let mut attributes: Vec<Attribute> = object.attributes().collect();
            for index in indexes {
                attributes = match attributes.get(index) {
                    Some(outer) => outer.attributes().collect(),
                    None => Vec::new(),
                };
            }
            attributes.iter().map(|attribute| self.attribute_row(attribute)).collect()
        })
    }

    /// Returns a row for each hierarchy and element, with the values of the attributes at `paths`.
    fn rows(
        &self,
        py: Python,
        paths: Vec<String>,
    ) -> PyResult<Vec<(TableRow, Vec<Option<String>>)>> {
        let plant = self.plant()?;
        let row = |object: Object| {
            let value = |path: &String| owned(object.attribute(path)?.value_or_default());
            (table_row(object), paths.iter().map(value).collect())
        };
        Ok(py.detach(|| plant.objects().map(row).collect()))
    }

    fn open(&self, py: Python, part: &str) -> PyResult<PartStream> {
        py.detach(|| self.project.read(part)).map(PartStream::new).map_err(exception)
    }
}

impl Plant {
    /// A plant that is cut short would pass for a whole one, so damage is an error unless it is allowed.
    pub fn read(py: Python, input: Input, allow_damaged: bool, common: &Common) -> PyResult<Self> {
        run(py, common, |read| {
            let project = Project::open(input, &read)?;
            if !allow_damaged {
                project.require_fully_scanned()?;
            }
            let keys: Vec<ObjectKey> = project.plant()?.all_objects().map(Object::key).collect();
            let numbers = keys.iter().copied().zip(0..).collect();
            Ok(Self { project, keys, numbers })
        })
    }

    /// The project has read its plant already, so this reads no file.
    fn plant(&self) -> PyResult<amlx::Plant<'_>> {
        self.project.plant().map_err(exception)
    }

    fn with_object<T>(&self, number: usize, answer: impl FnOnce(Object) -> T) -> PyResult<T> {
        let plant = self.plant()?;
        let Some(object) = self.keys.get(number).and_then(|&key| plant.by_key(key)) else {
            return Err(usage(format!("the plant has no object {number}")));
        };
        Ok(answer(object))
    }

    fn number_of(&self, object: Object) -> usize {
        self.numbers[&object.key()]
    }

    fn optional_number(&self, object: Option<Object>) -> Option<usize> {
        object.map(|object| self.number_of(object))
    }

    fn numbers_of<'a>(&self, objects: impl Iterator<Item = Object<'a>>) -> Vec<usize> {
        objects.map(|object| self.number_of(object)).collect()
    }

    fn class_row(&self, class: ClassRef) -> ClassRow {
        (
            class.path().to_owned(),
            class.name().to_owned(),
            self.optional_number(class.object()),
            self.optional_number(class.inherited_from()),
        )
    }

    fn link_row(&self, link: Link) -> LinkRow {
        let side_row = |side: LinkSide| {
            let owner = self.optional_number(side.owner());
            (side.text().to_owned(), owner, self.optional_number(side.interface()))
        };
        (self.number_of(link.object()), link.sides().map(side_row))
    }

    fn attribute_row(&self, attribute: &Attribute) -> AttributeRow {
        AttributeRow {
            name: attribute.name().to_owned(),
            value: owned(attribute.value()),
            default: owned(attribute.default_value()),
            unit: owned(attribute.unit()),
            data_type: owned(attribute.data_type()),
            type_path: owned(attribute.type_path()),
            description: owned(attribute.description()),
            inherited_from: self.optional_number(attribute.inherited_from()),
            value_inherited_from: self.optional_number(attribute.value_inherited_from()),
            ancestry: ancestry_row(attribute.ancestry()),
        }
    }
}

fn owned(text: Option<&str>) -> Option<String> {
    text.map(str::to_owned)
}

fn ancestry_row(ancestry: Ancestry) -> AncestryRow {
    match ancestry {
        Ancestry::Unknown(path) => (ancestry.name(), Some(path.to_owned())),
        _ => (ancestry.name(), None),
    }
}

fn file_row(file: &ObjectFile) -> FileRow {
    FileRow {
        value: file.value().to_owned(),
        path: file.path(),
        status: file.status().name(),
        role: file.role().map(Role::name),
        target: file.part().map(PartName::to_string),
        expected: file.target().expected().map(PartName::to_string),
        fragment: owned(file.target().fragment()),
        inherited_from: owned(file.inherited_from()),
        lacks: file.lacks().map(PartName::to_string),
        damaged: file.is_damaged(),
        needs_outside: owned(file.needs_outside()),
    }
}

fn table_row(object: Object) -> TableRow {
    // An object has a file once for each fragment, and the table names the file only once.
    let mut seen = HashSet::new();
    let files: Vec<&ObjectFile> = object.files().filter(|file| seen.insert(file.path())).collect();
    let missing =
        files.iter().filter(|file| file.status() == Status::Missing || file.lacks().is_some());
    TableRow {
        path: object.path(),
        name: object.name().to_owned(),
        id: owned(object.id()),
        kind: object.kind().name(),
        class: owned(object.class().map(ClassRef::path)),
        roles: object.roles().map(|role| role.path().to_owned()).collect(),
        files: files.iter().map(|file| file.path()).collect(),
        missing_files: missing.map(|file| file.path()).collect(),
        ancestry: object.ancestry().name(),
        unknown_classes: object.unknown_classes().to_vec(),
    }
}
