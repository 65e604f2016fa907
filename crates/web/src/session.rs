//! The project that a worker has checked. It stays open, so that the viewer can ask about it.

use std::cell::RefCell;
use std::collections::HashMap;

use amlx::{Error, ObjectKey, Project, Report, Result};

pub struct Session {
    pub project: Project,
    pub report: Report,
    /// The objects of the tree, in the order of its rows. The outline fills this.
    pub objects: Vec<ObjectKey>,
    pub rows: HashMap<ObjectKey, usize>,
}

thread_local! {
    static OPEN: RefCell<Option<Session>> = const { RefCell::new(None) };
}

pub fn keep(project: Project, report: Report) {
    OPEN.set(Some(Session { project, report, objects: Vec::new(), rows: HashMap::new() }));
}

pub fn with<T>(answer: impl FnOnce(&mut Session) -> Result<T>) -> Result<T> {
    OPEN.with_borrow_mut(|session| match session {
        Some(session) => answer(session),
        None => Err(Error::Usage("the file cannot be opened".to_owned())),
    })
}
