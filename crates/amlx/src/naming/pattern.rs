//! Reads the names and the patterns by which users select parts.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use amlx_text::{fold, quoted};
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use opc::PartName;
use opc::uri::resolve_path;

use crate::{Error, Result};

/// Returns the part names that a user may mean by `text`. The text is read first as an escaped
/// name, as `list` shows it, and then as a plain path.
pub(crate) fn names_meant(text: &str) -> impl Iterator<Item = PartName> + use<> {
    let readings = [text.to_owned(), text.replace('%', "%25")];
    readings
        .into_iter()
        .map(|path| resolve_path("/", &path))
        .filter(|resolved| resolved.climbs == 0)
        .filter_map(|resolved| resolved.name)
}

/// A list of patterns that remembers which of them have matched.
///
/// A pattern matches a decoded path, or a folder above that path, in any letter case. A pattern
/// without a slash matches at any depth. A name always matches itself, even if it has characters
/// with a meaning in patterns.
#[derive(Debug, Default)]
pub(crate) struct Patterns(Vec<Pattern>);

#[derive(Debug)]
struct Pattern {
    /// The pattern as the user wrote it.
    text: String,
    /// The folded part names that the text means if it is no pattern.
    names: Vec<String>,
    globs: GlobSet,
    has_matched: AtomicBool,
}

impl Pattern {
    fn new(text: &str) -> Self {
        let path = text.replace('\\', "/");
        let path = path.trim_end_matches('/');
        let anywhere = if path.contains('/') { "" } else { "**/" };
        let path = fold(path.trim_start_matches("./").trim_start_matches('/'));
        let mut globs = GlobSetBuilder::new();
        // An empty text is most likely an unset variable of a script, and must not match everything.
        let wanted = if text.is_empty() {
            Vec::new()
        } else {
            vec![format!("{anywhere}{path}"), format!("{anywhere}{path}/**")]
        };
        for glob in wanted {
            // A text that is not a valid pattern may still be a name.
            if let Ok(glob) = GlobBuilder::new(&glob).literal_separator(true).build() {
                globs.add(glob);
            }
        }
        Self {
            text: text.to_owned(),
            names: names_meant(text).map(|name| name.folded()).collect(),
            globs: globs.build().unwrap_or_default(),
            has_matched: false.into(),
        }
    }

    /// Whether the pattern matches a folded path. A match is remembered.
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

    /// Whether any pattern matches `path`, which is decoded and has no leading slash.
    pub fn matches(&self, path: &str) -> bool {
        if self.is_empty() {
            return false;
        }
        // Every pattern is tried, so that none counts as unused only because another matched first.
        let path = fold(path);
        let mut has_match = false;
        for pattern in &self.0 {
            has_match |= pattern.matches(&path);
        }
        has_match
    }

    /// The patterns that have matched nothing so far.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter(|pattern| !pattern.has_matched.load(Relaxed))
            .map(|pattern| &*pattern.text)
    }

    /// Whether a pattern asks explicitly for a kind of file, such as hidden files, and matches
    /// `path`.
    ///
    /// A pattern asks for a kind if its own text is of that kind, as `.git/*` is hidden. If `path`
    /// is `None`, any such pattern counts.
    pub fn spell_out(&self, is_of_kind: fn(&str) -> bool, path: Option<&str>) -> bool {
        self.0.iter().any(|pattern| {
            is_of_kind(pattern.text.replace('\\', "/").trim_start_matches("./"))
                && path.is_none_or(|path| pattern.matches(&fold(path)))
        })
    }

    /// Whether a pattern matches this item of package XML and asks for package XML explicitly.
    pub fn names_package_xml(&self, name: &PartName) -> bool {
        let is_explicit = |pattern: &&Pattern| {
            ["rels", "content_types"].iter().any(|word| fold(&pattern.text).contains(word))
        };
        self.0.iter().filter(is_explicit).any(|pattern| pattern.matches(&name.folded()))
    }

    /// Fails if a pattern matches none of `names`, since that pattern most likely has a typo.
    pub fn require_matches<'a>(
        &self,
        names: impl Iterator<Item = &'a PartName> + Clone,
    ) -> Result<()> {
        for pattern in &self.0 {
            if !names.clone().any(|name| pattern.matches(&name.folded())) {
                return Err(Error::Usage(format!("nothing matches {}", quoted(&pattern.text))));
            }
        }
        Ok(())
    }
}
