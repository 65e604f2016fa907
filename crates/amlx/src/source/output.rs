//! Where an operation writes a container: to a path or to a writer.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Where an operation writes a container. Any path converts to one, and so does a [`Buffer`].
#[derive(Clone)]
pub struct Output(pub(crate) Sink);

#[derive(Clone)]
pub(crate) enum Sink {
    Path(PathBuf),
    Writer(Arc<Mutex<dyn Write + Send>>),
}

impl Output {
    /// A stream. Nothing is written to it before the container has been accepted.
    pub fn writer(writer: impl Write + Send + 'static) -> Self {
        Self(Sink::Writer(Arc::new(Mutex::new(writer))))
    }

    /// The path, if the output is one.
    pub fn path(&self) -> Option<&Path> {
        if let Sink::Path(path) = &self.0 { Some(path) } else { None }
    }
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

/// Memory to write a container to. Its clones share the bytes.
#[derive(Debug, Clone, Default)]
pub struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Buffer {
    /// Takes out all that has been written.
    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
