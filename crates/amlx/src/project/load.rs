//! Where a project's first parts come from: a package, or loose files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use opc::internal::{Compressor, Findings, is_hidden, quoted, walk};
use opc::{Content, Package};

use super::disk::Disk;
use super::inputs::{base_for, is_archive, is_unpacked, locate, locate_in_folder, path_below};
use super::{ExternalTarget, Node, Project};
use crate::declared::{declared_roles, has_package_xml};
use crate::names::Names;
use crate::pattern::Patterns;
use crate::resolve::{Link, Outside, resolve};
use crate::scan::Depth;
use crate::{Error, Finding, PartName, ReadOptions, Result, Role, rules};

/// What to do with each part as it is read.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub depth: Depth,
    /// Compresses the very bytes that are scanned, so that a file that changes meanwhile cannot give
    /// a container that contradicts itself.
    pub compressor: Option<&'a Compressor>,
}

impl Reading<'_> {
    pub const REFERENCES: Self = Self { depth: Depth::References, compressor: None };
}

/// Which loose files to start from.
#[derive(Default)]
pub(crate) struct Loose<'a> {
    pub inputs: &'a [PathBuf],
    pub include: Patterns,
    pub exclude: Patterns,
    /// Never packed into itself.
    pub output: Option<&'a Path>,
}

/// The one folder that holds all of a plain archive, as in `/project/`. Finder's side files aside.
pub(crate) fn wrapping_folder(package: &Package) -> Option<String> {
    let names =
        package.parts().iter().chain(package.package_xml()).map(|part| part.name().as_str());
    let mut names = names.filter(|name| !name.starts_with("/__MACOSX/"));
    let first = names.next()?;
    let folder = &first[..first[1..].find('/')? + 2];
    (!has_package_xml(package) && names.all(|name| name.starts_with(folder)))
        .then(|| folder.to_owned())
}

impl Project {
    fn empty(path: &Path, disk: Disk, options: &ReadOptions) -> Self {
        Self {
            path: path.to_owned(),
            package: None,
            nodes: Vec::new(),
            names: Names::default(),
            external_targets: Vec::new(),
            findings: Findings::new(&options.limits),
            options: options.clone(),
            is_rearranged: false,
            disk,
            unscanned: Vec::new(),
            total_size: 0,
            references: 0.into(),
        }
    }

    pub(crate) fn load(path: &Path, options: &ReadOptions, reading: Reading) -> Result<Self> {
        if !is_archive(path)? {
            return Self::from_files(
                Loose { inputs: &[path.to_owned()], ..Loose::default() },
                options,
                reading,
            );
        }
        Self::from_archive(path, &options.without_maps(), reading)
    }

    /// Looks into a wrapping folder if a whole package lies there.
    pub(crate) fn from_archive(
        path: &Path,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        let outer = Package::open_with(path, options.limits)?;
        let folder = wrapping_folder(&outer);
        let inner = folder
            .as_ref()
            .and_then(|folder| outer.below(folder))
            .transpose()?
            .filter(has_package_xml);
        let wrapper = folder.filter(|_| inner.is_some());
        let mut project =
            Self::from_package(path, Arc::new(inner.unwrap_or(outer)), options, reading)?;
        if let Some(folder) = wrapper {
            let message = format!("the whole package lies in the folder {}", quoted(&folder));
            project.findings.push(Finding::new(rules::WRAPPING_FOLDER, message).fixable(true));
        }
        Ok(project)
    }

    pub(crate) fn from_package(
        path: &Path,
        package: Arc<Package>,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        let mut project = Self::empty(path, Disk::default(), options);
        project.take_parts(&package)?;
        project.package = Some(package);
        project.finish_loading(reading)
    }

    /// The roles in an archive that declares none.
    pub(crate) fn roles_in(package: &Package, options: &ReadOptions) -> Result<Vec<Role>> {
        let mut project = Self::empty(Path::new(""), Disk::default(), options);
        project.take_parts(package)?;
        Ok(project
            .finish_loading(Reading::REFERENCES)?
            .nodes
            .iter()
            .map(|node| node.role)
            .collect())
    }

    pub(crate) fn from_files(
        loose: Loose,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        let Loose { inputs, include, exclude, output } = loose;
        let first = inputs.first().ok_or_else(|| Error::Usage("there is no input".to_owned()))?;
        let unpacked = inputs.iter().find(|input| is_unpacked(input));
        if let Some(folder) = unpacked.filter(|_| inputs.len() > 1) {
            return Err(Error::Usage(format!(
                "{} is an unpacked package and must be the only input",
                folder.display()
            )));
        }
        let located = inputs.iter().map(|input| locate(input)).collect::<Result<Vec<_>>>()?;
        let base = base_for(&located, options.base.as_deref().filter(|_| unpacked.is_none()))?;
        let output = output.and_then(|output| locate_in_folder(output).ok());
        let mut project = Self::empty(first, Disk::new(base.clone(), exclude, output), options);
        match unpacked {
            Some(folder) => project.take_unpacked(folder, &base)?,
            None => located.iter().try_for_each(|input| project.take_input(input, &base))?,
        }
        if !include.is_empty() {
            project.take_folder(&base, &base, Some(&include))?;
            include.require_matches(project.nodes.iter().map(|node| &node.name))?;
        }
        let project = project.finish_loading(reading)?;
        match project.disk.is_output_needed {
            true => Err(Error::Usage(
                "the output is a file that the project needs; choose another name".to_owned(),
            )),
            false => Ok(project),
        }
    }

