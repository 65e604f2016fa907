//! Where an operation writes a container: to a path or to a writer.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use opc::toolkit::{Compressor, Finished};

use super::Progress;
use crate::{Error, Result};

/// Where an operation writes a container.
///
/// Any path converts to an `Output`. For a `&mut Vec<u8>` or another borrowed writer, use
/// [`with_writer`](Self::with_writer).
#[derive(Clone)]
pub struct Output(Sink);

#[derive(Clone)]
enum Sink {
    Path(PathBuf),
    Writer(Arc<Mutex<dyn Write + Send>>),
    /// The containers that wait for a borrowed writer. `None` once the borrow has ended.
    Borrowed(Arc<Mutex<Option<Vec<ReadyContainer>>>>),
}

/// A container that has been accepted. It holds handles to its parts, and no copy of the archive.
pub(crate) struct ReadyContainer {
    pub package: Finished,
    pub compressor: Arc<Compressor>,
    pub progress: Progress,
}

impl ReadyContainer {
    pub fn write_to(&self, writer: impl Write) -> Result<()> {
        Ok(self.package.write_with(self.progress.watch(writer), &self.compressor)?)
    }
}

impl Output {
    /// Makes an output of a writer that it owns. Nothing is written before the container has been accepted.
    pub fn writer(writer: impl Write + Send + 'static) -> Self {
        Self(Sink::Writer(Arc::new(Mutex::new(writer))))
    }

    /// Runs `operation` with an output that writes to `writer`, which may be borrowed.
    ///
    /// ```
    /// use amlx::{Input, Output};
    ///
    /// let plant = Input::bytes("plant.aml", "<CAEXFile><InstanceHierarchy/></CAEXFile>");
    /// let mut bytes = Vec::new();
    /// Output::with_writer(&mut bytes, |output| amlx::pack([plant], output, &Default::default()))?;
    /// assert!(bytes.starts_with(b"PK"));
    /// # Ok::<(), amlx::Error>(())
    /// ```
    ///
    /// An edit takes the output through [`EditOptions::write_to`](crate::EditOptions::write_to).
    ///
    /// The container is streamed to `writer` after `operation` has returned `Ok`, and needs no more
    /// memory than with a path. Its input files have to stay as they are until then.
    ///
    /// # Errors
    ///
    /// Returns the error of `operation`, and then writes nothing. Also fails if `writer` fails or the
    /// work is cancelled. An operation that gets a clone of the output after this call fails with
    /// [`Error::Usage`].
    pub fn with_writer<T>(
        mut writer: impl Write,
        operation: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        let waiting = Arc::new(Mutex::new(Some(Vec::new())));
        let result = operation(Self(Sink::Borrowed(waiting.clone())));
        let containers = lock(&waiting).take().unwrap_or_default();
        let value = result?;
        for container in containers {
            container.write_to(&mut writer)?;
        }
        Ok(value)
    }

    /// Returns the path, if the output is one.
    pub fn path(&self) -> Option<&Path> {
        if let Sink::Path(path) = &self.0 { Some(path) } else { None }
    }

    /// Hands a container to the writer of this output. A path has no writer: its file is staged and committed.
    pub(crate) fn stream(&self, container: ReadyContainer) -> Result<()> {
        match &self.0 {
            Sink::Path(_) => Ok(()),
            Sink::Writer(writer) => container.write_to(&mut *lock(writer)),
            Sink::Borrowed(waiting) => match lock(waiting).as_mut() {
                Some(containers) => {
                    containers.push(container);
                    Ok(())
                }
                None => Err(Error::Usage(
                    "this output works only within its call of `Output::with_writer`".to_owned(),
                )),
            },
        }
    }
}

fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<P: AsRef<Path>> From<P> for Output {
    fn from(path: P) -> Self {
        Self(Sink::Path(path.as_ref().to_owned()))
    }
}

impl From<Buffer> for Output {
    fn from(buffer: Buffer) -> Self {
        Self::writer(buffer)
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Output").field(&self.path()).finish()
    }
}

/// Memory to write a container to. Clones of a buffer share the bytes.
///
/// Use a buffer where the options outlive the call. Otherwise [`Output::with_writer`] fills a plain `Vec<u8>`.
#[derive(Debug, Clone, Default)]
pub struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Buffer {
    /// Takes out all that has been written.
    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut lock(&self.0))
    }
}

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
