//! Putting a finished file or folder in its place.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

/// Doubled after each attempt, which makes five seconds in all.
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const RETRIES: u32 = 9;
/// Windows' `ERROR_ACCESS_DENIED`, `ERROR_SHARING_VIOLATION` and `ERROR_LOCK_VIOLATION`.
const HELD_OPEN: [i32; 3] = [5, 32, 33];

/// As [`fs::rename`]. On Windows it waits for other programs to let go, and replaces a read-only
/// file as other systems do; the new file is then read-only too.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    let Some(read_only) = read_only_permissions(to) else {
        return patiently(|| fs::rename(from, to));
    };
    fs::set_permissions(to, from.metadata()?.permissions())?;
    let renamed = patiently(|| fs::rename(from, to));
    _ = fs::set_permissions(to, read_only);
    renamed
}

fn read_only_permissions(path: &Path) -> Option<fs::Permissions> {
    let metadata = cfg!(windows).then(|| path.symlink_metadata())?.ok()?;
    Some(metadata.permissions()).filter(|permissions| metadata.is_file() && permissions.readonly())
}

/// Virus scanners and indexers hold a new file open for a moment, and Windows does not move it meanwhile.
pub(crate) fn patiently(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let is_held = |error: &io::Error| {
        cfg!(windows) && error.raw_os_error().is_some_and(|code| HELD_OPEN.contains(&code))
    };
    for retry in 0..RETRIES {
        match attempt() {
            Err(error) if is_held(&error) => thread::sleep(FIRST_PAUSE * 2u32.pow(retry)),
            ended => return ended,
        }
    }
    attempt().map_err(|error| match is_held(&error) {
        true => io::Error::new(error.kind(), format!("another program may have it open: {error}")),
        false => error,
    })
}
