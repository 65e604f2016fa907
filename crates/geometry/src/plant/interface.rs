//! The references from an object to geometry (IEC 62714-3, clause 7).

use amlx::{Attribute, Object, ObjectFile, Role};
use amlx_text::quoted;

use crate::Cause;
use crate::collada::Item;
use crate::files::{FileId, Files, Reason};

/// What a reference asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RefType {
    /// The file or the node is drawn at the object. Real files leave `refType` out, which is taken to mean this.
    Explicit,
    /// The object is a node that the geometry of an object above it draws.
    Implicit,
    /// `refType` is neither of the two words. It is drawn as if it were explicit.
    Unknown,
}

/// One reference from an object to geometry.
#[derive(Clone)]
pub(crate) struct GeometryUse<'p> {
    pub file: &'p ObjectFile,
    /// The attribute `refURI`. Another attribute may hold the reference too, and then this is `None`.
    pub ref_uri: Option<Attribute<'p>>,
    /// The attributes `refType` and `target`, if they have a value.
    pub ref_type_attribute: Option<Attribute<'p>>,
    pub target: Option<Attribute<'p>>,
}

impl GeometryUse<'_> {
    pub fn ref_type(&self) -> RefType {
        let value = self.ref_type_attribute.as_ref().and_then(Attribute::value_or_default);
        match value.map(|value| value.trim().to_ascii_lowercase()).as_deref() {
            None | Some("explicit") => RefType::Explicit,
            Some("implicit") => RefType::Implicit,
            Some(_) => RefType::Unknown,
        }
    }

    /// Returns the file and the element that the reference names. Without a fragment, that is the scene of the file.
    pub fn resolve(&self, files: &Files) -> Result<(FileId, Item), Reason> {
        let target = self.file.target();
        let name = target.part().ok_or_else(|| Reason::absent(self.file.value(), target))?;
        if self.file.role() != Some(Role::Collada) && !has_collada_name(self.file) {
            let text = format!(
                "{} is not a COLLADA file, and other formats are not drawn",
                quoted(&name.to_path())
            );
            return Err(Reason::new(Cause::Unsupported, text));
        }
        let file = files.require(name)?;
        match target.fragment() {
            Some(id) => Ok((file, files.item(file, id)?.clone())),
            None => files.scene_of(file).map(|(file, node)| (file, Item::Node(node))),
        }
    }
}

fn has_collada_name(file: &ObjectFile) -> bool {
    file.path().to_ascii_lowercase().ends_with(".dae")
}

pub(super) fn is_collada(file: &ObjectFile) -> bool {
    file.role() == Some(Role::Collada) || has_collada_name(file)
}

fn is_collada_interface(interface: Object) -> bool {
    let line = std::iter::once(interface).chain(interface.bases());
    line.filter_map(Object::class)
        .any(|class| class.name().eq_ignore_ascii_case("COLLADAInterface"))
}

/// Returns the references of an object to geometry, its own and those of its classes and its master.
///
/// An interface replaces a farther one of the same name, but only if it names a file itself.
pub(crate) fn uses_of<'p>(object: Object<'p>) -> amlx::Result<Vec<GeometryUse<'p>>> {
    let mut uses: Vec<GeometryUse> = Vec::new();
    if object.files().next().is_none() {
        return Ok(uses);
    }
    let mut nearer: Vec<Object> = Vec::new();
    for holder in std::iter::once(object).chain(object.bases()) {
        let own: Vec<Object> =
            holder.interfaces().filter(|interface| interface.parent() == Some(holder)).collect();
        for &interface in own.iter().filter(|interface| interface.files().next().is_some()) {
            let namesakes = || nearer.iter().filter(|other| other.name() == interface.name());
            if namesakes().any(|other| other.files().next().is_some()) {
                continue;
            }
            let with_value = |name: &str| {
                let attributes =
                    namesakes().chain([&interface]).filter_map(|holder| holder.attribute(name));
                attributes.into_iter().find(|attribute| attribute.value_or_default().is_some())
            };
            for file in
                interface.files().filter(|file| is_collada(file) || is_collada_interface(interface))
            {
                let ref_uri = interface.attribute("refURI");
                uses.push(GeometryUse {
                    file,
                    ref_uri,
                    ref_type_attribute: with_value("refType"),
                    target: with_value("target"),
                });
            }
        }
        nearer.extend(own);
    }
    // Some tools put a `refURI` directly into the element, or into one of its attributes.
    if object.files().any(is_collada) {
        let attributes = object.all_attributes()?.into_iter().map(|nested| nested.attribute);
        for ref_uri in attributes.filter(|attribute| attribute.name() == "refURI") {
            let value = ref_uri.value_or_default().map(str::trim);
            let file = object.files().find(|file| is_collada(file) && Some(file.value()) == value);
            uses.extend(file.map(|file| GeometryUse {
                file,
                ref_uri: Some(ref_uri),
                ref_type_attribute: None,
                target: None,
            }));
        }
    }
    let mut seen = foldhash::HashSet::default();
    uses.retain(|used| {
        let point = used.target.as_ref().and_then(Attribute::value_or_default);
        seen.insert((
            used.file.path(),
            used.file.target().fragment(),
            used.ref_type() == RefType::Implicit,
            point,
        ))
    });
    Ok(uses)
}
