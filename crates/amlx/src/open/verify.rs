//! Verifying the signatures of a container.

use opc::signature::{Verification, VerifyOptions};

use crate::load::open_package;
use crate::{Error, Input, ReadOptions, Result};

/// Verifies the signatures of a container, or of any other OPC package. Nothing else about it is checked.
///
/// A folder is refused, since files that are hidden in it would count as neither signed nor left out.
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
    read.progress.expect(
        package.parts().iter().map(|part| part.content().size()).fold(0, u64::saturating_add),
    );
    Ok(package.verify(&options.clone().digester(read.progress.digester()))?)
}
