//! Opens a container for a quick listing, without scanning its parts.

use std::io::{BufRead, Read, Seek};
use std::path::Path;
use std::sync::Arc;

use opc::Package;

use crate::graph::{declared_roles, has_package_xml};
use crate::load::{Loader, Reading, open_package};
use crate::naming::names::Names;
use crate::naming::pattern::names_meant;
use crate::naming::resolve::resolve;
use crate::{Input, Limits, Part, PartName, ReadOptions, Result, Role, Target};

/// A container, open for a quick listing. For references, the plant or loose files, use a
/// [`Project`](crate::Project).
///
/// Opening reads only the directory and the package XML, so the roles are those that the container
/// declares. A plain ZIP archive declares none, and is scanned. In a project, roles go by content.
///
/// ```
/// use amlx::{Buffer, Container, Input};
///
/// let buffer = Buffer::default();
/// let files = Input::files([("plant.aml", "<CAEXFile/>")]);
/// let _ = amlx::pack([files], buffer.clone(), &Default::default())?;
///
/// let container = Container::read_with(Input::bytes("plant.amlx", buffer.take()), &Default::default())?;
/// assert_eq!(container.parts()[0].name().as_str(), "/plant.aml");
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug)]
pub struct Container {
    package: Arc<Package>,
    parts: Vec<Part>,
    names: Names,
}

impl Container {
    /// Opens a container, or a folder that one was unpacked to, with the default limits.
    ///
    /// # Errors
    ///
    /// Fails if the path cannot be read, is no readable archive, or is past a limit.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, Limits::default())
    }

    /// Opens a container, or a folder that one was unpacked to.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does.
    pub fn open_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self> {
        Self::read_with(path.as_ref(), &ReadOptions::default().limits(limits))
    }

    /// Opens a container from any input.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does.
    pub fn read_with(input: impl Into<Input>, options: &ReadOptions) -> Result<Self> {
        Self::from_package(open_package(&input.into(), options)?, options)
    }

    /// Opens a container from any reader.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does.
    pub fn from_reader(reader: impl Read + Seek + Send + 'static, limits: Limits) -> Result<Self> {
        Self::from_package(
            Package::from_reader(reader, limits)?,
            &ReadOptions::default().limits(limits),
        )
    }

    fn from_package(package: Package, options: &ReadOptions) -> Result<Self> {
        let package = Arc::new(package);
        let roles = if has_package_xml(&package) {
            roles_as_declared(&package)
        } else {
            let scanned = Loader::from_package(
                package.clone(),
                &options.without_maps(),
                Reading::REFERENCES,
            )?;
            scanned.graph().nodes().iter().map(|node| node.role).collect()
        };
        let mut parts = Vec::with_capacity(roles.len());
        let mut names = Names::default();
        for (part, role) in package.parts().iter().zip(roles) {
            names.insert(part.name(), parts.len());
            parts.push(Part::new(
                part.name().clone(),
                role,
                part.content_type().cloned(),
                part.content(),
            ));
        }
        Ok(Self { package, parts, names })
    }

    /// Returns the parts in stored order, without the content types and the relationships parts.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Returns the [parts](Self::parts) with their versions and source tools. This reads all parts.
    ///
    /// # Errors
    ///
    /// Fails if the container cannot be read, is past a limit, or if the work is cancelled.
    pub fn scan(&self, options: &ReadOptions) -> Result<Vec<Part>> {
        let loader = Loader::from_package(
            self.package.clone(),
            &options.without_maps(),
            Reading::REFERENCES,
        )?;
        Ok(loader.graph().nodes().iter().map(|node| node.describe(true)).collect())
    }

    /// Returns the root documents. A container of libraries has none.
    pub fn roots(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| part.role() == Role::Root)
    }

    /// Returns the name that a person means by `text`, escaped or not, with or without the leading slash.
    /// Unlike [`parts`](Self::parts), this also finds the package XML.
    pub fn find(&self, text: &str) -> Option<&PartName> {
        if let Some(id) = self.names.find_typed(text) {
            return Some(self.parts[id].name());
        }
        let meant: Vec<PartName> = names_meant(text).collect();
        self.package.package_xml().map(opc::Part::name).find(|name| meant.contains(name))
    }

    /// Returns where a `refURI` or any other reference in the part `from` leads.
    pub fn resolve(&self, from: &PartName, reference: &str) -> Target {
        let link = resolve(from, reference, |name, how| self.names.find(name, how));
        Target::new(reference, &link, |id| self.parts[id].name().clone())
    }

    /// Returns a stream of a part's bytes. If the size or the CRC is wrong, the stream fails, at its end at the latest.
    ///
    /// # Errors
    ///
    /// Fails if the part is missing, cannot be read, or is past a limit.
    pub fn read(&self, name: &PartName) -> Result<impl BufRead + Send + use<>> {
        Ok(self.package.read(name)?)
    }

    /// Returns the package underneath, with its relationships and core properties.
    pub fn package(&self) -> &Package {
        &self.package
    }
}

/// Returns the role that a relationship or the content type gives each part.
fn roles_as_declared(package: &Package) -> Vec<Role> {
    let declared = declared_roles(package);
    let role = |part: &opc::Part| {
        let related = declared.get(part.name()).and_then(|declared| declared.role());
        related.or_else(|| Role::from_media_type(part.content_type()?)).unwrap_or(Role::Other)
    };
    package.parts().iter().map(role).collect()
}
