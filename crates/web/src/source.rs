//! The files that the user has dropped on the page or has chosen.

use amlx::Input;
use amlx::opc::Content;
use serde::Deserialize;

use crate::host::InputFile;

/// One file, or the files of a folder.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Source {
    pub name: String,
    is_folder: bool,
    files: Vec<File>,
}

#[derive(Deserialize)]
struct File {
    /// The index among the files of the request.
    index: u32,
    path: String,
    size: u64,
}

impl Source {
    /// Returns the input for the library. No file is read yet.
    pub fn input(&self) -> Input {
        let content = |file: &File| Content::from_source(InputFile(file.index), file.size);
        match self.files.as_slice() {
            [file] if !self.is_folder => Input::content(&self.name, content(file)),
            files => {
                Input::folder(&self.name, files.iter().map(|file| (&file.path, content(file))))
            }
        }
    }
}
