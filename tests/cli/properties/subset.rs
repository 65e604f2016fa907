//! A subset accounts for all that it was asked for, and holds nothing else.
//!
//! The generator knows what each element and class names. The oracle follows these lists, and looks
//! for the marks of the objects in the text of the result.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{TestError, TestRunner};

use super::references::Dice;
use crate::support::documents::{caex, include, interface};
use crate::support::{Sandbox, column, mutation_count, rows, seeded};

const ELEMENTS: usize = 12;
const CLASSES: usize = 8;
const LINKS: usize = 6;

/// An element or a class. Elements have the numbers below [`ELEMENTS`], and stand in `plant.aml`.
struct Object {
    parent: Option<usize>,
    /// The class, base class or master.
    base: Option<usize>,
    has_file: bool,
}

struct Link {
    holder: usize,
    ends: [usize; 2],
    is_by_name: bool,
}

struct Plant {
    objects: Vec<Object>,
    links: Vec<Link>,
}

impl Plant {
    fn generate(dice: &mut Dice) -> Self {
        let mut objects = Vec::new();
        for number in 0..ELEMENTS + CLASSES {
            let first = if number < ELEMENTS { 0 } else { ELEMENTS };
            let parent =
                Some(first + dice.below(number - first + 2)).filter(|&parent| parent < number);
            let base = Some(first + dice.below(2 * (ELEMENTS + CLASSES - first)));
            let base = base.filter(|&base| base < ELEMENTS + CLASSES);
            objects.push(Object { parent, base, has_file: dice.below(2) == 0 });
        }
        let mut link = || Link {
            holder: dice.below(ELEMENTS),
            ends: [dice.below(ELEMENTS), dice.below(ELEMENTS)],
            is_by_name: dice.below(2) == 0,
        };
        Self { objects, links: (0..LINKS).map(|_| link()).collect() }
    }

    fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        (0..self.objects.len()).filter(move |&number| self.objects[number].parent == parent)
    }

    fn path(&self, number: usize) -> String {
        let top = if number < ELEMENTS { "Hall" } else { "Units" };
        let above = self.objects[number].parent.map_or(top.to_owned(), |parent| self.path(parent));
        format!("{above}/o{number}_")
    }

    /// What an object says of itself, besides its name, its ID and the objects below it.
    fn content(&self, number: usize) -> String {
        let mut text =
            format!("<!--mark{number}_--><ExternalInterface Name='Port' ID='port{number}_'/>");
        if self.objects[number].has_file {
            text += &interface("Lib/ExternalDataConnector", &format!("/files/{number}.txt"), "");
        }
        text
    }

    fn text(&self, number: usize) -> String {
        let is_element = number < ELEMENTS;
        let tag = if is_element { "InternalElement" } else { "SystemUnitClass" };
        let base = match self.objects[number].base {
            None => String::new(),
            Some(master) if master < ELEMENTS => format!(" RefBaseSystemUnitPath='id{master}_'"),
            Some(class) if is_element => format!(" RefBaseSystemUnitPath='U@{}'", self.path(class)),
            Some(class) => format!(" RefBaseClassPath='{}'", self.path(class)),
        };
        let mut body = self.content(number);
        body.extend(self.children(Some(number)).map(|child| self.text(child)));
        for (index, link) in self.links.iter().enumerate().filter(|(_, link)| link.holder == number)
        {
            let [a, b] = link.ends.map(|end| {
                if link.is_by_name { format!("id{end}_:Port") } else { format!("port{end}_") }
            });
            body += &format!(
                "<InternalLink Name='link{index}_' RefPartnerSideA='{a}' RefPartnerSideB='{b}'/>"
            );
        }
        format!("\n<{tag} Name='o{number}_' ID='id{number}_'{base}>{body}</{tag}>")
    }

    fn write(&self, sandbox: &Sandbox) {
        let (elements, classes): (Vec<usize>, Vec<usize>) =
            self.children(None).partition(|&top| top < ELEMENTS);
        let text =
            |tops: Vec<usize>| tops.into_iter().map(|top| self.text(top)).collect::<String>();
        let hall = format!("<InstanceHierarchy Name='Hall'>{}</InstanceHierarchy>", text(elements));
        sandbox.write("p/plant.aml", caex(&(include("lib/units.aml", "U") + &hall)));
        let units = format!(
            "<SystemUnitClassLib Name='Units'><Version>1</Version>{}</SystemUnitClassLib>",
            text(classes)
        );
        sandbox.write("p/lib/units.aml", caex(&units));
        for number in 0..self.objects.len() {
            sandbox.write(format!("p/files/{number}.txt"), format!("file{number}_"));
        }
    }

    fn with_all_below(&self, number: usize) -> Vec<usize> {
        let below = self.children(Some(number)).flat_map(|child| self.with_all_below(child));
        below.chain([number]).collect()
    }

    /// The objects that have to stay whole.
    fn needed(&self, chosen: &[usize]) -> BTreeSet<usize> {
        let mut pending: Vec<usize> =
            chosen.iter().flat_map(|&number| self.with_all_below(number)).collect();
        let mut needed = BTreeSet::new();
        while let Some(number) = pending.pop() {
            if !needed.insert(number) {
                continue;
            }
            match self.objects[number].base {
                Some(master) if master < ELEMENTS => pending.extend(self.with_all_below(master)),
                class => pending.extend(class),
            }
        }
        needed
    }

    fn with_ancestors(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&below| self.objects[below].parent)
    }
}

