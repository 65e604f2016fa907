//! Opening an archive, and taking the first parts of a graph from it.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use amlx_fs::is_junk;
use amlx_text::{fold, quoted};
use opc::{CodePage, Package};
use percent_encoding::percent_decode_str;

use super::{Loader, Reading};
use crate::graph::{Graph, has_package_xml};
use crate::naming::resolve::{split_fragment, unquoted};
use crate::scan::{Kind, guess, head_of};
use crate::{Finding, Input, ReadOptions, Result, rules};

/// Opens an archive or an unpacked package, unless it or a file in it is about to be replaced.
pub(crate) fn open_package(input: &Input, options: &ReadOptions) -> Result<Package> {
    if !input.is_folder() {
        options.require_no_output(&input.file()?)?;
    }
    input.require_distinct_paths()?;
    let package = input.open_package(options.limits).map_err(|error| explained(error, input))?;
    for output in options.outputs.iter().filter(|output| !output.is_earlier_output()) {
        output.require_outside_of(&package)?;
    }
    decode_names(package, options)
}

/// Improves the error for an input that is a valid document, and not a damaged archive.
fn explained(error: opc::Error, input: &Input) -> opc::Error {
    let head = input.file().ok().and_then(|content| head_of(&content).ok()).unwrap_or_default();
    match (error, guess(&head)) {
        (opc::Error::NotAnArchive(_), Kind::Caex) => opc::Error::NotAnArchive(
            "it is a CAEX document, not a container; give it a name that ends in `.aml`, and pack it".to_owned(),
        ),
        (opc::Error::NotAnArchive(_), kind)
            if kind.is_document() && matches!(input.is_archive(), Ok(false)) =>
        {
            opc::Error::NotAnArchive(format!("it is {}, not a container", kind.describe()))
        }
        (error, _) => error,
    }
}

/// Reads item names in the code page that is given, or else in the one under which most of them are referred to.
pub(crate) fn decode_names(package: Package, options: &ReadOptions) -> Result<Package> {
    if let Some(page) = options.code_page {
        return Ok(package.decoded_as(page)?);
    }
    if package.legacy_names().next().is_none() {
        return Ok(package);
    }
    let shared = Arc::new(package);
    let referred = referred_segments(
        Loader::from_package(shared.clone(), &options.without_maps(), Reading::REFERENCES)?.graph(),
    );
    let package = Arc::into_inner(shared).expect("the loader has been dropped");

    match best_code_page(&package, &referred) {
        Some(page) => Ok(package.decoded_as(page)?),
        None => Ok(package),
    }
}

/// Returns the code page under which item names have the most `referred` segments. `None` if no code page beats UTF-8.
fn best_code_page(package: &Package, referred: &HashSet<String>) -> Option<CodePage> {
    let score = |decode: &dyn Fn(&[u8]) -> Option<String>| {
        let mut hits = 0;
        for name in package.legacy_names().filter_map(decode) {
            hits +=
                name.split(['/', '\\']).filter(|segment| referred.contains(&fold(segment))).count();
        }
        hits
    };
    let mut best = None;
    let mut best_score = score(&|bytes| String::from_utf8(bytes.to_vec()).ok());
    for page in CodePage::all() {
        let page_score = score(&|bytes| page.decode(bytes));
        if page_score > best_score {
            best = Some(page);
            best_score = page_score;
        }
    }
    best
}

/// Returns the segments of references and Targets that are not ASCII, in folded form.
fn referred_segments(graph: &Graph) -> HashSet<String> {
    let mut segments = HashSet::new();
    let mut add_segments_of = |value: &str| {
        let path = percent_decode_str(split_fragment(unquoted(value)).0).decode_utf8_lossy();
        segments.extend(path.split(['/', '\\']).filter(|segment| !segment.is_ascii()).map(fold));
    };
    for (_, value, _) in graph.live().flat_map(|(_, node)| node.references()) {
        add_segments_of(value);
    }
    if let Some(package) = graph.package() {
        for (_, relationship) in package.all_relationships() {
            add_segments_of(relationship.target());
        }
    }
    segments
}

/// Returns the folder that holds all files of a plain archive, as in `/project/`. Junk files do not count.
pub(crate) fn wrapping_folder(package: &Package) -> Option<String> {
    if has_package_xml(package) {
        return None;
    }
    let parts = package.parts().iter().chain(package.package_xml());
    let mut names = parts.map(|part| part.name().as_str()).filter(|name| !is_junk(name));
    let first = names.next()?;
    let folder = &first[..first[1..].find('/')? + 2];
    if names.all(|name| name.starts_with(folder)) { Some(folder.to_owned()) } else { None }
}

/// Returns the package within a wrapping folder, with a finding about that folder. Any other package is returned as it is.
pub(crate) fn unwrapped(package: Package) -> Result<(Package, Option<Finding>)> {
    let Some(folder) = wrapping_folder(&package) else { return Ok((package, None)) };
    let Some(inner) = package.below(&folder).transpose()?.filter(has_package_xml) else {
        return Ok((package, None));
    };
    let folder = quoted(&percent_decode_str(&folder).decode_utf8_lossy());
    let message = format!("the whole package is in the folder {folder}");
    Ok((inner, Some(Finding::new(rules::WRAPPING_FOLDER, message).fixable(true))))
}

impl Loader {
    /// Reads an archive. If a whole package is in a wrapping folder, this reads that package.
    ///
    /// The archive is opened with `for_archive`, which may allow it to be its own output. All other
    /// files are read with `options`.
    pub fn from_archive(
        input: &Input,
        for_archive: &ReadOptions,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        Self::from_opened(open_package(input, for_archive)?, input, options, reading)
    }

    /// As [`from_archive`](Self::from_archive), for an archive that is open already.
    pub(super) fn from_opened(
        package: Package,
        input: &Input,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        let (package, wrapper) = unwrapped(package)?;
        let mut loader = Self::from_package(Arc::new(package), options, reading)?;
        let has_file_name = input.path().is_some() || input.name().extension().is_some();
        let file_name = if has_file_name { input.name().to_owned() } else { PathBuf::new() };
        loader.graph.set_archive(file_name);
        loader.graph.findings_mut().extend(wrapper);
        Ok(loader)
    }
}
