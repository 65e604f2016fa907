//! A plant as a list of rows, with its classes and interfaces on request. `amlx tree` shows it.

use super::{Attribute, Object, ObjectKind, Plant};
use crate::model::notice::listed;
use crate::plant::tree::count_below;
use crate::source::setters;
use crate::{Error, Limit, Limits, Notice, Result, TreeFilter, TreeObject};

/// Attributes are nested no deeper than this. Types that hold each other could go on without end.
const DEEPEST_ATTRIBUTE: usize = 64;

/// What an [`Outline`] holds. The default is the hierarchies and their elements.
#[derive(Debug, Clone, Default)]
pub struct OutlineOptions {
    classes: bool,
    interfaces: bool,
    filter: TreeFilter,
    class_names: Vec<String>,
}

impl OutlineOptions {
    setters! {
        /// Adds the libraries, their classes, and the elements in these.
        set classes(classes: bool);
        /// Adds the interfaces of each object, its own and those that it inherits.
        set interfaces(interfaces: bool);
        /// Leaves out objects by their depth or their files. An interface goes with its object.
        set filter(filter: TreeFilter);
        /// Leaves out the objects that do not derive from a class or have a role of this name. The objects
        /// above the others stay, and are no [matches](OutlineRow::is_match).
        push of_class, of_classes(class_names: impl Into<String>);
    }
}

/// Objects of a plant, each before the objects below it. [`Plant::outline`] gives it.
#[derive(Debug)]
pub struct Outline<'a> {
    rows: Vec<OutlineRow<'a>>,
    notices: Vec<Notice>,
}

/// One object of an [`Outline`].
#[derive(Debug)]
pub struct OutlineRow<'a> {
    summary: TreeObject,
    object: Object<'a>,
    /// For an interface, the element or class that has it.
    owner: Option<Object<'a>>,
    is_match: bool,
}

impl Plant<'_> {
    /// Lists the objects that the options ask for.
    ///
    /// ```
    /// let document = r#"<CAEXFile><InstanceHierarchy Name="Hall"><InternalElement Name="Valve">
    ///   <ExternalInterface Name="Open" RefBaseClassPath="Signals/DigitalOutput"/>
    /// </InternalElement></InstanceHierarchy></CAEXFile>"#;
    /// let project = amlx::Project::open(amlx::Input::bytes("plant.aml", document), &Default::default())?;
    /// let plant = project.plant()?;
    ///
    /// let outline = plant.outline(&amlx::OutlineOptions::default().interfaces(true).of_class("DigitalOutput"))?;
    /// let signals: Vec<&str> = outline.matches().map(|row| row.summary().path()).collect();
    /// assert_eq!(signals, ["Hall/Valve/Open"]);
    /// # Ok::<(), amlx::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a class is asked for that no object has, or if there are more rows than [`Limit::References`].
    pub fn outline(&self, options: &OutlineOptions) -> Result<Outline<'_>> {
        let mut objects: Vec<Object> = self.objects().collect();
        let libraries = if options.classes { self.libraries().collect() } else { Vec::new() };
        let mut pending: Vec<Object> = libraries.into_iter().rev().collect();
        while let Some(object) = pending.pop() {
            objects.push(object);
            pending.extend(object.children().collect::<Vec<_>>().into_iter().rev());
        }
        let mut summaries: Vec<TreeObject> =
            objects.iter().map(|&object| summary_of(object)).collect();
        count_below(&mut summaries);

        let mut rows = Vec::new();
        for (object, summary) in objects.into_iter().zip(summaries) {
            if options.filter.lets_through(&summary) {
                rows.push(OutlineRow { summary, object, owner: None, is_match: true });
                if options.interfaces {
                    add_interfaces(&mut rows);
                }
                self.limits().enforce(Limit::References, rows.len() as u64, || {
                    "the list of objects".to_owned()
                })?;
            }
        }
        let notices = what_rows_lack(&rows);
        keep_matches(&mut rows, options)?;
        Ok(Outline { rows, notices })
    }

    fn limits(&self) -> &Limits {
        self.model.graph.limits()
    }
}

fn summary_of(object: Object) -> TreeObject {
    let files = object.plant.stored.files.get(&object.inner.key());
    TreeObject::new(object.inner, files.cloned().unwrap_or_default())
}

