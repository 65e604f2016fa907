//! What an operation reads: a path, bytes, a stream, or files in memory.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use amlx_fs::real_path;
use amlx_text::quoted;
use opc::{Content, Package};
use percent_encoding::percent_decode_str;

use crate::scan::{head_of, looks_like_xml};
use crate::{Error, Limits, Result};

/// What an operation reads. Any path converts to an `Input`.
///
/// Bytes and readers may be borrowed, since an input keeps its own copy:
///
/// ```
/// use amlx::Input;
///
/// let plant: &[u8] = b"<CAEXFile><InstanceHierarchy/></CAEXFile>";
/// let mut reader = std::io::Cursor::new(plant);
/// let from_slice = Input::bytes("plant.aml", plant);
/// let from_reader = Input::reader("plant.aml", &mut reader, &Default::default())?;
/// assert_eq!(from_slice.file()?.size(), from_reader.file()?.size());
/// # Ok::<(), amlx::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Input(pub(crate) Source);

/// The forms that an input can have.
#[derive(Debug, Clone)]
pub(crate) enum Source {
    Path(PathBuf),
    /// One file: a container or a document.
    Content {
        name: PathBuf,
        content: Content,
    },
    /// Files by their relative paths. They count as a folder.
    Files {
        name: Option<PathBuf>,
        files: Arc<[(String, Content)]>,
    },
}

impl Input {
    /// Makes an input of a container or a document in memory. `name` is the file name, and needs no extension.
    ///
    /// A document finds its files below the [base](crate::ReadOptions::base), if one is given.
    pub fn bytes(name: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::content(name, Content::from_bytes(bytes))
    }

    /// As [`bytes`](Self::bytes), from a reader, which may be borrowed. The reader is read to its end
    /// at once, since an archive keeps its directory there. A large stream is kept in a temporary
    /// file and not in memory; see [`Content::from_reader`].
    ///
    /// # Errors
    ///
    /// Fails if the reader fails, or gives more bytes than the limit on the total size allows.
    pub fn reader(name: impl Into<PathBuf>, reader: impl Read, limits: &Limits) -> Result<Self> {
        Ok(Self::content(name, Content::from_reader(reader, limits)?))
    }

    /// As [`bytes`](Self::bytes), from any content, such as a part of another package.
    pub fn content(name: impl Into<PathBuf>, content: Content) -> Self {
        Self(Source::Content { name: name.into(), content })
    }

