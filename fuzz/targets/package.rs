//! Fuzzes the package reader with any bytes as an archive. This covers the directory, the checks of
//! the layout, the package XML, and the rescue of a damaged archive.
#![no_main]

use std::io::Cursor;

use amlx::opc::Package;
use amlx::{Container, Limit, Limits, ReadOptions, UnpackOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let limits = Limits::default().with(Limit::TotalSize, 1 << 22).with(Limit::PartSize, 1 << 22);
    match Package::from_reader(Cursor::new(bytes.to_vec()), limits) {
        Ok(package) => {
            _ = package.validate();
            _ = Container::from_reader(Cursor::new(bytes.to_vec()), limits);
        }
        Err(_) => {
            let folder = tempfile::tempdir().unwrap();
            let file = folder.path().join("a.amlx");
            std::fs::write(&file, bytes).unwrap();
            let options = UnpackOptions::default()
                .read(ReadOptions::default().limits(limits))
                .keep_going(true)
                .dry_run(true);
            _ = amlx::unpack(file, folder.path().join("out"), &options);
        }
    }
});
