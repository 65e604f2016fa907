//! A reference keeps its meaning.
//!
//! Every file carries a number, and every reference has beside it the number of the file that it means,
//! where no rewrite touches it. The oracle reads the result with the `zip` crate and resolves as RFC 3986 does.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{TestError, TestRunner};

use crate::support::documents::{caex, collada, hierarchy, image, interface};
use crate::support::{Run, Sandbox, mutation_count, seeded};

/// Few of each, so that namesakes abound.
const FOLDERS: [&str; 3] = ["", "geo/", "geo/tex/"];
const TEXTURES: [&str; 2] = ["t.png", "u.png"];
const MESHES: [&str; 3] = ["a.dae", "a.gltf", "a.obj"];
/// The number that a reference to a lost file means.
const LOST: usize = 0;

/// The random numbers of one case.
pub struct Dice(std::vec::IntoIter<u16>);

impl Dice {
    pub fn new(rolls: Vec<u16>) -> Self {
        Self(rolls.into_iter())
    }

    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) % bound
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

/// A file by its path below the root of its own folder, and its number.
type Known = (String, usize);

struct World {
    sandbox: Sandbox,
    dice: Dice,
    last_number: usize,
}

fn folder_of(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

impl World {
    /// Writes a file with references, each a spelling and the number that it means.
    fn write(&mut self, root: &str, path: &str, references: &[Known]) -> Known {
        self.last_number += 1;
        let each = |spell: &dyn Fn(&str, usize) -> String| -> String {
            references.iter().map(|(uri, meant)| spell(uri, *meant)).collect()
        };
        let mark = format!("file={};", self.last_number);
        let text = match path.rsplit('.').next().unwrap() {
            "aml" => {
                let class = "Lib/ExternalDataConnector";
                let interfaces = each(&|uri, meant| {
                    format!("<!--means={meant};-->{}", interface(class, uri, ""))
                });
                let element = hierarchy(&format!("<!--{mark}-->{interfaces}"));
                caex(&element.replace(r#""element""#, &format!(r#""e{}""#, self.last_number)))
            }
            "dae" => collada(&format!(
                "<!--{mark}-->{}",
                each(&|uri, meant| format!("<!--means={meant};-->{}", image(uri)))
            )),
            "gltf" => {
                let images =
                    each(&|uri, meant| format!(r#"{{"name":"means={meant};","uri":"{uri}"}},"#));
                format!(r#"{{"asset":{{"generator":"{mark}"}},"images":[{images}{{}}]}}"#)
            }
            "obj" => format!(
                "# {mark}\n{}",
                each(&|uri, meant| format!("# means={meant};\nmtllib {uri}\n"))
            ),
            "mtl" => format!(
                "# {mark}\n{}",
                each(&|uri, meant| format!("# means={meant};\nmap_Kd {uri}\n"))
            ),
            _ => mark,
        };
        self.sandbox.write(format!("{root}/{path}"), text);
        (path.to_owned(), self.last_number)
    }

    fn reference(&mut self, from: &str, (path, number): Known) -> Known {
        // The manual says that `/t.png` is also tried beside its document, with a warning.
        let may_be_rooted = number != LOST || path.contains('/');
        let uri = match path.strip_prefix(folder_of(from)) {
            _ if may_be_rooted && self.dice.below(3) == 0 => format!("/{path}"),
            Some(below) => below.to_owned(),
            None => format!("{}{path}", "../".repeat(from.matches('/').count())),
        };
        (uri, number)
    }

    /// Fills a folder with textures and meshes, and gives the meshes.
    fn fill(&mut self, root: &str, may_lose_textures: bool) -> Vec<Known> {
        let mut textures = Vec::new();
        for folder in FOLDERS {
            for name in TEXTURES {
                let path = format!("{folder}{name}");
                let is_lost = may_lose_textures && self.dice.below(8) == 7;
                textures.push(if is_lost { (path, LOST) } else { self.write(root, &path, &[]) });
            }
        }
        let mut meshes = Vec::new();
        for folder in FOLDERS {
            let path = format!("{folder}{}", self.dice.pick(&MESHES));
            let mut needed = self.dice.pick(&textures);
            if path.ends_with(".obj") {
                let materials = format!("{folder}a.mtl");
                let reference = self.reference(&materials, needed);
                needed = self.write(root, &materials, &[reference]);
            }
            let reference = self.reference(&path, needed);
            meshes.push(self.write(root, &path, &[reference]));
        }
        meshes
    }

    /// The project `p`, the mapped folder `mapped`, the searched folder `searched`, and `new` to add from.
    fn build(&mut self) {
        let mut references = Vec::new();
        for mesh in self.fill("p", true) {
            references.push(self.reference("p.aml", mesh));
        }
        let mapped = self.fill("mapped", true);
        let (path, number) = self.dice.pick(&mapped);
        references.push((format!("C:/Libs/{path}"), number));

        // Only this mesh has a name of its own, so that a search can tell it.
        let texture = self.write("searched", "vendor/own/t.png", &[]);
        self.write("searched", "other/t.png", &[]);
        let found =
            self.write("searched", "vendor/own/found.dae", &[("t.png".to_owned(), texture.1)]);
        references.push((format!("{}found.dae", self.dice.pick(&FOLDERS)), found.1));

        let mut inner_references = Vec::new();
        for mesh in self.fill("inner", true) {
            inner_references.push(self.reference("inner.aml", mesh));
        }
        let inner = self.write("inner", "inner.aml", &inner_references);
        self.sandbox.ok("pack inner/inner.aml --allow-missing");
        self.sandbox.ok("unpack inner.amlx -o p/B");
        references.push(("B/inner.aml".to_owned(), inner.1));

        self.write("p", "p.aml", &references);
        self.fill("new", false);
    }

    /// The next command, and the numbers of the files that it is asked to replace.
    fn next_command(&mut self, parts: &Parts, step: usize) -> (String, Vec<usize>) {
        let names: Vec<&String> = parts.keys().collect();
        let part = self.dice.pick(&names);
        let other = self.dice.pick(&names);
        let folder = self.dice.pick(&["/", "geo/", "geo/tex/", "B/geo/", "B/"]);
        let force = self.dice.pick(&["", "-f"]);
        let number_at = |name: String| {
            Vec::from_iter(parts.get(name.trim_start_matches('/')).map(|text| number_of(text)))
        };
        let file_name = |path: &str| path[folder_of(path).len()..].to_owned();
        match self.dice.below(11) {
            0 => (
                "repair c.amlx --in-place --map C:/Libs=mapped --search searched".to_owned(),
                Vec::new(),
            ),
            1 | 2 => {
                let new = self.dice.pick(&self.sandbox.names("new"));
                let replaced = if force.is_empty() {
                    Vec::new()
                } else {
                    number_at(format!("{folder}{}", file_name(&new)))
                };
                (format!("add c.amlx new/{new} --base new --as {folder} {force}"), replaced)
            }
            3 => (format!("remove c.amlx /{part} {force}"), Vec::new()),
            4 => {
                let replaced = if force.is_empty() {
                    Vec::new()
                } else {
                    number_at(format!("{folder}{}", file_name(part)))
                };
                (format!("move c.amlx /{part} {folder} {force}"), replaced)
            }
            5 => (
                format!(
                    "move c.amlx {} {folder}",
                    self.dice.pick(&["geo", "geo/tex", "B/geo", "external"])
                ),
                Vec::new(),
            ),
            6 => (format!("relink c.amlx /{part} /{other}"), number_at(part.clone())),
            7 | 8 => {
                self.sandbox.write("old.amlx", self.sandbox.read("c.amlx"));
                let other = self.dice.pick(&[
                    "inner.amlx",
                    "inner/inner.aml",
                    "p/B",
                    "first.amlx",
                    "old.amlx",
                ]);
                let inputs = self.dice.pick(&[["old.amlx", other], [other, "old.amlx"]]).join(" ");
                (format!("merge {inputs} -o c.amlx -f"), Vec::new())
            }
            9 => {
                self.sandbox.write("old.amlx", self.sandbox.read("c.amlx"));
                let documents: Vec<&&String> =
                    names.iter().filter(|name| name.ends_with(".aml")).collect();
                let document = documents.get(self.dice.below(documents.len().max(1)));
                let object = document.map_or(0, |name| number_of(&parts[**name]));
                (format!("subset old.amlx --object e{object} -o c.amlx -f"), Vec::new())
            }
            _ => {
                let style = self.dice.pick(&["keep", "relative", "rooted"]);
                self.sandbox.ok(&format!("unpack c.amlx -o u{step} --refs {style}"));
                (
                    format!(
                        "pack u{step} -o c.amlx -f --allow-missing {}",
                        self.dice.pick(&["", "--mend"])
                    ),
                    Vec::new(),
                )
            }
        }
    }
}

/// The text of each numbered file in a container, by its path.
type Parts = BTreeMap<String, String>;

fn parts_of(sandbox: &Sandbox, container: &str) -> Parts {
    let archive = sandbox.archive(container);
    let texts = archive.names().into_iter().map(|name| (name.to_owned(), archive.text(name)));
    texts.filter(|(_, text)| text.contains("file=")).collect()
}

fn number_after(mark: &str, text: &str) -> usize {
    text.split_once(mark).unwrap().1.split(';').next().unwrap().parse().unwrap()
}

fn number_of(text: &str) -> usize {
    number_after("file=", text)
}

/// Each reference of a file with the number that it means.
fn references_in(text: &str) -> Vec<Known> {
    let value_after = |piece: &str| {
        let starts = ["<Value>", "<init_from>", r#""uri":""#, "mtllib ", "map_Kd "];
        let start =
            starts.iter().filter_map(|start| Some(piece.find(start)? + start.len())).min().unwrap();
        piece[start..].split(['<', '"', '\n']).next().unwrap().to_owned()
    };
    text.split("means=")
        .skip(1)
        .map(|piece| (value_after(piece), number_after("", piece)))
        .collect()
}

fn resolve(from: &str, uri: &str) -> Option<String> {
    let path = uri.strip_prefix('/').map_or(format!("{}{uri}", folder_of(from)), str::to_owned);
    let mut segments = Vec::new();
    for segment in path.split('/') {
        match segment {
            "." => {}
            ".." => _ = segments.pop()?,
            name => segments.push(name),
        }
    }
    Some(segments.join("/"))
}

/// The number of the file that holds a reference, and the index of the reference in it.
type ReferenceId = (usize, usize);

/// Where a reference leads. Files are known by their numbers.
struct Lead<'a> {
    path: &'a str,
    reference: ReferenceId,
    meant: usize,
    target: Option<usize>,
}

fn leads(parts: &Parts) -> Vec<Lead<'_>> {
    let mut all = Vec::new();
    for (path, text) in parts {
        for (index, (uri, meant)) in references_in(text).into_iter().enumerate() {
            let target = resolve(path, &uri).and_then(|target| parts.get(&target));
            let target = target.map(|text| number_of(text));
            all.push(Lead { path, reference: (number_of(text), index), meant, target });
        }
    }
    all
}

/// What the user has asked for or been told: which reference may lead to which other file.
type Accepted = Vec<(ReferenceId, usize)>;

fn judge(
    before: &Parts,
    after: &Parts,
    run: &Run,
    command: &str,
    replaced: &[usize],
    accepted: &mut Accepted,
) -> Result<(), String> {
    let earlier = leads(before);
    let mut is_whole = true;
    for Lead { path, reference, meant, target } in leads(after) {
        let same_reference = earlier.iter().filter(|lead| lead.reference == reference);
        let old_targets: Vec<_> = same_reference.map(|lead| lead.target).collect();
        let had_gap = old_targets.contains(&None);
        let Some(target) = target else {
            is_whole = false;
            let had_file = old_targets.iter().any(Option::is_some);
            if had_file && !had_gap && !command.starts_with("remove") {
                return Err(format!("a reference in {path} has lost its file"));
            }
            continue;
        };
        if target == meant || accepted.contains(&(reference, target)) {
            continue;
        }
        let is_asked_for = old_targets.iter().flatten().any(|old| replaced.contains(old));
        let is_placed_there = had_gap && is_named_in(command, target, before);
        let is_told =
            had_gap && run.err.contains(&format!("`/{path}` needs a file that was not found"));
        if !(is_asked_for || is_placed_there || is_told) {
            return Err(format!(
                "a reference in {path} means file {meant}, and leads to file {target}"
            ));
        }
        accepted.push((reference, target));
    }
    if !is_whole && run.out.contains("self-contained") {
        return Err("a reference leads nowhere, and that is not reported".to_owned());
    }
    Ok(())
}

/// A merge has each file of its inputs, and each reference leads where it has led in an input.
fn judge_merge(sandbox: &Sandbox, command: &str, after: &Parts) -> Result<(), String> {
    let facts = |parts: &Parts| -> BTreeSet<(ReferenceId, Option<usize>)> {
        let files = parts.values().map(|text| ((number_of(text), usize::MAX), None));
        leads(parts).iter().map(|lead| (lead.reference, lead.target)).chain(files).collect()
    };
    let mut expected = BTreeSet::new();
    for input in command.split(' ').skip(1).take(2) {
        // The loose inputs are all forms of this container.
        let container = if input.ends_with(".amlx") { input } else { "inner.amlx" };
        expected.extend(facts(&parts_of(sandbox, container)));
    }
    match facts(after).symmetric_difference(&expected).next() {
        Some(fact) => Err(format!("the merge and its inputs disagree on {fact:?}")),
        None => Ok(()),
    }
}

/// Whether the command names this very file.
fn is_named_in(command: &str, number: usize, files: &Parts) -> bool {
    let names = command.split(' ').map(|word| word.trim_start_matches('/'));
    names.filter_map(|name| files.get(name)).any(|text| number_of(text) == number)
}

fn play(rolls: Vec<u16>) -> Result<(), String> {
    let mut world = World { sandbox: Sandbox::new(), dice: Dice::new(rolls), last_number: LOST };
    world.build();
    let input = world.dice.pick(&["p/p.aml", "p"]);
    let map = world.dice.pick(&["--map C:/Libs=mapped", ""]);
    let mut command = format!("pack {input} -o c.amlx --allow-missing {map}");
    if world.dice.below(2) == 0 {
        command += " --search searched";
    }
    let mut replaced = Vec::new();
    let mut before = Parts::new();
    let mut accepted = Accepted::new();
    let mut history = String::new();
    for step in 0..6 {
        let bytes = std::fs::read(world.sandbox.path("c.amlx")).ok();
        let run = world.sandbox.run(&command);
        history += &format!("$ {command}\n{}{}", run.out, run.err);
        if run.out.contains("wrote") {
            let after = parts_of(&world.sandbox, "c.amlx");
            if let Some(new) = command.split(' ').find(|word| word.starts_with("new/")) {
                before.insert(new.to_owned(), world.sandbox.text(new).replace("means=", ""));
            }
            let judged = if command.starts_with("merge") {
                judge_merge(&world.sandbox, &command, &after)
            } else {
                judge(&before, &after, &run, &command, &replaced, &mut accepted)
            };
            judged.map_err(|fault| format!("{fault}\n{history}"))?;
            if step == 0 {
                world.sandbox.write("first.amlx", world.sandbox.read("c.amlx"));
            }
        } else if step == 0 || bytes != std::fs::read(world.sandbox.path("c.amlx")).ok() {
            return Err(format!("a command has failed, or has refused and written\n{history}"));
        }
        before = parts_of(&world.sandbox, "c.amlx");
        (command, replaced) = world.next_command(&before, step);
    }
    Ok(())
}

#[test]
fn each_reference_leads_to_its_file_or_is_reported_after_any_commands() {
    let mut config = seeded(mutation_count(60).min(600));
    config.max_shrink_iters = 0;
    let rolls = prop::collection::vec(any::<u16>(), 180);
    let outcome =
        TestRunner::new(config).run(&rolls, |rolls| play(rolls).map_err(TestCaseError::fail));
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) = outcome {
        panic!("{reason}");
    }
}
