//! Any bytes as an archive: the directory, the layout checks, package XML, and salvaging.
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