/// Adds the interfaces of the last row, each with the interfaces that stand within it.
fn add_interfaces(rows: &mut Vec<OutlineRow<'_>>) {
    let first = rows.len() - 1;
    let owner = rows[first].object;
    let mut pending: Vec<(Object, usize)> =
        owner.interfaces().map(|interface| (interface, first)).collect();
    pending.reverse();
    while let Some((interface, above)) = pending.pop() {
        let summary = summary_of(interface)
            .below_owner(&rows[above].summary, &interface.inner.element.step());
        rows.push(OutlineRow { summary, object: interface, owner: Some(owner), is_match: true });
        let nested: Vec<Object> =
            interface.interfaces().filter(|inner| inner.parent() == Some(interface)).collect();
        pending.extend(nested.into_iter().rev().map(|inner| (inner, rows.len() - 1)));
    }
}

/// Tells why a list that is made of these rows may not be complete.
fn what_rows_lack(rows: &[OutlineRow<'_>]) -> Vec<Notice> {
    let has_elements =
        |object: Object| object.children().any(|child| child.kind() == ObjectKind::Element);
    let is_of_unknown_class = |row: &&OutlineRow| !row.summary.unknown_classes().is_empty();
    let has_elements_only_in_class = |row: &&OutlineRow| {
        row.object.kind() == ObjectKind::Element
            && !has_elements(row.object)
            && row.object.bases().any(has_elements)
    };
    let notice = |fact: &str, concerned: Vec<&OutlineRow>| {
        let paths: Vec<String> =
            concerned.iter().map(|row| row.summary.path().to_owned()).collect();
        if paths.is_empty() {
            None
        } else {
            Some(Notice::warning(format!("{fact} {}", listed(&paths))))
        }
    };
    let unknown = notice(
        "inherited values, roles and interfaces may be missing, because a class is missing for",
        rows.iter().filter(is_of_unknown_class).collect(),
    );
    let folded = notice(
        "the elements that stand only in a class or a master are not listed below",
        rows.iter().filter(has_elements_only_in_class).collect(),
    );
    unknown.into_iter().chain(folded).collect()
}

/// Keeps the rows of the classes that are asked for, and the rows above them.
fn keep_matches(rows: &mut Vec<OutlineRow<'_>>, options: &OutlineOptions) -> Result<()> {
    let names = &options.class_names;
    if names.is_empty() {
        return Ok(());
    }
    let mut is_used = vec![false; names.len()];
    // Going backwards, a row is above a match if it is less deep than all rows since that match.
    let mut wanted_depth = 0;
    rows.reverse();
    rows.retain_mut(|row| {
        row.is_match = false;
        for (name, is_used) in names.iter().zip(&mut is_used) {
            if is_of_class(row.object, name) {
                row.is_match = true;
                *is_used = true;
            }
        }
        let is_kept = row.is_match || row.summary.depth() < wanted_depth;
        if is_kept {
            wanted_depth = row.summary.depth();
        }
        is_kept
    });
    rows.reverse();
    let Some(unused) = is_used.iter().position(|is_used| !is_used) else { return Ok(()) };
    let further = [(options.interfaces, "interfaces"), (options.classes, "classes")];
    let left_out: Vec<&str> =
        further.into_iter().filter(|(is_on, _)| !is_on).map(|(_, kind)| kind).collect();
    let hint = if left_out.is_empty() {
        String::new()
    } else {
        format!("; {} were not asked for", left_out.join(" and "))
    };
    Err(Error::Usage(format!(
        "no object that would be shown has the class or role {}{hint}",
        amlx_text::quoted(&names[unused])
    )))
}

/// Returns whether a class in the line of an object, or in that of one of its roles, has a name or ends in a path.
fn is_of_class(object: Object, name: &str) -> bool {
    let fits = |path: &str| {
        path.strip_suffix(name).is_some_and(|start| start.is_empty() || start.ends_with(['/', '@']))
    };
    let is_in_line = |first: Object| {
        std::iter::once(first).chain(first.bases()).any(|heir| {
            (heir.kind() == ObjectKind::Class && fits(&heir.path()))
                || heir.class().is_some_and(|class| fits(class.path()))
        })
    };
    is_in_line(object)
        || object.roles().any(|role| fits(role.path()) || role.object().is_some_and(is_in_line))
}

impl<'a> Outline<'a> {
    /// Returns all rows: first the hierarchies, and then the libraries.
    pub fn rows(&self) -> &[OutlineRow<'a>] {
        &self.rows
    }

    /// Returns warnings about objects that may have more than the rows tell, also if these objects are no matches.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Returns the rows that were asked for, without those that only lead to them.
    pub fn matches(&self) -> impl Iterator<Item = &OutlineRow<'a>> + Clone {
        self.rows.iter().filter(|row| row.is_match)
    }
}

