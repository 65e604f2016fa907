//! The first parts of a graph, from an archive.

use std::path::PathBuf;
use std::sync::Arc;

use opc::Package;
use opc::internal::{is_litter, quoted};

use super::{Loader, Reading};
use crate::graph::has_package_xml;
use crate::{Finding, Input, ReadOptions, Result, rules};

/// Opens an archive or an unpacked package, unless it or a file in it is about to be replaced.
pub(crate) fn open_package(input: &Input, options: &ReadOptions) -> Result<Package> {
    if !input.is_folder() {
        options.require_no_output(&input.file()?)?;
    }
    let package = input.open_package(options.limits)?;
    for output in options.outputs.iter().filter(|output| !output.is_earlier_output()) {
        output.require_outside_of(&package)?;
    }
    Ok(package)
}

/// The one folder that holds all of a plain archive, as in `/project/`. Litter aside.
pub(crate) fn wrapping_folder(package: &Package) -> Option<String> {
    if has_package_xml(package) {
        return None;
    }
    let items = package.parts().iter().chain(package.package_xml());
    let mut names = items.map(|part| part.name().as_str()).filter(|name| !is_litter(name));
    let first = names.next()?;
    let folder = &first[..first[1..].find('/')? + 2];
    names.all(|name| name.starts_with(folder)).then(|| folder.to_owned())
}

impl Loader {
    pub(super) fn from_archive(
        input: &Input,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        Self::for_revision(input, options, options, reading)
    }

    /// Reads the archive with `for_archive`, which lets it be its own output, and all else with
    /// `options`. Looks into a wrapping folder if a whole package lies there.
    pub fn for_revision(
        input: &Input,
        for_archive: &ReadOptions,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        let mut package = open_package(input, for_archive)?;
        let mut wrapper = None;
        if let Some(folder) = wrapping_folder(&package)
            && let Some(inner) = package.below(&folder).transpose()?.filter(has_package_xml)
        {
            (package, wrapper) = (inner, Some(folder));
        }

        let mut loader = Self::from_package(Arc::new(package), options, reading)?;
        let has_file_name = input.path().is_some() || input.name().extension().is_some();
        loader.graph.set_archive(if has_file_name {
            input.name().to_owned()
        } else {
            PathBuf::new()
        });
        if let Some(folder) = wrapper {
            let message = format!("the whole package lies in the folder {}", quoted(&folder));
            loader
                .graph
                .findings_mut()
                .push(Finding::new(rules::WRAPPING_FOLDER, message).fixable(true));
        }
        Ok(loader)
    }
}
