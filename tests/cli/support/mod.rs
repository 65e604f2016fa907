//! Running the binary in a folder of its own, and building inputs for it.

pub mod archive;
pub mod documents;
pub mod glb;
pub mod keys;
pub mod meshes;
mod run;
pub mod signing;
mod transcript;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

pub use archive::Archive;
use proptest::test_runner::{Config, RngSeed};
pub use run::{Run, started};
use serde_json::Value;
use tempfile::TempDir;
pub use transcript::Transcript;

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The one that `AMLX` names. Else this builds it, since cargo gives a test only the binaries of its own package.
/// With `--workspace`, features resolve as for the tests, and little is compiled twice.
pub fn binary() -> &'static Path {
    static BINARY: LazyLock<PathBuf> = LazyLock::new(|| {
        if let Some(given) = std::env::var_os("AMLX") {
            return given.into();
        }
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["build", "--workspace", "--bins", "--tests", "--message-format=json"])
            .current_dir(workspace());
        let built = cargo.args((!cfg!(debug_assertions)).then_some("--release")).output().unwrap();
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        let messages = serde_json::Deserializer::from_slice(&built.stdout)
            .into_iter::<Value>()
            .map(Result::unwrap);
        let mut binaries = messages.filter(|message| {
            message["target"]["name"] == "amlx"
                && message["target"]["kind"][0] == "bin"
                && message["profile"]["test"] == false
        });
        binaries.next().unwrap()["executable"].as_str().unwrap().into()
    });
    &BINARY
}

/// The same cases on every run. Under Wine, where a process takes long to start, the first fifth of them.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases: if cfg!(windows) { cases.div_ceil(5) } else { cases },
        rng_seed: RngSeed::Fixed(62714),
        failure_persistence: None,
        ..Config::default()
    }
}

/// `AMLX_MUTATIONS` asks for more cases than a quick run has time for.
pub fn mutation_count(quick: u32) -> u32 {
    std::env::var("AMLX_MUTATIONS").map_or(quick, |cases| cases.parse().unwrap())
}

/// Words apart at spaces, except within single quotes.
pub fn words(line: &str) -> Vec<&str> {
    line.split('\'')
        .enumerate()
        .flat_map(
            |(index, piece)| {
                if index % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() }
            },
        )
        .collect()
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the samples in `robot-cell`, `linked-conveyor` and `faulty-cell`.
    pub fn with_samples() -> Self {
        let sandbox = Self::new();
        sandbox.copy_in(&workspace().join("samples"), "");
        sandbox
    }

    /// With the samples, and the robot cell packed as `cell.amlx`.
    pub fn with_cell() -> Self {
        let sandbox = Self::with_samples();
        sandbox.ok("pack robot-cell/cell.aml");
        sandbox
    }

    pub fn copy_in(&self, from: &Path, to: &str) {
        files_in(from)
            .into_iter()
            .for_each(|(name, bytes)| self.write(Path::new(to).join(name), bytes));
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn replace(&self, name: &str, old: &str, new: &str) {
        assert!(self.text(name).contains(old), "{name} lacks {old}");
        self.write(name, self.text(name).replace(old, new));
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).symlink_metadata().is_ok()
    }

    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        files_in(&self.path(folder))
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        self.files(folder).into_keys().collect()
    }

    /// A container as another reader sees it.
    pub fn archive(&self, name: &str) -> Archive {
        Archive::parse(&self.read(name))
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(binary());
        command.args(words(arguments)).current_dir(self.0.path());
        command
    }

    /// As `amlx ARGUMENTS < FILE` in a shell.
    pub fn run_on(&self, arguments: &str, file: &str) -> Run {
        let input = fs::File::open(self.path(file)).unwrap();
        Run::of(arguments, self.command(arguments).stdin(input))
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(arguments, &mut self.command(arguments))
    }

    /// Runs a line of `sh`, in which `amlx` is the binary.
    pub fn shell(&self, line: &str) -> Run {
        let path =
            format!("{}:{}", binary().parent().unwrap().display(), std::env::var("PATH").unwrap());
        Run::of(
            line,
            Command::new("sh").args(["-c", line]).env("PATH", path).current_dir(self.0.path()),
        )
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Run {
        self.run(arguments).exits(0)
    }

    /// The result of `check` for one path.
    pub fn checked(&self, arguments: &str) -> Value {
        self.run(&format!("check --format json {arguments}")).json()["results"][0].take()
    }

    pub fn verdict(&self, arguments: &str) -> String {
        self.checked(arguments)["verdict"].as_str().unwrap().to_owned()
    }

    /// The rule of each finding.
    pub fn rules(&self, arguments: &str) -> Vec<String> {
        column(&self.checked(arguments)["findings"], "rule")
    }

    #[track_caller]
    pub fn assert_clean(&self, path: &str) {
        let checked = self.checked(path);
        assert!(
            checked["verdict"] == "self-contained" && checked["findings"] == serde_json::json!([]),
            "{checked:#}"
        );
    }

    /// `name role` for each part.
    pub fn parts(&self, container: &str) -> Vec<String> {
        rows(
            &self.ok(&format!("list {container} --format json")).json()["parts"],
            &["name", "role"],
        )
    }

    /// `source type target` for each relationship, with the last segment of the type.
    pub fn relationships(&self, container: &str) -> Vec<String> {
        let all = rows(
            &self.ok(&format!("list {container} --format json")).json()["relationships"],
            &["source", "type", "target"],
        );
        all.iter().map(|row| row.replace(documents::RELATIONSHIP, "")).collect()
    }
}

fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = walkdir::WalkDir::new(folder)
        .into_iter()
        .map(Result::unwrap)
        .filter(|entry| entry.file_type().is_file());
    let name = |path: &Path| {
        path.strip_prefix(folder)
            .unwrap()
            .iter()
            .map(|segment| segment.to_str().unwrap())
            .collect::<Vec<_>>()
            .join("/")
    };
    files.map(|file| (name(file.path()), fs::read(file.path()).unwrap())).collect()
}

/// For each object of an array, some of its fields with spaces between them.
pub fn rows(array: &Value, fields: &[&str]) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
    let array = array.as_array().unwrap_or_else(|| panic!("no array: {array}"));
    array
        .iter()
        .map(|object| {
            fields.iter().map(|&field| text(&object[field])).collect::<Vec<_>>().join(" ")
        })
        .collect()
}

pub fn column(array: &Value, field: &str) -> Vec<String> {
    rows(array, &[field])
}
