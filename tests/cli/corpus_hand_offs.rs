//! `subset` and `merge` on public files. These tests need `AMLX_CORPUS` and `AMLX_ORACLE`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde_json::Value;

use crate::corpus::{engine, files_below};
use crate::schema::is_valid_for_xmllint;
use crate::support::{Sandbox, rows};

/// A long run takes all files and elements. A quick one takes small files, and two elements of each.
fn is_long_run() -> bool {
    std::env::var_os("AMLX_MUTATIONS").is_some()
}

fn inputs(folders: &[&str], extensions: &[&str]) -> Vec<PathBuf> {
    const SMALL: u64 = 100_000;
    let mut files: Vec<PathBuf> = folders.iter().flat_map(|folder| files_below(folder)).collect();
    files.retain(|file| {
        extensions
            .iter()
            .any(|wanted| file.extension().is_some_and(|extension| extension == *wanted))
    });
    files.retain(|file| is_long_run() || file.metadata().unwrap().len() < SMALL);
    files.sort();
    files
}

/// Returns the names of the parts that have one of these roles.
fn parts_with(sandbox: &Sandbox, container: &str, roles: &[&str]) -> Vec<String> {
    let parts = sandbox.parts(container);
    let names_and_roles = parts.iter().filter_map(|part| part.rsplit_once(' '));
    names_and_roles
        .filter(|(_, role)| roles.contains(role))
        .map(|(name, _)| name.to_owned())
        .collect()
}

fn bytes_of(sandbox: &Sandbox, container: &str, part: &str) -> Vec<u8> {
    sandbox.command("cat").args([container, part]).output().unwrap().stdout
}

/// What others and amlx itself say of a container.
struct Opinions {
    findings: BTreeSet<String>,
    /// For each CAEX document, whether xmllint finds it valid.
    validity: BTreeMap<String, bool>,
    engine_loads_it: bool,
}

impl Opinions {
    fn of(sandbox: &Sandbox, container: &str) -> Self {
        let mut validity = BTreeMap::new();
        for name in parts_with(sandbox, container, &["root", "library"]) {
            sandbox.write("document.aml", bytes_of(sandbox, container, &name));
            validity.insert(name, is_valid_for_xmllint(&sandbox.path("document.aml")));
        }
        let findings = rows(&sandbox.checked(container)["findings"], &["rule", "message"]);
        let without_line = |finding: &String| finding.split(" on line ").next().unwrap().to_owned();
        Self {
            findings: findings.iter().map(without_line).collect(),
            validity,
            engine_loads_it: engine(sandbox, &["read", container])["ok"] == true,
        }
    }
}

/// Returns the place of each element that stands directly in a hierarchy.
fn top_level_elements(sandbox: &Sandbox) -> Vec<String> {
    let project = amlx::Project::open(sandbox.path("source.amlx"), &Default::default()).unwrap();
    let plant = project.plant().unwrap();
    plant.hierarchies().flat_map(amlx::Object::children).map(amlx::Object::place).collect()
}

/// If the object stands in an included document, that document becomes a root, and the former root a library.
fn is_change_of_root(change: &Value, changes: &[Value]) -> bool {
    let has_type = |change: &Value, name: &str| {
        change["type"].as_str().is_some_and(|written| written.ends_with(name))
    };
    let was_root = changes.iter().any(|other| {
        other["change"] == "removed"
            && other["target"] == change["target"]
            && has_type(other, "/RootDocument")
    });
    has_type(change, "/RootDocument") || (has_type(change, "/Library") && was_root)
}