    /// Makes an input of files in memory. They count as a folder, and each has a relative path with `/` between the segments.
    ///
    /// A path that starts with a slash is an escaped part name. Reading fails if two paths name one file
    /// and their bytes differ.
    pub fn files(files: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<u8>>)>) -> Self {
        Self::contents(files.into_iter().map(|(path, bytes)| (path, Content::from_bytes(bytes))))
    }

    /// As [`files`](Self::files), from any content.
    pub fn contents(files: impl IntoIterator<Item = (impl Into<String>, Content)>) -> Self {
        let files = files.into_iter().map(|(path, content)| (plain_path(path.into()), content));
        Self(Source::Files { name: None, files: files.collect() })
    }

    /// As [`contents`](Self::contents), with a name for the folder. Messages use that name, and so does a merge.
    pub fn folder(
        name: impl Into<PathBuf>,
        files: impl IntoIterator<Item = (impl Into<String>, Content)>,
    ) -> Self {
        let mut input = Self::contents(files);
        if let Source::Files { name: slot, .. } = &mut input.0 {
            *slot = Some(name.into());
        }
        input
    }

    /// Returns the name of the input for a report. Reports go to other people, so the name shows no folder above the input.
    pub fn title(&self) -> String {
        let real = self.path().and_then(|path| real_path(path).ok());
        let name = real.as_deref().unwrap_or(self.name());
        name.file_name().unwrap_or(self.name().as_os_str()).to_string_lossy().into_owned()
    }

    /// Whether the input is a file that starts like a ZIP archive. The rest may be damaged.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read.
    pub fn starts_as_archive(&self) -> Result<bool> {
        Ok(!self.is_folder() && head_of(&self.file()?)?.starts_with(b"PK"))
    }

    /// Returns the path, if the input is one.
    pub fn path(&self) -> Option<&Path> {
        if let Source::Path(path) = &self.0 { Some(path) } else { None }
    }

    /// Whether the input is read as an archive, and not as a document or a folder.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read.
    pub fn is_archive(&self) -> Result<bool> {
        if self.is_folder() {
            return Ok(false);
        }
        let content = self.file()?;
        // The start of a pipe or a device cannot be read twice.
        if self.path().is_some_and(|path| !path.is_file()) {
            return Ok(true);
        }
        let head = head_of(&content)?;
        let has_extension = |wanted: &str| {
            self.name().extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
        };
        let is_named_as_document = ["aml", "dae"].into_iter().any(has_extension);
        let is_document =
            looks_like_xml(&head) || (is_named_as_document && !head.starts_with(b"PK"));
        Ok(!is_document || ["amlx", "mtp", "zip"].into_iter().any(has_extension))
    }

    /// Fails if two files in memory have the same path and different bytes.
    pub(crate) fn require_distinct_paths(&self) -> Result<()> {
        let Source::Files { files, .. } = &self.0 else { return Ok(()) };
        let mut seen: HashMap<&str, &Content> = HashMap::new();
        for (path, content) in files.iter() {
            if let Some(earlier) = seen.insert(path, content)
                && earlier.fingerprint()? != content.fingerprint()?
            {
                return Err(Error::Usage(format!(
                    "two different files have the path {}",
                    quoted(path)
                )));
            }
        }
        Ok(())
    }

    /// Returns the name of the input for messages.
    pub(crate) fn name(&self) -> &Path {
        match &self.0 {
            Source::Path(name) | Source::Content { name, .. } => name,
            Source::Files { name, .. } => name.as_deref().unwrap_or(Path::new("the set of files")),
        }
    }

    /// Returns the name of the input for messages, unless it has none.
    pub(crate) fn label(&self) -> Option<String> {
        if let Source::Files { name: None, .. } = self.0 {
            None
        } else {
            Some(self.name().display().to_string())
        }
    }

    /// Returns the name of a folder, or that of a file without its extension. It is empty if there is none.
    pub(crate) fn stem(&self) -> String {
        let title = self.title();
        match &self.0 {
            Source::Files { name: None, .. } => String::new(),
            _ if self.is_folder() => title,
            _ => Path::new(&title).file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }

    /// Returns one of the [containers](crate::FolderContents::containers) of this folder as an input.
    pub(crate) fn container_at(&self, path: &Path) -> Self {
        let Source::Files { files, .. } = &self.0 else { return path.into() };
        let wanted = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        match files.iter().find(|(file_path, _)| *file_path == wanted) {
            Some((_, content)) => Self::content(path, content.clone()),
            None => path.into(),
        }
    }

    pub(crate) fn is_folder(&self) -> bool {
        matches!(self.0, Source::Files { .. }) || self.path().is_some_and(Path::is_dir)
    }

    /// Returns the content of an input that is one file.
    ///
    /// # Errors
    ///
    /// Fails if the input is a folder, or if the file cannot be found.
    pub fn file(&self) -> Result<Content> {
        match &self.0 {
            Source::Content { content, .. } => Ok(content.clone()),
            Source::Path(path) if !path.is_dir() => Ok(Content::from_file(path)?),
            _ => {
                Err(Error::Usage(format!("{} is a folder, not a container", self.name().display())))
            }
        }
    }

    /// Opens the input as an archive, or as the folder of an unpacked package.
    pub(crate) fn open_package(&self, limits: Limits) -> opc::Result<Package> {
        match &self.0 {
            Source::Path(path) => Package::open_with(path, limits),
            Source::Content { content, .. } => Package::from_content(content, limits),
            Source::Files { files, .. } => Package::from_files(files, limits),
        }
    }
}

/// Normalises a path: returns `a b.txt` for the part name `/a%20b.txt`, and for `./a b.txt`.
fn plain_path(path: String) -> String {
    let path = match path.strip_prefix('/') {
        Some(name) => percent_decode_str(name).decode_utf8().unwrap_or(name.into()).into_owned(),
        None => path,
    };
    path.split('/').filter(|&segment| segment != ".").collect::<Vec<_>>().join("/")
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self(Source::Path(path.as_ref().to_owned()))
    }
}
