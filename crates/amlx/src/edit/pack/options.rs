//! The options for packing.

use std::path::PathBuf;

use opc::signature::Signer;

use crate::source::setters;
use crate::{
    Descriptor, Input, Layout, MediaType, ReadOptions, ReferenceStyle, Verdict, WriteOptions,
};

/// The options of [`pack`](crate::pack()): what to pack, and how.
#[derive(Debug, Clone, Default)]
pub struct PackOptions {
    pub(super) read: ReadOptions,
    pub(super) write: WriteOptions,
    pub(super) allow_missing: bool,
    pub(super) allow_damaged: bool,
    pub(super) repairs: bool,
    pub(super) search: Vec<Input>,
    pub(super) required: Option<Verdict>,
    pub(super) roots: Vec<PathBuf>,
    pub(super) libraries: Vec<PathBuf>,
    pub(super) include: Vec<String>,
    pub(super) exclude: Vec<String>,
    pub(super) references: ReferenceStyle,
    pub(super) layout: Option<Layout>,
    pub(super) properties: Vec<(String, String)>,
    pub(super) content_types: Vec<(String, MediaType)>,
    pub(super) signer: Option<Signer>,
    pub(super) descriptor: Option<Descriptor>,
}

impl PackOptions {
    setters! {
        /// Sets how to read the input.
        set read(read: ReadOptions);
        /// Sets how to write the container.
        set write(write: WriteOptions);
        /// Packs even if files are missing.
        set allow_missing(allow_missing: bool);
        /// Packs a document that is not well-formed as it is. References after its fault stay unknown.
        set allow_damaged(allow_damaged: bool);
        /// Makes the corrections of a [repair](crate::repair()) in the packed copy. The input files stay as they are.
        set mend(repairs: bool);
        /// Brings in missing files from a folder or from files in memory, as a repair does.
        push search_in, search_in_all(search: impl Into<Input>);
        /// Refuses to write a container with a worse verdict.
        some require, maybe_require(required: Verdict);
        /// Makes a document a root. It is named by its file or by its part name.
        push root, roots(roots: impl Into<PathBuf>);
        /// Makes a document a library. It is named by its file or by its part name.
        push library, libraries(libraries: impl Into<PathBuf>);
        /// Adds the files below the base that match a pattern, such as `docs/*.pdf`.
        push include, include_all(include: impl Into<String>);
        /// Leaves out the files that match a pattern.
        push exclude, exclude_all(exclude: impl Into<String>);
        /// Sets how references are to be spelt.
        set references(references: ReferenceStyle);
        /// Sets where parts are related from. Without a layout, an unpacked package keeps the relationships that it has.
        some layout, maybe_layout(layout: Layout);
        /// Signs the container. The key's own file is left out if it lies among the inputs.
        some signer, maybe_signer(signer: Signer);
        /// Writes an OPC UA FX descriptor, or nothing if that would not meet the [profile](crate::Profile::Uafx). A descriptor needs a signer.
        some descriptor, maybe_descriptor(descriptor: Descriptor);
    }

    /// As [`search_in`](Self::search_in), for a folder.
    #[must_use]
    pub fn search(self, value: impl Into<PathBuf>) -> Self {
        self.search_in(value.into())
    }

    /// Sets the content type of the parts that match a part name or a pattern, such as `*.step`.
    ///
    /// The type is written as it is given, except that the CAEX documents of a
    /// [descriptor](Self::descriptor) keep the type of OPC UA FX. If several patterns match a part,
    /// the last one counts. Packing fails if a pattern matches no part.
    #[must_use]
    pub fn content_type(mut self, pattern: impl Into<String>, media_type: MediaType) -> Self {
        self.content_types.push((pattern.into(), media_type));
        self
    }

    /// Calls [`content_type`](Self::content_type) for each pattern and its type.
    #[must_use]
    pub fn content_types(
        self,
        types: impl IntoIterator<Item = (impl Into<String>, MediaType)>,
    ) -> Self {
        types
            .into_iter()
            .fold(self, |options, (pattern, media_type)| options.content_type(pattern, media_type))
    }

    /// Calls [`property`](Self::property) for each name and its value.
    #[must_use]
    pub fn properties(
        self,
        properties: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        properties.into_iter().fold(self, |options, (name, value)| options.property(name, value))
    }

    /// Sets a core property, such as `title` or `creator`.
    #[must_use]
    pub fn property(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.properties.push((name.into(), value.into()));
        self
    }
}
