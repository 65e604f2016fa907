//! The errors that stop an operation. A fault of a package that does not stop the work is a
//! [`Finding`](crate::Finding).

use std::io;
use std::path::{Path, PathBuf};

use amlx_text::{Advice, Setting, advice};
use amlx_xml::{PastLimit, XmlError};

use crate::Limit;

/// The result of an operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// A file could not be read.
    #[error("cannot read {}: {source}", path.display())]
    #[non_exhaustive]
    Read { path: PathBuf, source: io::Error },
    /// A file could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write { path: PathBuf, source: io::Error },
    /// A reader or writer without a path failed.
    #[error(transparent)]
    Io(io::Error),
    /// The input has no readable ZIP directory.
    #[error("not a readable ZIP archive: {0}")]
    NotAnArchive(String),
    /// An item's data is not what its header states.
    #[error("item `{item}` is damaged: {reason}")]
    #[non_exhaustive]
    Damaged { item: String, reason: String },
    /// An item is encrypted, or compressed in a way that OPC does not allow.
    #[error("item `{item}` cannot be read: {reason}")]
    #[non_exhaustive]
    Unsupported { item: String, reason: String },
    /// The input is past one of the [`Limits`](crate::Limits).
    #[error("{}", self.advice())]
    #[non_exhaustive]
    Limit { limit: Limit, value: u64, what: String },
    /// A string is not a part name.
    #[error("`{name}` is not a valid part name: {reason}")]
    #[non_exhaustive]
    InvalidName { name: String, reason: &'static str },
    /// A string is not a media type.
    #[error("`{0}` is not a valid media type; write it as type/subtype")]
    InvalidMediaType(String),
    /// A core property has an unknown name or a value of the wrong form.
    #[error("cannot set the core property `{name}`: {reason}")]
    #[non_exhaustive]
    InvalidProperty { name: String, reason: String },
    /// The package holds no part of this name.
    #[error("there is no part `{0}`")]
    NoSuchPart(String),
    /// Writing this would break a rule of the standard.
    #[error("cannot write a valid package: {0}")]
    InvalidPackage(String),
    /// The destination exists and may not be replaced.
    #[error("{}", self.advice())]
    Exists(PathBuf),
    /// The destination is marked as read-only and may not be replaced.
    #[error("{}", self.advice())]
    ReadOnly(PathBuf),
    /// A string names no code page.
    #[error("`{0}` is not a known code page; write it as cp850, cp932 or shift_jis")]
    UnknownCodePage(String),
    /// A key or a certificate cannot be used. The message never quotes a key.
    #[error("{0}")]
    Key(String),
    /// A key is encrypted, and no password was given.
    #[error("{}", self.advice())]
    PasswordNeeded,
    /// The caller has asked for the work to stop.
    #[error("cancelled")]
    Cancelled,
    /// An edit would lose something that the package holds.
    #[error("cannot edit the package without losing data: {0}")]
    WouldLoseData(String),
}

/// The kind of an [`Error`], for a caller that handles some errors and passes on the others.
///
/// ```
/// use opc::{ErrorKind, Limits, Package};
///
/// let error = Package::from_stream(&b"plain text"[..], Limits::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Damaged);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a stream could not be read or written.
    Io(io::ErrorKind),
    /// The output exists or is read-only, and may not be replaced.
    OutputExists,
    /// The input is not a readable archive, or an item in the archive cannot be read.
    Damaged,
    /// The input is past this limit.
    Limit(Limit),
    /// The package has no part of that name.
    NoSuchPart,
    /// A part name, a media type, a core property or a code page is invalid.
    InvalidArgument,
    /// The package that would be written breaks a rule of the standard.
    InvalidPackage,
    /// An edit would lose something that the package holds.
    WouldLoseData,
    /// A key or a certificate cannot be used, or its password is missing.
    Key,
    /// The caller has asked for the work to stop.
    Cancelled,
}

impl Error {
    /// Returns the kind of this error.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Read { source, .. } | Self::Write { source, .. } | Self::Io(source) => {
                ErrorKind::Io(source.kind())
            }
            Self::Exists(_) | Self::ReadOnly(_) => ErrorKind::OutputExists,
            Self::NotAnArchive(_) | Self::Damaged { .. } | Self::Unsupported { .. } => {
                ErrorKind::Damaged
            }
            Self::Limit { limit, .. } => ErrorKind::Limit(*limit),
            Self::NoSuchPart(_) => ErrorKind::NoSuchPart,
            Self::InvalidName { .. }
            | Self::InvalidMediaType(_)
            | Self::InvalidProperty { .. }
            | Self::UnknownCodePage(_) => ErrorKind::InvalidArgument,
            Self::InvalidPackage(_) => ErrorKind::InvalidPackage,
            Self::WouldLoseData(_) => ErrorKind::WouldLoseData,
            Self::Key(_) | Self::PasswordNeeded => ErrorKind::Key,
            Self::Cancelled => ErrorKind::Cancelled,
        }
    }
    /// Returns a function for `map_err` that names the file that could not be read.
    pub fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| match Self::from(source) {
            Self::Io(source) => Self::Read { path: path.to_owned(), source },
            typed => typed,
        }
    }

    /// Returns a function for `map_err` that names the file that could not be written.
    pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| match Self::from(source) {
            Self::Io(source) => Self::Write { path: path.to_owned(), source },
            typed => typed,
        }
    }

    /// Returns the message with its remedy as data, so that an application can name its own option
    /// or flag.
    pub fn advice(&self) -> Advice {
        match self {
            Self::Limit { limit, value, what } => {
                advice![
                    format!("{what} is past the limit of {value} on {limit}; raise it with "),
                    limit.remedy(),
                    " if you trust the file"
                ]
            }
            Self::Exists(path) => advice![
                format!("{} exists; pass ", path.display()),
                Setting::Overwrite,
                " to replace it"
            ],
            Self::ReadOnly(path) => advice![
                format!("{} is read-only; pass ", path.display()),
                Setting::Overwrite,
                " to change it"
            ],
            Self::PasswordNeeded => {
                advice!["the key is encrypted; give its password with ", Setting::Password]
            }
            other => other.to_string().into(),
        }
    }

    /// Whether the fault is in the bytes of the package, and not in the machine or the call.
    pub fn is_damage(&self) -> bool {
        self.kind() == ErrorKind::Damaged
    }
}

/// Recovers the [`Error`] that a part's reader had to wrap.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let error = match error.downcast::<amlx_fs::Error>() {
            Ok(typed) => return typed.into(),
            Err(other) => other,
        };
        match error.downcast::<PastLimit>() {
            Ok(PastLimit { limit, value, what }) => {
                let limit = match limit {
                    amlx_xml::Limit::Depth => Limit::Depth,
                    amlx_xml::Limit::ValueLength => Limit::ValueLength,
                    amlx_xml::Limit::NameLength => Limit::NameLength,
                };
                Self::Limit { limit, value, what }
            }
            Err(other) => other.downcast().unwrap_or_else(Self::Io),
        }
    }
}

impl From<amlx_fs::Error> for Error {
    fn from(error: amlx_fs::Error) -> Self {
        match error {
            amlx_fs::Error::Read(path, source) => Self::Read { path, source },
            amlx_fs::Error::Write(path, source) => Self::Write { path, source },
            amlx_fs::Error::Exists(path) => Self::Exists(path),
        }
    }
}

impl From<Error> for Box<XmlError> {
    fn from(error: Error) -> Self {
        io::Error::from(error).into()
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Io(kind) => kind,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