impl<'a> OutlineRow<'a> {
    /// Returns the path, the depth, the files and the counts. An inherited interface has the path of its owner before its name.
    pub fn summary(&self) -> &TreeObject {
        &self.summary
    }

    /// Returns the object, for its attributes and roles.
    pub fn object(&self) -> Object<'a> {
        self.object
    }

    /// Returns false for a row that is only above an object of the [classes](OutlineOptions::of_class) that were asked for.
    pub fn is_match(&self) -> bool {
        self.is_match
    }

    /// For an interface, returns the name of each of its links, and the path of the interface at the other end.
    /// If that is not found, the path is the side as it is written, followed by `(not found)`.
    pub fn partners(&self) -> Vec<(&'a str, String)> {
        let Some(owner) = self.owner else { return Vec::new() };
        let mut partners = Vec::new();
        for link in self.object.links() {
            let [a, b] = link.sides();
            for (near, far) in [(a, b), (b, a)] {
                // An inherited interface also has the links of all other instances of its class.
                let is_own = near.owner().is_some_and(|holder| {
                    holder == owner || owner.bases().any(|base| base == holder)
                });
                if near.interface() == Some(self.object) && is_own {
                    let remark = if far.interface().is_some() { "" } else { " (not found)" };
                    partners.push((link.name(), far.path() + remark));
                }
            }
        }
        partners
    }
}

impl<'a> Object<'a> {
    /// Returns all attributes at any depth, each before those within it. Those of
    /// [role requirements](Self::role_attributes) come last.
    ///
    /// # Errors
    ///
    /// Fails if attribute types that hold each other give more attributes than [`Limit::References`], or nest them too deeply.
    pub fn all_attributes(self) -> Result<Vec<NestedAttribute<'a>>> {
        let mut pending: Vec<_> =
            self.attributes().map(|attribute| NestedAttribute::new(attribute, "", 0)).collect();
        for (role, attribute) in self.role_attributes() {
            pending.push(NestedAttribute {
                role: Some(role),
                ..NestedAttribute::new(attribute, "", 0)
            });
        }
        pending.reverse();
        let mut all = Vec::new();
        while let Some(outer) = pending.pop() {
            let first_inner = pending.len();
            pending.extend(
                outer
                    .attribute
                    .attributes()
                    .map(|inner| NestedAttribute::new(inner, &outer.path, outer.depth + 1)),
            );
            pending[first_inner..].reverse();
            let what = || format!("the list of attributes of {}", amlx_text::quoted(&self.path()));
            // Each attribute holds the definitions around it, so a deep one counts more.
            self.plant.limits().enforce(
                Limit::References,
                (all.len() * (1 + outer.depth)) as u64,
                what,
            )?;
            if outer.depth == DEEPEST_ATTRIBUTE {
                return Err(Error::Usage(format!(
                    "{} has more than {DEEPEST_ATTRIBUTE} levels",
                    what()
                )));
            }
            all.push(outer);
        }
        Ok(all)
    }
}

/// An attribute with its place among the attributes of its object. See [`Object::all_attributes`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NestedAttribute<'a> {
    /// The names down to the attribute, as in `Frame/x`.
    pub path: String,
    /// The number of attributes around it.
    pub depth: usize,
    /// The path of the role, if the attribute stands directly in a `RoleRequirements`.
    pub role: Option<&'a str>,
    /// The attribute itself.
    pub attribute: Attribute<'a>,
}

impl<'a> NestedAttribute<'a> {
    fn new(attribute: Attribute<'a>, outer: &str, depth: usize) -> Self {
        let separator = if depth == 0 { "" } else { "/" };
        Self {
            path: format!("{outer}{separator}{}", attribute.name()),
            depth,
            role: None,
            attribute,
        }
    }
}
