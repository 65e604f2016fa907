//! The first parts of a graph, from documents, folders or files in memory.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use amlx_fs::{clutter_in, is_hidden, is_litter, real_path};
use amlx_text::{Setting, advice};
use opc::Content;
use opc::folder::{Listed, Listing, Record};

use super::inputs::{base_for, document_name, is_unpacked, locate, path_below, spelt_base};
use super::{Loader, Reading};
use crate::graph::Origin;
use crate::naming::pattern::Patterns;
use crate::source::Source;
use crate::{Error, Input, NotSeen, Notice, PartName, ReadOptions, Result};

/// Which files to take beyond those that the inputs bring, and which to leave out.
#[derive(Default)]
pub(crate) struct FilePatterns {
    pub include: Patterns,
    pub exclude: Patterns,
}

/// Where files are listed from.
#[derive(Clone, Copy)]
enum Folder<'a> {
    /// At or below the base.
    OnDisk {
        folder: &'a Path,
        base: &'a Path,
    },
    InMemory(&'a [(String, Content)]),
}

impl Loader {
    pub fn from_loose(
        inputs: &[Input],
        selection: FilePatterns,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        inputs.iter().try_for_each(Input::require_distinct_paths)?;
        let unpacked = inputs.iter().find(|input| is_unpacked(input));
        if let Some(folder) = unpacked.filter(|_| inputs.len() > 1) {
            return Err(Error::Usage(format!(
                "{} is an unpacked package and must be the only input",
                folder.name().display()
            )));
        }
        if inputs.is_empty() {
            return Err(Error::Usage("there is no input".to_owned()));
        }
        let paths =
            inputs.iter().filter_map(Input::path).map(locate).collect::<Result<Vec<PathBuf>>>()?;
        let base = base_for(&paths, options.base.as_deref().filter(|_| unpacked.is_none()))?;

        let mut loader = Self::new(options, reading);
        loader.disk.base.clone_from(&base);
        for spelling in
            base.iter().cloned().chain(spelt_base(inputs, options.base.as_deref(), base.as_deref()))
        {
            loader.disk.maps.add_base(&spelling);
        }
        loader.disk.exclude = selection.exclude;
        loader.graph.surroundings_mut().folder.clone_from(&base);
        if let Some(folder) = unpacked {
            loader.take_unpacked(folder)?;
        } else if let Some(base) = &base {
            paths.iter().try_for_each(|path| loader.take_path(path, base))?;
        }
        let mut folders =
            Vec::from_iter(base.as_deref().map(|base| Folder::OnDisk { folder: base, base }));
        for input in inputs {
            match &input.0 {
                Source::Path(_) => {}
                Source::Content { name, content } => {
                    loader.take_named(document_name(name, content)?, content.clone())?;
                }
                Source::Files(files) => {
                    loader.disk.keep_at_hand(&Listing::of_files(files, |_| true).files);
                    folders.push(Folder::InMemory(files));
                    if unpacked.is_none() {
                        loader.take_folder(Folder::InMemory(files))?;
                    }
                }
            }
        }
        let first =
            loader.graph.nodes().first().filter(|node| inputs.len() == 1 && node.is_input());
        loader.graph.surroundings_mut().lone_input = first.map(|node| node.name.clone());
        loader.take_included(&folders, &selection.include)?;
        let mut loader = loader.finish_loading()?;
        for path in loader.clutter_left_out() {
            loader.pass_over(&path, NotSeen::CLUTTER);
        }
        for folder in loader.inner_packages.clone() {
            loader.pass_over(
                &format!("{folder}_rels/"),
                "it is the package XML of another unpacked package",
            );
        }
        Ok(loader)
    }

    fn pass_over(&mut self, path: &str, reason: &str) {
        self.graph.surroundings_mut().passed_over.push(NotSeen::new(path, reason));
    }

    /// Names what was left out: hidden files, litter, and the package XML of other packages.
    pub fn left_out(&self) -> Vec<Notice> {
        let left_out = self.clutter_left_out();
        let mut paths = self.graph.live().map(|(_, node)| node.name.to_path());
        let holds_parts = !left_out.is_empty()
            && paths.any(|path| clutter_in(&path).is_some_and(|folder| left_out.contains(folder)));
        let mut notices = Vec::from_iter(Notice::left_out(&Vec::from_iter(left_out), holds_parts));
        notices.extend(self.inner_packages.iter().map(|folder| Notice::inner_package(folder)));
        notices
    }

    fn clutter_left_out(&self) -> BTreeSet<String> {
        let is_taken = |path: &str| {
            PartName::from_path(path).is_ok_and(|name| self.graph.names().get(&name).is_some())
        };
        let mut left_out = BTreeSet::new();
        for path in &self.clutter {
            let inner_package = path.strip_suffix("_rels/.rels");
            if !is_taken(path)
                && !self.inner_packages.iter().any(|folder| inner_package == Some(folder))
                && !Record::is_our_own(path)
                && !self.disk.exclude.matches(path.trim_end_matches('/'))
            {
                left_out.insert(clutter_in(path).unwrap_or(path).to_owned());
            }
        }
        left_out
    }

