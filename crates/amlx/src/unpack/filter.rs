//! Decides whether the patterns and roles of a selection mean a file.
//!
//! For a file that is missing or outside, only its name and the way it is used can decide this.

use super::UnpackOptions;
use crate::model::role::has_usual_media_type;
use crate::naming::pattern::Patterns;
use crate::{PartName, ReferenceKind, Role};

/// The patterns and the roles of a selection. For both, `None` accepts every file and an empty list
/// accepts none.
pub(super) struct FileFilter<'a> {
    pub patterns: Option<Patterns>,
    roles: Option<&'a [Role]>,
}

impl<'a> FileFilter<'a> {
    pub fn of(options: &'a UnpackOptions) -> Self {
        Self {
            patterns: options.patterns.as_deref().map(Patterns::new),
            roles: options.roles.as_deref(),
        }
    }

    /// Returns whether the patterns accept a path.
    pub fn matches(&self, path: &str) -> bool {
        self.patterns.as_ref().is_none_or(|patterns| patterns.matches(path))
    }

    pub fn accepts_role(&self, role: Role) -> bool {
        self.roles.is_none_or(|roles| roles.contains(&role))
    }

    /// Returns whether the filter may mean a file whose content is not available.
    ///
    /// `known_roles` holds what relationships and references say about the file. If neither they
    /// nor the name of the file give a role, the file may have any role.
    pub fn may_select(&self, location: &str, known_roles: &[Option<Role>]) -> bool {
        let path = location.replace('\\', "/");
        let without_query = path.split('?').next().unwrap_or_default();
        let mut roles: Vec<Role> = known_roles.iter().flatten().copied().collect();
        roles.extend(roles_by_name(without_query));
        if roles.is_empty() {
            roles.extend(Role::ALL);
        }
        (self.matches(&path) || self.matches(without_query))
            && roles.into_iter().any(|role| self.accepts_role(role))
    }
}

/// Returns the role that a file must have if a reference of this kind names it.
pub(super) fn role_by_use(kind: ReferenceKind) -> Option<Role> {
    match kind {
        ReferenceKind::ExternalReference => Some(Role::Library),
        ReferenceKind::Image | ReferenceKind::SideFile => Some(Role::Content),
        _ => None,
    }
}

/// Returns the roles that a file with this name may have. An empty list means that the name says
/// nothing.
fn roles_by_name(path: &str) -> &'static [Role] {
    let Ok(name) = PartName::from_path(path.rsplit('/').next().unwrap_or(path)) else { return &[] };
    match name.extension().unwrap_or_default().to_ascii_lowercase().as_str() {
        "aml" => &[Role::Root, Role::Library],
        "dae" => &[Role::Collada],
        "xsd" => &[Role::CaexSchema, Role::ColladaSchema, Role::PlcopenSchema, Role::Content],
        "xml" => &[],
        _ => {
            if has_usual_media_type(&name) {
                &[Role::Content]
            } else {
                &[]
            }
        }
    }
}
