//! The operations that write nothing.

use std::path::PathBuf;

use amlx::{CheckOptions, Finding, FolderContents, NotSeen, Part, Project, Reference};
use amlx_geometry::Scene;
use amlx_report::graph::{Graph, dot, mermaid};
use amlx_report::{HtmlDiffReport, HtmlReport, command_line, json, junit, sarif};
use pyo3::prelude::*;

use crate::held::HeldInput;
use crate::options::{Common, Policy, one_of};
use crate::streams::{input, label};
use crate::wording::word;
use crate::work::run;

/// The result of a check, which can still be rendered. It keeps its input open.
#[pyclass(frozen, module = "amlx._native")]
pub struct Checked {
    checked: [amlx_report::Checked; 1],
    title: String,
    held: HeldInput,
    project: Option<Project>,
    /// The options for a second check that keeps every place. They are `None` if this check has kept all.
    for_sarif: Option<CheckOptions>,
}

#[pymethods]
impl Checked {
    fn json(&self) -> String {
        json::checked(&self.checked, word)
    }

    /// The log names the flags of the command, since it is read where Python plays no part.
    fn sarif(&self, py: Python) -> PyResult<String> {
        let Some(options) = &self.for_sarif else {
            return Ok(sarif::render(&self.checked, command_line));
        };
        run(py, &Common::default(), |_| {
            let outcome = Ok(amlx::check(self.held.input()?, options)?);
            let checked = amlx_report::Checked { outcome, ..self.checked[0].clone() };
            Ok(sarif::render(&[checked], command_line))
        })
    }

    fn junit(&self) -> String {
        junit::render(&self.checked, false, word)
    }

    fn html(&self, py: Python) -> PyResult<String> {
        run(py, &Common::default(), |_| {
            let input = self.held.input()?;
            let page = |report| {
                HtmlReport::new(&self.title, self.project.as_ref(), report)
                    .about(&input)
                    .to_html(word)
            };
            Ok(self.checked[0].outcome.as_ref().map(page).unwrap_or_default())
        })
    }

    /// Returns whether the checked input is held open, so that a later HTML report is about the same bytes.
    fn holds_its_input(&self) -> bool {
        self.project.as_ref().and_then(Project::archive).is_some()
    }

    fn notes(&self) -> Vec<String> {
        let notices = self.checked[0].outcome.iter().flat_map(|report| report.notices());
        notices.map(|notice| notice.advice().worded(word)).collect()
    }
}

#[pyfunction]
pub fn check(source: &Bound<PyAny>, policy: Policy, common: Common) -> PyResult<Checked> {
    let input = input(source, &common.limits()?)?;
    let options = policy.options()?;
    let title = input.title();
    let (held, (project, report)) = run(source.py(), &common, |read| {
        // Content without an extension passes for a stream, whose name no rule looks at.
        let has_extension = input.path().is_some_and(|path| path.extension().is_some());
        let held = if has_extension { HeldInput::new(input)? } else { HeldInput::unwatched(input) };
        let examined = amlx::examine(held.input()?, &options.clone().read(read))?;
        Ok((held, examined))
    })?;
    let has_dropped_places =
        |finding: &Finding| finding.count() > finding.places().len().max(1) as u64;
    let every_place = common.read_options()?.limits(sarif::keeping_every_place(common.limits()?));
    let mut for_sarif = None;
    if report.findings().iter().any(has_dropped_places) {
        for_sarif = Some(options.read(every_place));
    }
    let checked = amlx_report::Checked::new(label(source), Ok(report));
    Ok(Checked { checked: [checked], title, held, project, for_sarif })
}

/// Returns the containers below a folder, and warnings about what was not looked at.
#[pyfunction]
pub fn find_containers(
    py: Python,
    folder: PathBuf,
    common: Common,
) -> PyResult<(Vec<PathBuf>, Vec<String>)> {
    let limits = common.limits()?;
    let contents = run(py, &common, |_| FolderContents::following_links(folder, &limits))?;
    let notices = NotSeen::notices(contents.not_seen());
    let warnings = notices.iter().map(|notice| notice.advice().worded(word)).collect();
    Ok((contents.containers().to_vec(), warnings))
}