    fn take_unpacked(&mut self, folder: &Input) -> Result<()> {
        let package = Arc::new(super::open_package(folder, &self.options)?);
        self.take_package(package.clone())?;
        self.clutter.extend_from_slice(package.left_out());
        self.inner_packages.extend_from_slice(package.inner_packages());
        for skipped in package.skipped() {
            self.pass_over(&skipped.path, skipped.reason());
        }
        for (id, part) in package.parts().iter().enumerate() {
            let is_earlier_output = !self.graph[id].declared.is_related
                && self.options.is_earlier_output(part.content());
            if is_earlier_output || self.disk.exclude.matches(part.item_name()) {
                self.graph.remove(id);
            }
        }
        Ok(())
    }

    fn take_path(&mut self, input: &Path, base: &Path) -> Result<()> {
        if input.is_dir() {
            return self.take_folder(Folder::OnDisk { folder: input, base });
        }
        let real = real_path(input).map_err(opc::Error::reading(input))?;
        if !real.starts_with(base) || !real.is_file() {
            let fact = format!("{} is not a regular file within the base; set ", input.display());
            return Err(Error::NeedsOption(advice![
                fact,
                Setting::Base,
                " to a folder that holds its target"
            ]));
        }
        self.take_named(PartName::from_path(&path_below(base, input)?)?, Content::from_file(input)?)
    }

    fn take_named(&mut self, name: PartName, content: Content) -> Result<()> {
        let id = self.take_file(name, content)?;
        self.graph[id].origin = Origin::Input;
        Ok(())
    }

    /// Takes all but clutter, unless that was unpacked here.
    fn take_folder(&mut self, folder: Folder) -> Result<()> {
        let record = match folder {
            Folder::OnDisk { folder, .. } => Record::of_folder(folder, &self.options.limits)?,
            Folder::InMemory(files) => Record::of_files(files, &self.options.limits)?,
        };
        let prefix = folder.prefix()?;
        let mut listing =
            self.list(folder, |path| clutter_in(path).is_none() || record.covers(path))?;
        let inner_packages = listing.leave_out_inner_package_xml(|_| false);
        self.inner_packages.extend(inner_packages.iter().map(|inner| format!("{prefix}{inner}")));
        self.clutter.extend(listing.unwanted.iter().map(|path| format!("{prefix}{path}")));
        for skipped in &listing.skipped {
            self.graph.findings_mut().push(skipped.finding());
            self.pass_over(&format!("{prefix}{}", skipped.path), skipped.reason());
        }
        for mut file in listing.files {
            // Samba and Wine show a name that starts with a dot as marked, too.
            let is_hidden = file.is_marked_hidden && !record.covers(&file.name.to_path());
            if !prefix.is_empty() {
                file.name = PartName::from_path(&format!("{prefix}{}", file.name.to_path()))?;
            }
            if is_hidden {
                self.clutter.push(file.name.to_path().into_owned());
            } else {
                self.take_listed(file)?;
            }
        }
        Ok(())
    }

    /// Takes what the patterns match. Clutter is matched only by a pattern that spells it out.
    fn take_included(&mut self, folders: &[Folder], include: &Patterns) -> Result<()> {
        if include.is_empty() {
            return Ok(());
        }
        let is_chosen = |path: &str| {
            if is_hidden(path) {
                include.spell_out(is_hidden, Some(path))
            } else if is_litter(path) {
                include.spell_out(is_litter, Some(path))
            } else {
                include.matches(path)
            }
        };
        let sees_hidden = include.spell_out(is_hidden, None);
        for &folder in folders {
            let mut listing = self.list(folder, |path| sees_hidden || !is_hidden(path))?;
            listing.leave_out_inner_package_xml(|_| false);
            for skipped in listing.skipped.iter().filter(|skipped| is_chosen(&skipped.path)) {
                self.graph.findings_mut().push(skipped.finding());
            }
            for file in listing.files.into_iter().filter(|file| is_chosen(&file.name.to_path())) {
                self.take_listed(file)?;
            }
        }
        match include.require_matches(self.graph.nodes().iter().map(|node| &node.name)) {
            Err(Error::Usage(fault)) if let Some(base) = &self.disk.base => Err(Error::Usage(
                format!("{fault}; patterns start at the base, {}", base.display()),
            )),
            outcome => outcome,
        }
    }

    fn list(&self, folder: Folder, wanted: impl Fn(&str) -> bool) -> Result<Listing> {
        let (prefix, exclude) = (folder.prefix()?, &self.disk.exclude);
        let wanted = |path: &str| {
            (exclude.is_empty() || !exclude.matches(&format!("{prefix}{path}"))) && wanted(path)
        };
        Ok(match folder {
            Folder::OnDisk { folder, base } => {
                Listing::of_folder(folder, base, &self.options.limits, wanted)?
            }
            Folder::InMemory(files) => Listing::of_files(files, wanted),
        })
    }

    fn take_listed(&mut self, file: Listed) -> Result<()> {
        let is_package_xml = self.graph.package().is_some() && file.name.is_package_xml();
        if !is_package_xml && !self.options.is_earlier_output(&file.content) {
            self.take_file(file.name, file.content)?;
        }
        Ok(())
    }
}

impl Folder<'_> {
    /// Its path below the base with a slash at the end, or nothing.
    fn prefix(self) -> Result<String> {
        match self {
            Self::OnDisk { folder, base } if folder != base => Ok(path_below(base, folder)? + "/"),
            _ => Ok(String::new()),
        }
    }
}
