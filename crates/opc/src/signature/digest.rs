//! Digests of parts: streamed, and made once however many signatures ask for them.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384, Sha512};

use crate::{Content, Result};

/// A hash function. Ordered from weakest to strongest.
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
    /// As in `sha256`.
    pub(super) fn from_word(word: &str) -> Option<Self> {
        [Self::Sha1, Self::Sha256, Self::Sha384, Self::Sha512]
            .into_iter()
            .find(|hash| hash.word() == word)
    }

    /// Producers differ in the W3C namespace that they take a name from.
    pub(super) fn from_uri(uri: &str) -> Option<Self> {
        Self::from_word(uri.strip_prefix("http://www.w3.org/")?.split_once('#')?.1)
    }

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Sha1 => "sha1",
            Self::Sha256 => "sha256",
            Self::Sha384 => "sha384",
            Self::Sha512 => "sha512",
        }
    }

    pub(super) fn of(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Sha1 => Sha1::digest(bytes).to_vec(),
            Self::Sha256 => Sha256::digest(bytes).to_vec(),
            Self::Sha384 => Sha384::digest(bytes).to_vec(),
            Self::Sha512 => Sha512::digest(bytes).to_vec(),
        }
    }
}

/// As in `SHA-256`.
impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SHA-{}", &self.word()["sha".len()..])
    }
}

type Watch = dyn Fn(usize) -> Result<()> + Send + Sync;
/// By the address of the content, which is kept so that no other can take that address.
type Known = HashMap<(usize, Hash), (Content, Vec<u8>)>;

/// Makes the digests of parts, and remembers them. Use one for one operation, since a file may change.
#[derive(Clone, Default)]
pub struct Digester {
    watch: Option<Arc<Watch>>,
    known: Arc<Mutex<Known>>,
}

impl Digester {
    /// Calls `watch` with the length of each chunk that is digested, from any thread. Its error ends the work.
    pub fn watched_by(watch: impl Fn(usize) -> Result<()> + Send + Sync + 'static) -> Self {
        Self { watch: Some(Arc::new(watch)), ..Self::default() }
    }

    pub(super) fn digest(&self, content: &Content, hash: Hash) -> Result<Vec<u8>> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, digest)) = known().get(&(content.address(), hash)) {
            return Ok(digest.clone());
        }
        let watch = |length| self.watch.as_ref().map_or(Ok(()), |watch| watch(length));
        let digest = match hash {
            Hash::Sha1 => content.digest::<Sha1>(watch)?,
            Hash::Sha256 => content.digest::<Sha256>(watch)?,
            Hash::Sha384 => content.digest::<Sha384>(watch)?,
            Hash::Sha512 => content.digest::<Sha512>(watch)?,
        };
        known().insert((content.address(), hash), (content.clone(), digest.clone()));
        Ok(digest)
    }
}

impl fmt::Debug for Digester {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Digester").finish_non_exhaustive()
    }
}