#[pyfunction]
pub fn references(source: &Bound<PyAny>, common: Common) -> PyResult<String> {
    references_of(source.py(), input(source, &common.limits()?)?, &common)
}

/// A list that is cut short would pass for a whole one, so damage is an error.
pub fn references_of(py: Python, input: amlx::Input, common: &Common) -> PyResult<String> {
    run(py, common, |read| {
        let project = Project::open(input, &read)?;
        project.require_fully_scanned()?;
        Ok(json::references_with(
            &project.references().collect::<Vec<Reference>>(),
            &project.not_seen(),
        ))
    })
}

#[pyfunction]
pub fn tree(source: &Bound<PyAny>, common: Common) -> PyResult<String> {
    tree_of(source.py(), input(source, &common.limits()?)?, &common)
}

pub fn tree_of(py: Python, input: amlx::Input, common: &Common) -> PyResult<String> {
    run(py, common, |read| {
        let project = Project::open(input, &read)?;
        project.require_fully_scanned()?;
        let tree = project.tree()?;
        Ok(json::tree_with(tree.objects().iter(), tree.not_seen()))
    })
}

#[pyfunction]
pub fn graph(source: &Bound<PyAny>, format: &str, fold: bool, common: Common) -> PyResult<String> {
    let is_dot = one_of("format", &["dot", "mermaid"], |name| name, format)? == "dot";
    let input = input(source, &common.limits()?)?;
    run(source.py(), &common, |read| {
        let project = Project::open(input, &read)?;
        project.require_fully_scanned()?;
        let parts: Vec<Part> = project.parts().collect();
        let graph = Graph::new(&parts, project.references(), true, fold);
        Ok(if is_dot { dot(&graph) } else { mermaid(&graph) })
    })
}

/// Returns the JSON of a scene, and its binary glTF if anything is drawn.
#[pyfunction]
pub fn scene(
    source: &Bound<PyAny>,
    objects: Option<Vec<String>>,
    common: Common,
) -> PyResult<(String, Option<Vec<u8>>)> {
    let input = input(source, &common.limits()?)?;
    run(source.py(), &common, |read| {
        let project = Project::open(input, &read)?;
        let scene = match objects {
            Some(objects) => Scene::of_objects(&project, objects)?,
            None => Scene::of(&project)?,
        };
        let is_written = scene.triangles() > 0;
        let document = json::Written { output: "-", is_written, wording: word }.scene(&scene);
        if !is_written {
            return Ok((document, None));
        }
        let mut glb = Vec::new();
        scene.write_glb(&mut glb)?;
        Ok((document, Some(glb)))
    })
}

/// Returns the differences as JSON and as HTML.
#[pyfunction]
pub fn diff(
    old: &Bound<PyAny>,
    new: &Bound<PyAny>,
    patch: bool,
    common: Common,
) -> PyResult<(String, String)> {
    let py = old.py();
    let limits = common.limits()?;
    let old = input(old, &limits)?;
    let new = input(new, &limits)?;
    run(py, &common, |read| {
        let titles = [old.title(), new.title()];
        let diff = amlx::diff(old, new, &read)?;
        Ok((
            json::diff(&diff, patch, word)?,
            HtmlDiffReport::new(&titles[0], &titles[1], &diff).to_html(),
        ))
    })
}

/// Returns each rule as its name, severity, clause, what it finds, why that matters, and the fix.
#[pyfunction]
pub fn rules() -> Vec<[String; 6]> {
    let mut rows = Vec::new();
    for rule in amlx_report::catalog::rules() {
        let severity = rule.severity().to_string();
        let fix = rule.advice().worded(word);
        rows.push(
            [rule.name(), &severity, rule.clause(), rule.what(), rule.why(), &fix]
                .map(str::to_owned),
        );
    }
    rows
}
