//! Keys and certificates. All cryptography is that of the RustCrypto crates, and chains are built by webpki.

mod certificate;
#[cfg(feature = "signing")]
mod key_file;
mod method;
mod pem_text;
mod public_key;
mod signer;
mod trust;

pub use certificate::Certificate;
pub use method::{Method, Scheme};
pub use public_key::KeyKind;
pub(super) use public_key::{Encoding, FEWEST_STRONG_BITS};
pub use signer::Signer;
pub use trust::Trust;
