//! Running a job without the GIL while Ctrl-C and progress reports still reach Python.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;

use crate::control::Control;
use crate::error::Result;
use crate::parallel;

/// The time between looks at signals: short for a person, long for a worker on the same core.
const POLL: Duration = Duration::from_millis(25);

/// Runs `job` on a thread of its own unless it `is_brief`, since only the caller's thread sees
/// signals. `watcher(seconds, best_length, share_done)` is called meanwhile; a true reply ends it.
pub fn run<T: Send>(
    py: Python,
    control: &Control,
    is_brief: bool,
    watcher: Option<&Py<PyAny>>,
    job: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    if is_brief {
        return Ok(py.detach(job)?);
    }
    let (sender, receiver) = channel::<()>();
    let work = move || {
        let _open_while_working = sender;
        job()
    };
    let watch = move || {
        while receiver.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
            Python::attach(|py| look(py, control, watcher)).inspect_err(|_| control.abort())?;
        }
        PyResult::Ok(())
    };
    let (result, looked) = py.detach(|| parallel::join(2, work, watch));
    looked?;
    Ok(result?)
}

fn look(py: Python, control: &Control, watcher: Option<&Py<PyAny>>) -> PyResult<()> {
    py.check_signals()?;
    let best = control.best_length();
    if let Some(watcher) = watcher
        && !control.is_finishing()
        && watcher.call1(py, (control.seconds(), best, control.share_done()))?.is_truthy(py)?
    {
        control.finish();
    }
    Ok(())
}
