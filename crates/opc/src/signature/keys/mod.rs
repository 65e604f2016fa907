//! Keys and certificates. All cryptography is that of the RustCrypto crates, and chains are built by webpki.

mod certificate;
mod constraints;
mod distrust;
mod issuance;
#[cfg(feature = "signing")]
mod key_file;
mod method;
mod name;
mod path;
mod pem_text;
mod public_key;
mod signer;
mod time;
mod trust;
mod walk;

pub use certificate::Certificate;
pub(super) use distrust::{MOST_CERTIFICATES, too_many_certificates};
pub use method::{Method, Scheme};
pub use public_key::KeyKind;
pub(super) use public_key::{EcdsaEncoding, FEWEST_STRONG_BITS};
pub use signer::Signer;
pub(super) use trust::PresentedCertificates;
pub use trust::Trust;
