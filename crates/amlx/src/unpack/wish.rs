//! Whether patterns and roles mean a file. Of one that is not there, only its name and its uses tell.

use super::UnpackOptions;
use crate::model::role::has_usual_media_type;
use crate::naming::pattern::Patterns;
use crate::{PartName, ReferenceKind, Role};

pub(super) struct Wish<'a> {
    /// `None` does not narrow the selection down, and an empty list selects nothing.
    pub patterns: Option<Patterns>,
    roles: Option<&'a [Role]>,
}

impl<'a> Wish<'a> {
    pub fn of(options: &'a UnpackOptions) -> Self {
        Self {
            patterns: options.patterns.as_deref().map(Patterns::new),
            roles: options.roles.as_deref(),
        }
    }

    pub fn matches(&self, path: &str) -> bool {
        self.patterns.as_ref().is_none_or(|patterns| patterns.matches(path))
    }

    pub fn has(&self, role: Role) -> bool {
        self.roles.is_none_or(|roles| roles.contains(&role))
    }

    /// A file without content may have had any role, unless its name or what is `told` of it says one.
    pub fn may_mean(&self, location: &str, told: impl IntoIterator<Item = Role>) -> bool {
        let path = location.replace('\\', "/");
        let without_query = path.split('?').next().unwrap_or_default();
        let mut roles: Vec<Role> = told.into_iter().collect();
        roles.extend(roles_by_name(without_query));
        if roles.is_empty() {
            roles.extend(Role::ALL);
        }
        (self.matches(&path) || self.matches(without_query))
            && roles.into_iter().any(|role| self.has(role))
    }
}

pub(super) fn role_by_use(kind: ReferenceKind) -> Option<Role> {
    match kind {
        ReferenceKind::ExternalReference => Some(Role::Library),
        ReferenceKind::Image | ReferenceKind::SideFile => Some(Role::Content),
        _ => None,
    }
}

fn roles_by_name(path: &str) -> &'static [Role] {
    let Ok(name) = PartName::from_path(path.rsplit('/').next().unwrap_or(path)) else { return &[] };
    match name.extension().unwrap_or_default().to_ascii_lowercase().as_str() {
        "aml" => &[Role::Root, Role::Library],
        "dae" => &[Role::Collada],
        "xsd" => &[Role::CaexSchema, Role::ColladaSchema, Role::PlcopenSchema, Role::Content],
        "xml" => &[],
        _ if has_usual_media_type(&name) => &[Role::Content],
        _ => &[],
    }
}