    fn finish_loading(mut self, reading: Reading) -> Result<Self> {
        let names = self.nodes.iter().map(|node| &node.name);
        self.disk.mount_maps(&self.options.maps, names)?;
        for index in 0..self.external_targets.len() {
            let (part, value) = (
                self.external_targets[index].part.clone(),
                self.external_targets[index].value.clone(),
            );
            if let Some(link) = self.follow_map(&part, &value)? {
                self.external_targets[index].link = link;
            }
        }
        self.explore(reading)?;
        self.assign_roles();
        Ok(self)
    }

    fn take_parts(&mut self, package: &Package) -> Result<()> {
        package.enforce_limits()?;
        let declared = declared_roles(package);
        self.nodes.reserve(package.parts().len());
        for part in package.parts() {
            self.insert(Node {
                content_type: part.content_type().cloned(),
                declared: declared.get(part.name()).copied().unwrap_or_default(),
                is_new: false,
                ..Node::new(part.name().clone(), part.content().clone())
            })?;
        }
        for (source, one) in package.all_relationships().filter(|(_, one)| one.is_external()) {
            if let Some(position) = one
                .position()
                .filter(|_| Role::from_relationship_type(one.relationship_type()).is_some())
            {
                let (part, value) = (PartName::relationships_of(source), one.target().to_owned());
                // Even a relative one starts from where the container lies, not from within it.
                let outside = match resolve(&part, &value, |_, _| None::<((), _)>) {
                    Link::Outside(Outside::Url) => Outside::Url,
                    _ => Outside::Machine,
                };
                self.external_targets.push(ExternalTarget {
                    part,
                    position,
                    value,
                    link: Link::Outside(outside),
                });
            }
        }
        Ok(())
    }

    fn take_unpacked(&mut self, folder: &Path, base: &Path) -> Result<()> {
        let package = Package::open_with(folder, self.options.limits)?;
        self.take_parts(&package)?;
        for (id, part) in package.parts().iter().enumerate() {
            if self.disk.leaves_out(part.item_name(), &base.join(part.item_name())) {
                self.remove(id);
            }
        }
        self.package = Some(Arc::new(package));
        Ok(())
    }

    fn take_input(&mut self, input: &Path, base: &Path) -> Result<()> {
        if input.is_dir() {
            return self.take_folder(input, base, None);
        }
        let real = input.canonicalize().map_err(opc::Error::reading(input))?;
        if !real.starts_with(base) || !real.is_file() {
            return Err(Error::Usage(format!(
                "{} is not a regular file within the base; pass a --base that holds its target",
                input.display()
            )));
        }
        let id = self.take_file(
            PartName::from_path(&path_below(base, input)?)?,
            Content::from_file(input)?,
        )?;
        self.nodes[id].is_input = true;
        Ok(())
    }

    /// Takes all but hidden files, or just those that `only` matches.
    fn take_folder(&mut self, folder: &Path, base: &Path, only: Option<&Patterns>) -> Result<()> {
        let prefix = if folder == base { String::new() } else { path_below(base, folder)? + "/" };
        let sees_hidden = only.is_some_and(|only| only.asks_for_hidden(None));
        let wanted = |path: &str| {
            (sees_hidden || !is_hidden(path))
                && !self.disk.leaves_out(&format!("{prefix}{path}"), &folder.join(path))
        };
        let listing = walk(folder, base, &self.options.limits, wanted)?;
        let is_chosen = |path: &str| {
            only.is_none_or(|only| {
                if is_hidden(path) { only.asks_for_hidden(Some(path)) } else { only.matches(path) }
            })
        };
        listing
            .skipped
            .iter()
            .filter(|skipped| is_chosen(&skipped.path))
            .for_each(|skipped| self.findings.push(skipped.finding()));
        for file in listing.files.into_iter().filter(|file| is_chosen(&file.name.to_path())) {
            let name = if prefix.is_empty() {
                file.name
            } else {
                PartName::from_path(&format!("{prefix}{}", file.name.to_path()))?
            };
            if self.package.is_none() || !name.is_package_xml() {
                self.take_file(name, Content::from_listed_file(file.path, file.size))?;
            }
        }
        Ok(())
    }
}
