//! Checks a folder that holds containers and no project.

use crate::load::FolderContents;
use crate::{CheckOptions, Input, NotSeen, Report, Result};

/// Returns one report on all containers of such a folder, or `None` for any other input.
pub(super) fn check_containers(input: &Input, options: &CheckOptions) -> Result<Option<Report>> {
    let Some(contents) = FolderContents::of_containers_alone(input, &options.read.limits)? else {
        return Ok(None);
    };
    let mut reports = Vec::new();
    for container in contents.containers() {
        let relative = input.path().and_then(|folder| container.strip_prefix(folder).ok());
        let path = relative.unwrap_or(container).to_string_lossy();
        let path = path.replace(std::path::MAIN_SEPARATOR, "/");
        reports.push((path, crate::check(input.container_at(container), options)?));
    }
    Ok(Some(Report::of_containers(reports, NotSeen::notices(contents.not_seen()))))
}
