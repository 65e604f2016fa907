//! Renaming a finished file or folder to its destination, with retries on Windows.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

/// The pause is doubled after each attempt, so all pauses together take five seconds.
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const RETRIES: u32 = 9;
/// Windows' `ERROR_ACCESS_DENIED`, `ERROR_SHARING_VIOLATION` and `ERROR_LOCK_VIOLATION`.
const HELD_OPEN: [i32; 3] = [5, 32, 33];

/// Renames a file or folder, as [`fs::rename`] does.
///
/// On Windows, this waits for other programs to close the file. It also replaces a read-only file there, as
/// other systems do. The new file is then read-only too.
///
/// # Errors
///
/// Fails as [`fs::rename`] does. On Windows it also fails if the file is still open after five seconds.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    let Some(read_only) = read_only_permissions(to) else {
        return retry_while_held_open(|| fs::rename(from, to));
    };
    fs::set_permissions(to, from.metadata()?.permissions())?;
    let renamed = retry_while_held_open(|| fs::rename(from, to));
    _ = fs::set_permissions(to, read_only);
    renamed
}

/// Returns the permissions of a file that Windows refuses to replace because it is read-only.
fn read_only_permissions(path: &Path) -> Option<fs::Permissions> {
    if !cfg!(windows) {
        return None;
    }
    let metadata = path.symlink_metadata().ok()?;
    let permissions = metadata.permissions();
    if metadata.is_file() && permissions.readonly() { Some(permissions) } else { None }
}

/// Repeats `attempt` while another program holds the file open. Virus scanners and indexers open a new file
/// for a moment, and Windows does not move the file meanwhile.
pub(crate) fn retry_while_held_open(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    for retry in 0..RETRIES {
        match attempt() {
            Err(error) if is_held_open(&error) => thread::sleep(FIRST_PAUSE * 2u32.pow(retry)),
            result => return result,
        }
    }
    match attempt() {
        Err(error) if is_held_open(&error) => {
            Err(io::Error::new(error.kind(), format!("another program may have it open: {error}")))
        }
        result => result,
    }
}

fn is_held_open(error: &io::Error) -> bool {
    cfg!(windows) && error.raw_os_error().is_some_and(|code| HELD_OPEN.contains(&code))
}
