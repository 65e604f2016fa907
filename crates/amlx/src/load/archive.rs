//! The first parts of a graph, from an archive.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use amlx_fs::is_litter;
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

/// A sound document is no faulty archive.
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

    let score = |decode: &dyn Fn(&[u8]) -> Option<String>| {
        let names = package.legacy_names().filter_map(decode);
        names
            .map(|name| {
                name.split(['/', '\\']).filter(|segment| referred.contains(&fold(segment))).count()
            })
            .sum::<usize>()
    };
    let (mut best, mut best_score) = (None, score(&|bytes| String::from_utf8(bytes.to_vec()).ok()));
    for page in CodePage::all() {
        let page_score = score(&|bytes| page.decode(bytes));
        if page_score > best_score {
            (best, best_score) = (Some(page), page_score);
        }
    }
    Ok(match best {
        Some(page) => package.decoded_as(page)?,
        None => package,
    })
}

/// The folded names beyond ASCII that references and relationships have in their paths.
fn referred_segments(graph: &Graph) -> HashSet<String> {
    let in_documents =
        graph.live().flat_map(|(_, node)| node.references()).map(|(_, value, _)| value);
    let targets = graph
        .package()
        .into_iter()
        .flat_map(Package::all_relationships)
        .map(|(_, one)| one.target());
    let mut segments = HashSet::new();
    for value in in_documents.chain(targets) {
        let path = percent_decode_str(split_fragment(unquoted(value)).0).decode_utf8_lossy();
        segments.extend(path.split(['/', '\\']).filter(|segment| !segment.is_ascii()).map(fold));
    }
    segments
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

/// The package within a wrapping folder with the finding about that, or else the package as it is.
pub(crate) fn unwrapped(package: Package) -> Result<(Package, Option<Finding>)> {
    let Some(folder) = wrapping_folder(&package) else { return Ok((package, None)) };
    let Some(inner) = package.below(&folder).transpose()?.filter(has_package_xml) else {
        return Ok((package, None));
    };
    let folder = quoted(&percent_decode_str(&folder).decode_utf8_lossy());
    let message = format!("the whole package lies in the folder {folder}");
    Ok((inner, Some(Finding::new(rules::WRAPPING_FOLDER, message).fixable(true))))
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
        Self::from_opened(open_package(input, for_archive)?, input, options, reading)
    }

    pub(super) fn from_opened(
        package: Package,
        input: &Input,
        options: &ReadOptions,
        reading: Reading,
    ) -> Result<Self> {
        let (package, wrapper) = unwrapped(package)?;
        let mut loader = Self::from_package(Arc::new(package), options, reading)?;
        let has_file_name = input.path().is_some() || input.name().extension().is_some();
        loader.graph.set_archive(if has_file_name {
            input.name().to_owned()
        } else {
            PathBuf::new()
        });
        loader.graph.findings_mut().extend(wrapper);
        Ok(loader)
    }
}
