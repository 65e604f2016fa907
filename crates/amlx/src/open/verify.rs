//! Verifies the signatures of a container.

use opc::signature::{Verification, VerifyOptions};

use crate::load::open_package;
use crate::{Error, Input, ReadOptions, Result};

/// Verifies the signatures of a container, or of any other OPC package. Nothing else about it is checked.
///
/// ```
/// use amlx::signature::VerifyOptions;
/// use amlx::{Buffer, Input};
///
/// let buffer = Buffer::default();
/// let files = Input::files([("plant.aml", "<CAEXFile/>")]);
/// let _ = amlx::pack([files], buffer.clone(), &Default::default())?;
///
/// let container = Input::bytes("plant.amlx", buffer.take());
/// let verification = amlx::verify(container, &VerifyOptions::integrity_only(), &Default::default())?;
/// assert!(verification.signatures().is_empty());
/// # Ok::<(), amlx::Error>(())
/// ```
///
/// # Errors
///
/// Fails if the container cannot be read or is past a limit. A broken signature is no error.
///
/// Fails for a folder, since the hidden files in a folder would count as neither signed nor left out.
pub fn verify(
    container: impl Into<Input>,
    options: &VerifyOptions,
    read: &ReadOptions,
) -> Result<Verification> {
    let input = container.into();
    if input.is_folder() {
        return Err(Error::Usage(format!(
            "{} is a folder; verify the container itself",
            input.name().display()
        )));
    }
    let package = open_package(&input, read)?;
    let sizes = package.parts().iter().map(|part| part.content().size());
    read.progress.expect(sizes.fold(0, u64::saturating_add));
    Ok(package.verify(&options.clone().digester(read.progress.digester()))?)
}
