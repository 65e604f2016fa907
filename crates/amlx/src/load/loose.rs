//! Taking the first parts of a graph from documents, folders or files in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use amlx_fs::{ignored_prefix, is_hidden, is_junk, real_path};
use amlx_text::{Setting, advice};
use opc::Content;
use opc::folder::{Listed, Listing, Record};

use super::inputs::{base_for, document_name, is_unpacked, locate, path_below, spelt_base};
use super::{Loader, Reading};

use crate::naming::pattern::Patterns;
use crate::source::Source;
use crate::{Error, Input, NotSeen, PartName, ReadOptions, Result};

/// Which files to take beyond those that the inputs bring, and which to leave out.
#[derive(Default)]
pub(crate) struct FilePatterns {
    pub include: Patterns,
    pub exclude: Patterns,
}

/// Where files are listed from.
#[derive(Clone, Copy)]
enum Folder<'a> {
    /// The base, or a folder below it.
    OnDisk {
        folder: &'a Path,
        base: &'a Path,
    },
    InMemory(&'a [(String, Content)]),
}

impl Loader {
    /// Reads documents, folders or files in memory, with all that they need.
    pub fn from_loose(
        inputs: &[Input],
        patterns: FilePatterns,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        inputs.iter().try_for_each(Input::require_distinct_paths)?;
        let unpacked = unpacked_package_among(inputs)?;
        let paths =
            inputs.iter().filter_map(Input::path).map(locate).collect::<Result<Vec<PathBuf>>>()?;
        // An unpacked package is its own base.
        let given_base = if unpacked.is_some() { None } else { options.base.as_deref() };
        let base = base_for(&paths, given_base)?;

        let mut loader = Self::new(options, reading);
        loader.disk.exclude = patterns.exclude;
        let mut folders = Vec::new();
        if let Some(base) = &base {
            loader.disk.base = Some(base.clone());
            loader.disk.maps.add_base(base);
            loader.graph.surroundings_mut().folder = Some(base.clone());
            folders.push(Folder::OnDisk { folder: base, base });
        }
        if let Some(spelling) = spelt_base(inputs, options.base.as_deref(), base.as_deref()) {
            loader.disk.maps.add_base(&spelling);
        }
        if let Some(folder) = unpacked {
            loader.take_unpacked(folder)?;
        } else if let Some(base) = &base {
            for path in &paths {
                loader.take_path(path, base)?;
            }
        }
        for input in inputs {
            match &input.0 {
                Source::Path(_) => {}
                Source::Content { name, content } => {
                    loader.take_input(document_name(name, content)?, content.clone())?;
                }
                Source::Files { files, .. } => {
                    loader.disk.add_listed_files(&Listing::of_files(files, |_| true).files);
                    folders.push(Folder::InMemory(files));
                    if unpacked.is_none() {
                        loader.take_folder(Folder::InMemory(files))?;
                    }
                }
            }
        }
        if inputs.len() == 1
            && let Some(first) = loader.graph.nodes().first()
            && first.is_input()
        {
            loader.graph.surroundings_mut().lone_input = Some(first.name.clone());
        }
        loader.take_included(&folders, &patterns.include)?;

        let mut loader = loader.finish_loading()?;
        let not_seen = loader.left_out.not_seen(&loader.graph, &loader.disk.exclude);
        loader.graph.surroundings_mut().passed_over.extend(not_seen);
        Ok(loader)
    }

    /// Notes a file that cannot be a part.
    fn pass_over(&mut self, path: &str, reason: &str) {
        self.graph.surroundings_mut().passed_over.push(NotSeen::new(path, reason));
    }

    /// Adds the parts of an unpacked package, except for an earlier output and the excluded files.
    fn take_unpacked(&mut self, folder: &Input) -> Result<()> {
        let package = Arc::new(super::open_package(folder, &self.options)?);
        self.take_package(package.clone())?;
        self.left_out.ignored.extend_from_slice(package.left_out());
        self.left_out.inner_packages.extend_from_slice(package.inner_packages());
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

    /// Adds the file or the folder that the user has named.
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
        self.take_input(PartName::from_path(&path_below(base, input)?)?, Content::from_file(input)?)
    }

    /// Adds all files of a folder. Ignored files are added only if they were unpacked here.
    fn take_folder(&mut self, folder: Folder) -> Result<()> {
        let record = match folder {
            Folder::OnDisk { folder, .. } => Record::of_folder(folder, &self.options.limits)?,
            Folder::InMemory(files) => Record::of_files(files, &self.options.limits)?,
        };
        let prefix = folder.prefix()?;
        let mut listing =
            self.list(folder, |path| ignored_prefix(path).is_none() || record.covers(path))?;
        let inner_packages = listing.leave_out_inner_package_xml(|_| false);
        self.left_out
            .inner_packages
            .extend(inner_packages.iter().map(|inner| format!("{prefix}{inner}")));
        self.left_out.ignored.extend(listing.unwanted.iter().map(|path| format!("{prefix}{path}")));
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
                self.left_out.ignored.push(file.name.to_path().into_owned());
            } else {
                self.take_listed(file)?;
            }
        }
        Ok(())
    }

    /// Adds the files that the patterns match. An ignored file is matched only by a pattern that spells it out.
    fn take_included(&mut self, folders: &[Folder], include: &Patterns) -> Result<()> {
        if include.is_empty() {
            return Ok(());
        }
        let is_chosen = |path: &str| {
            if is_hidden(path) {
                include.spell_out(is_hidden, Some(path))
            } else if is_junk(path) {
                include.spell_out(is_junk, Some(path))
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

    /// Lists the files of a folder that are wanted and not excluded.
    fn list(&self, folder: Folder, wanted: impl Fn(&str) -> bool) -> Result<Listing> {
        let prefix = folder.prefix()?;
        let exclude = &self.disk.exclude;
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
            self.scanner.take_file(&mut self.graph, file.name, file.content)?;
        }
        Ok(())
    }
}

/// Returns the input that is an unpacked package. Fails if there are other inputs beside it, or no inputs at all.
fn unpacked_package_among(inputs: &[Input]) -> Result<Option<&Input>> {
    if inputs.is_empty() {
        return Err(Error::Usage("there is no input".to_owned()));
    }
    let Some(folder) = inputs.iter().find(|input| is_unpacked(input)) else { return Ok(None) };
    if inputs.len() > 1 {
        return Err(Error::Usage(format!(
            "{} is an unpacked package and must be the only input",
            folder.name().display()
        )));
    }
    Ok(Some(folder))
}

impl Folder<'_> {
    /// Returns the path of the folder below the base, with a slash at the end. It is empty for the base itself.
    fn prefix(self) -> Result<String> {
        match self {
            Self::OnDisk { folder, base } if folder != base => Ok(path_below(base, folder)? + "/"),
            _ => Ok(String::new()),
        }
    }
}
