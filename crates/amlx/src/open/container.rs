//! A container, open for listing and reading.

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

/// A container, open for listing and reading.
///
/// Opening reads the directory and the package XML only, so roles are those that the container
/// declares. A plain ZIP archive declares none and is scanned. A [`Project`](crate::Project) goes by content.
#[derive(Debug)]
pub struct Container {
    package: Arc<Package>,
    parts: Vec<Part>,
    names: Names,
}

impl Container {
    /// Opens a container, or a folder that one was unpacked to, with the default limits.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, Limits::default())
    }

    /// Opens a container, or a folder that one was unpacked to.
    pub fn open_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self> {
        Self::read_with(path.as_ref(), &ReadOptions::default().limits(limits))
    }

    /// Opens a container from any input.
    pub fn read_with(input: impl Into<Input>, options: &ReadOptions) -> Result<Self> {
        Self::from_package(open_package(&input.into(), options)?, options)
    }

    /// Opens a container from any reader.
    pub fn from_reader(reader: impl Read + Seek + Send + 'static, limits: Limits) -> Result<Self> {
        Self::from_package(
            Package::from_reader(reader, limits)?,
            &ReadOptions::default().limits(limits),
        )
    }

    fn from_package(package: Package, options: &ReadOptions) -> Result<Self> {
        let package = Arc::new(package);
        let roles = if has_package_xml(&package) {
            as_declared(&package)
        } else {
            let scanned = Loader::from_package(
                package.clone(),
                &options.without_maps(),
                Reading::REFERENCES,
            )?;
            scanned.graph().nodes().iter().map(|node| node.role).collect()
        };
        let (mut parts, mut names) = (Vec::with_capacity(roles.len()), Names::default());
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

    /// The parts in stored order, without the content types and the relationships parts.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The same [parts](Self::parts) with their versions and source tools, for which all are read.
    pub fn scan(&self, options: &ReadOptions) -> Result<Vec<Part>> {
        let loader = Loader::from_package(
            self.package.clone(),
            &options.without_maps(),
            Reading::REFERENCES,
        )?;
        Ok(loader.graph().nodes().iter().map(|node| node.describe(true)).collect())
    }

    /// The root documents. A container of libraries has none.
    pub fn roots(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| part.role() == Role::Root)
    }

    /// The name that a person means by `text`, escaped or not, with or without the leading slash.
    /// Unlike [`parts`](Self::parts), it also knows the package XML.
    pub fn find(&self, text: &str) -> Option<&PartName> {
        self.names.find_typed(text).map(|id| self.parts[id].name()).or_else(|| {
            let meant: Vec<PartName> = names_meant(text).collect();
            self.package.package_xml().map(opc::Part::name).find(|name| meant.contains(name))
        })
    }

    /// Where a `refURI` or any other reference in the part `from` leads.
    pub fn resolve(&self, from: &PartName, reference: &str) -> Target {
        let link = resolve(from, reference, |name, how| self.names.find(name, how));
        Target::new(reference, &link, |id| self.parts[id].name().clone())
    }

    /// A stream of a part's bytes. It fails at its end at the latest if size or CRC are wrong.
    pub fn read(&self, name: &PartName) -> Result<impl BufRead + Send + use<>> {
        Ok(self.package.read(name)?)
    }

    /// The package underneath, with its relationships and core properties.
    pub fn package(&self) -> &Package {
        &self.package
    }
}

fn as_declared(package: &Package) -> Vec<Role> {
    let declared = declared_roles(package);
    let role = |part: &opc::Part| {
        let related = declared.get(part.name()).and_then(|declared| declared.role());
        related.or_else(|| Role::from_media_type(part.content_type()?)).unwrap_or(Role::Other)
    };
    package.parts().iter().map(role).collect()
}