#[test]
#[ignore = "needs AMLX_CORPUS and AMLX_ORACLE"]
fn the_subset_of_each_top_level_element_is_as_sound_as_its_source_and_only_lacks_things() {
    let sandbox = Sandbox::new();
    let mut count = 0;
    for input in inputs(&["amlx", "mtp", "projects", "versions"], &["amlx", "mtp", "aml"]) {
        // Loose files have no package XML to compare with.
        if input.extension().is_some_and(|extension| extension == "aml") {
            let packed =
                sandbox.command("pack -f -o source.amlx --allow-missing").arg(&input).output();
            if !packed.unwrap().status.success() {
                continue;
            }
        } else {
            sandbox.write("source.amlx", std::fs::read(&input).unwrap());
        }
        if !sandbox.ok("tree source.amlx --format json").out.contains("\"path\"") {
            continue;
        }
        let before = Opinions::of(&sandbox, "source.amlx");
        for place in
            top_level_elements(&sandbox).iter().take(if is_long_run() { usize::MAX } else { 2 })
        {
            let case = format!("{} {place}", input.display());
            let cut = sandbox
                .command("subset source.amlx -f -o subset.amlx --object")
                .arg(place)
                .output();
            assert!(cut.unwrap().status.success(), "{case}");

            let after = Opinions::of(&sandbox, "subset.amlx");
            assert_eq!(
                Vec::from_iter(after.findings.difference(&before.findings)),
                [""; 0],
                "{case}"
            );
            for (name, is_valid) in after.validity {
                assert!(is_valid || !before.validity[&name], "{case}: {name}");
            }
            assert!(after.engine_loads_it || !before.engine_loads_it, "{case}");
            let diff = sandbox.run("diff source.amlx subset.amlx --format json").json();
            for list in ["objects", "references", "relationships", "parts"] {
                let changes = diff[list].as_array().unwrap();
                for change in changes {
                    let is_loss = change["change"] == "removed"
                        || (list == "parts" && change["change"] == "changed");
                    assert!(is_loss || is_change_of_root(change, changes), "{case}: {change:#}");
                }
            }
            count += 1;
        }
    }
    println!("{count} subsets");
    assert!(count > 10);
}

/// A container with its references.
struct Opened<'a> {
    sandbox: &'a Sandbox,
    name: &'a str,
    references: Vec<Value>,
}

impl<'a> Opened<'a> {
    fn new(sandbox: &'a Sandbox, name: &'a str) -> Self {
        let mut listed = sandbox.run(&format!("refs {name} --format json")).json();
        Self {
            sandbox,
            name,
            references: serde_json::from_value(listed["references"].take()).unwrap(),
        }
    }

    /// Returns the bytes of a part and of all that it reaches. The lines with references are left out,
    /// since a reference may be spelt anew.
    fn reached_from(&self, part: &str, depth: usize) -> Vec<Vec<u8>> {
        let own = || self.references.iter().filter(|reference| reference["source"] == part);
        let mut reached = Vec::new();
        for reference in own().filter(|reference| reference["needed"] == true) {
            match reference["target"].as_str() {
                Some(target) if depth > 0 => reached.extend(self.reached_from(target, depth - 1)),
                _ => reached.push(reference["status"].to_string().into_bytes()),
            }
        }
        let lines: BTreeSet<u64> =
            own().filter_map(|reference| reference["line"].as_u64()).collect();
        let bytes = bytes_of(self.sandbox, self.name, part);
        let others = (1..)
            .zip(bytes.split(|&byte| byte == b'\n'))
            .filter(|(number, _)| !lines.contains(number));
        reached.push(others.map(|(_, line)| line).collect::<Vec<_>>().concat());
        reached
    }

    fn reached_from_roots(&self) -> Vec<Vec<Vec<u8>>> {
        let roots = parts_with(self.sandbox, self.name, &["root"]);
        roots.iter().map(|root| self.reached_from(root, 4)).collect()
    }
}

#[test]
#[ignore = "needs AMLX_CORPUS and AMLX_ORACLE"]
fn all_public_containers_merge_into_one_in_which_each_root_reaches_the_same_bytes() {
    let sandbox = Sandbox::new();
    let inputs = inputs(&["amlx", "mtp"], &["amlx", "mtp"]);
    let merged = sandbox.command("merge -o all.amlx").args(&inputs).output().unwrap();
    assert!(merged.status.success(), "{}", String::from_utf8_lossy(&merged.stderr));

    let merged = Opened::new(&sandbox, "all.amlx").reached_from_roots();
    let mut roots = 0;
    for input in &inputs {
        sandbox.write("in.amlx", std::fs::read(input).unwrap());
        for reached in Opened::new(&sandbox, "in.amlx").reached_from_roots() {
            assert!(merged.contains(&reached), "{}", input.display());
            roots += 1;
        }
    }
    assert_eq!(engine(&sandbox, &["read", "all.amlx"])["errors"], serde_json::json!([]));
    println!("{roots} roots of {} containers", inputs.len());
    assert!(roots >= inputs.len());
}
