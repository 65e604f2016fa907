//! Digital signatures (ISO/IEC 29500-2, clause 10): making them, verifying them, and finding out who signed.
//!
//! [`Package::verify`](crate::Package::verify) answers four separate questions: whether a signature is intact, what
//! it leaves out, how strong it is, and whether its signer is trusted. Revocation is never checked, since that needs a
//! network. Verifying needs the feature `verifying`, and a [`Signer`] needs the feature `signing`. Both are on
//! by default.
//!
//! ```no_run
//! use opc::signature::{Certificate, Digester, Signer, Trust, VerifyOptions};
//! # let mut writer = opc::PackageWriter::new();
//!
//! let certificates = Certificate::read_all(&std::fs::read("cert.pem")?)?;
//! let signer = Signer::read(&std::fs::read("key.pem")?, None, certificates.clone())?;
//! writer.sign(&signer, &Digester::default())?;
//! writer.save("box.3mf")?;
//!
//! let trust = Trust::new(certificates, std::time::SystemTime::now());
//! let verification = opc::Package::open("box.3mf")?.verify(&VerifyOptions::trusting(trust))?;
//! assert!(verification.passed());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod canonical;
mod digest;
#[cfg(feature = "verifying")]
mod keys;
mod manifest;
mod parts;
#[cfg(feature = "verifying")]
mod sign;
mod structure;
mod survival;
#[cfg(feature = "verifying")]
mod verify;

pub use digest::{Digester, Hash};
#[cfg(feature = "verifying")]
pub use keys::{Certificate, KeyKind, Method, Scheme, Signer, Trust};
pub(crate) use parts::check_structure;
#[cfg(feature = "verifying")]
pub use verify::{
    Fault, Integrity, LeftOut, Signature, SignatureDetails, SignerTrust, UnsignedRelationship,
    Verification, VerifyOptions,
};

/// The former name of [`SignatureDetails`].
#[cfg(feature = "verifying")]
#[deprecated(note = "use `SignatureDetails`")]
pub type Seal = SignatureDetails;
