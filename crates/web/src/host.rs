//! The functions that the worker provides to the engine. `page/worker.js` defines them.

use std::io::{self, BufWriter, Write};

use amlx::ReadOptions;
use amlx_fs::ReadAt;
use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

/// The output goes to the worker in pieces of this many bytes.
const OUTPUT_PIECE: usize = 8 << 20;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_name = readInput)]
    fn read_input(file: u32, offset: f64, out: &mut [u8]) -> Result<usize, JsValue>;

    #[wasm_bindgen(js_name = writeOutput)]
    fn write_output(bytes: &[u8]);

    #[wasm_bindgen(js_name = tellProgress)]
    fn tell_progress(done: f64, total: f64);

    #[wasm_bindgen(js_name = tellVerdict)]
    pub fn tell_verdict(verdict: &str);
}

/// Returns the options for reading, which send the progress to the page.
pub fn read_options() -> ReadOptions {
    ReadOptions::default().progress(|done, total| tell_progress(done as f64, total as f64))
}

/// One of the request's files, by its index. The file is read in place, so its size costs no
/// memory.
pub struct InputFile(pub u32);

impl ReadAt for InputFile {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> io::Result<usize> {
        let failure = |reason: JsValue| io::Error::other(reason.as_string().unwrap_or_default());
        read_input(self.0, offset as f64, out).map_err(failure)
    }
}

/// Returns the writer for the file that the page offers for saving, unless the request fails.
pub fn output() -> impl Write + Send {
    BufWriter::with_capacity(OUTPUT_PIECE, OutputFile)
}

struct OutputFile;

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_output(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