fn play(rolls: Vec<u16>) -> Result<(), TestCaseError> {
    let mut dice = Dice::new(rolls);
    let plant = Plant::generate(&mut dice);
    let sandbox = Sandbox::new();
    plant.write(&sandbox);
    sandbox.ok("pack p");
    let chosen = [dice.below(ELEMENTS), dice.below(ELEMENTS + CLASSES)];
    let input = dice.pick(&["p.amlx", "p", "p/plant.aml"]);
    let command = format!(
        "subset {input} --object id{}_ --object {} -o s.amlx --format json",
        chosen[0],
        plant.path(chosen[1])
    );
    let result = sandbox.ok(&command).json();
    let archive = sandbox.archive("s.amlx");
    let text: String = archive.names().into_iter().map(|name| archive.text(name)).collect();
    let story = format!("{command}\n{}\n{text}\n{result:#}", sandbox.text("p/plant.aml"));

    let needed = plant.needed(&chosen);
    let mut named: BTreeSet<usize> =
        needed.iter().flat_map(|&number| plant.with_ancestors(number)).collect();
    let dropped = column(&result["dropped_links"], "path").join(" ");
    for (index, link) in plant.links.iter().enumerate() {
        let ends_inside = link.ends.iter().filter(|end| needed.contains(end)).count();
        let is_listed = ends_inside == 1 || (ends_inside == 0 && needed.contains(&link.holder));
        let name = format!("link{index}_");
        prop_assert_eq!(text.contains(&name), ends_inside == 2, "{}: {}", name, story);
        prop_assert_eq!(dropped.contains(&name), is_listed, "{}: {}", name, story);
        if ends_inside == 2 {
            named.extend(plant.with_ancestors(link.holder));
        }
    }

    let told = [column(&result["chosen"], "path"), column(&result["came_along"], "path")].concat();
    for (number, object) in plant.objects.iter().enumerate() {
        let is_needed = needed.contains(&number);
        prop_assert_eq!(text.contains(&plant.content(number)), is_needed, "{}: {}", number, story);
        prop_assert_eq!(
            text.contains(&format!("mark{number}_")),
            is_needed,
            "{}: {}",
            number,
            story
        );
        prop_assert_eq!(
            text.contains(&format!("file{number}_")),
            is_needed && object.has_file,
            "{}: {}",
            number,
            story
        );
        prop_assert_eq!(
            text.contains(&format!("o{number}_")),
            named.contains(&number),
            "{}: {}",
            number,
            story
        );
        let holders =
            plant.with_ancestors(number).filter(|above| *above == number || needed.contains(above));
        let is_told = holders.into_iter().any(|holder| told.contains(&plant.path(holder)));
        prop_assert!(is_told || !named.contains(&number), "{} is not listed: {}", number, story);
    }
    let findings = |path| rows(&sandbox.checked(path)["findings"], &["rule", "message"]);
    let before = findings("p.amlx");
    prop_assert!(findings("s.amlx").iter().all(|finding| before.contains(finding)), "{}", story);
    Ok(())
}

#[test]
fn a_subset_holds_and_lists_what_its_objects_need_and_nothing_else() {
    let mut config = seeded(mutation_count(60).min(600));
    config.max_shrink_iters = 0;
    let rolls = prop::collection::vec(any::<u16>(), 100);
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) =
        TestRunner::new(config).run(&rolls, play)
    {
        panic!("{reason}");
    }
}
