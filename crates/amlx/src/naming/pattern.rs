//! How users name parts: by one name, or by patterns.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use amlx_text::{fold, quoted};
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use opc::PartName;
use opc::uri::resolve_path;

use crate::{Error, Result};

/// The part names that typed text may mean: as `list` shows them escaped, or as a plain path.
pub(crate) fn names_meant(text: &str) -> impl Iterator<Item = PartName> + use<> {
    let readings = [text.to_owned(), text.replace('%', "%25")];
    readings
        .into_iter()
        .map(|path| resolve_path("/", &path))
        .filter(|resolved| resolved.climbs == 0)
        .filter_map(|resolved| resolved.name)
}

/// A pattern matches a decoded path, or a folder above it, in any letter case. One without a slash
/// matches at any depth. A name always matches itself, whatever its characters mean in a pattern.
#[derive(Debug, Default)]
pub(crate) struct Patterns(Vec<Pattern>);

#[derive(Debug)]
struct Pattern {
    text: String,
    names: Vec<String>,
    globs: GlobSet,
    has_matched: AtomicBool,
}

impl Pattern {
    fn new(text: &str) -> Self {
        let path = text.replace('\\', "/");
        let (path, anywhere) = (
            path.trim_end_matches('/'),
            if path.trim_end_matches('/').contains('/') { "" } else { "**/" },
        );
        let path = fold(path.trim_start_matches("./").trim_start_matches('/'));
        let mut globs = GlobSetBuilder::new();
        for glob in [format!("{anywhere}{path}"), format!("{anywhere}{path}/**")] {
            // What is no valid pattern may still be a name.
            GlobBuilder::new(&glob)
                .literal_separator(true)
                .build()
                .map(|glob| globs.add(glob))
                .ok();
        }
        Self {
            text: text.to_owned(),
            names: names_meant(text).map(|name| name.folded()).collect(),
            globs: globs.build().unwrap_or_default(),
            has_matched: false.into(),
        }
    }

    fn matches(&self, path: &str) -> bool {
        let is_named = |name: &String| {
            path.strip_prefix(name.as_str())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let matches = self.names.iter().any(is_named) || self.globs.is_match(path);
        self.has_matched.fetch_or(matches, Relaxed);
        matches
    }
}

impl Patterns {
    pub fn new(texts: &[String]) -> Self {
        Self(texts.iter().map(|text| Pattern::new(text)).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `path` is decoded and has no leading slash.
    pub fn matches(&self, path: &str) -> bool {
        if self.is_empty() {
            return false;
        }
        // Each is asked, so that none counts as idle because another came first.
        let path = fold(path);
        self.0.iter().filter(|pattern| pattern.matches(&path)).count() > 0
    }

    /// The patterns that have matched nothing so far.
    pub fn idle(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter(|pattern| !pattern.has_matched.load(Relaxed))
            .map(|pattern| &*pattern.text)
    }

    /// Whether a pattern is itself of a kind, such as hidden, and matches `path`; with `None`, whether any is.
    pub fn spell_out(&self, is_of_kind: fn(&str) -> bool, path: Option<&str>) -> bool {
        self.0.iter().any(|pattern| {
            is_of_kind(pattern.text.replace('\\', "/").trim_start_matches("./"))
                && path.is_none_or(|path| pattern.matches(&fold(path)))
        })
    }

    /// Whether a pattern matches this item of package XML and spells out that it wants one.
    pub fn names_package_xml(&self, name: &PartName) -> bool {
        let is_explicit = |pattern: &&Pattern| {
            ["rels", "content_types"].iter().any(|word| fold(&pattern.text).contains(word))
        };
        self.0.iter().filter(is_explicit).any(|pattern| pattern.matches(&name.folded()))
    }

    /// A pattern that matches nothing is most likely a slip.
    pub fn require_matches<'a>(
        &self,
        names: impl Iterator<Item = &'a PartName> + Clone,
    ) -> Result<()> {
        match self
            .0
            .iter()
            .find(|pattern| !names.clone().any(|name| pattern.matches(&name.folded())))
        {
            Some(idle) => Err(Error::Usage(format!("nothing matches {}", quoted(&idle.text)))),
            None => Ok(()),
        }
    }
}
