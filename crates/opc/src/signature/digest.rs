//! Digests of parts. A part is streamed, and is digested only once, however many signatures cover it.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384, Sha512};

use crate::{Content, Result};

/// A hash function. The variants are ordered from weakest to strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it")]
pub enum Hash {
    Sha1,
    Sha256,
    Sha384,
    Sha512,
}

impl Hash {
    /// Returns the hash function for a name such as `sha256`.
    pub(super) fn from_word(word: &str) -> Option<Self> {
        [Self::Sha1, Self::Sha256, Self::Sha384, Self::Sha512]
            .into_iter()
            .find(|hash| hash.word() == word)
    }

    /// Returns the hash function that an `Algorithm` names. Any W3C namespace is accepted, since producers differ.
    pub(super) fn from_uri(uri: &str) -> Option<Self> {
        Self::from_word(uri.strip_prefix("http://www.w3.org/")?.split_once('#')?.1)
    }

    /// Returns the name that URIs use, such as `sha256`.
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Sha1 => "sha1",
            Self::Sha256 => "sha256",
            Self::Sha384 => "sha384",
            Self::Sha512 => "sha512",
        }
    }

    /// Returns the digest of `bytes`.
    pub(super) fn of(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Sha1 => Sha1::digest(bytes).to_vec(),
            Self::Sha256 => Sha256::digest(bytes).to_vec(),
            Self::Sha384 => Sha384::digest(bytes).to_vec(),
            Self::Sha512 => Sha512::digest(bytes).to_vec(),
        }
    }
}

/// Writes the name as in `SHA-256`.
impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SHA-{}", &self.word()["sha".len()..])
    }
}

/// A function that is told the length of each chunk that is digested.
type Watch = dyn Fn(usize) -> Result<()> + Send + Sync;
/// Digests by the address of their content. The content is kept, so that no other content can get that address.
type DigestCache = HashMap<(usize, Hash), (Content, Vec<u8>)>;

/// Makes the digests of parts, and remembers them. Use a new digester for each operation, since a file may change.
#[derive(Clone, Default)]
pub struct Digester {
    watch: Option<Arc<Watch>>,
    cache: Arc<Mutex<DigestCache>>,
}

impl Digester {
    /// Creates a digester that calls `watch` with the length of each chunk that is digested. The call may come from
    /// any thread. An error from `watch` ends the work.
    pub fn watched_by(watch: impl Fn(usize) -> Result<()> + Send + Sync + 'static) -> Self {
        Self { watch: Some(Arc::new(watch)), ..Self::default() }
    }

    pub(super) fn digest(&self, content: &Content, hash: Hash) -> Result<Vec<u8>> {
        let cache = || self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, digest)) = cache().get(&(content.address(), hash)) {
            return Ok(digest.clone());
        }
        let watch = |length| self.watch.as_ref().map_or(Ok(()), |watch| watch(length));
        let digest = match hash {
            Hash::Sha1 => content.digest::<Sha1>(watch)?,
            Hash::Sha256 => content.digest::<Sha256>(watch)?,
            Hash::Sha384 => content.digest::<Sha384>(watch)?,
            Hash::Sha512 => content.digest::<Sha512>(watch)?,
        };
        cache().insert((content.address(), hash), (content.clone(), digest.clone()));
        Ok(digest)
    }
}

impl fmt::Debug for Digester {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Digester").finish_non_exhaustive()
    }
}
