//! Fork and join on scoped threads. No pool outlives a call, so `fork` is always safe after one.

use std::panic::resume_unwind;
use std::sync::Mutex;

/// Runs both closures, side by side if `threads` allows.
pub fn join<A: Send, B>(
    threads: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B,
) -> (A, B) {
    if threads < 2 {
        return (first(), second());
    }
    std::thread::scope(|scope| {
        let worker = scope.spawn(first);
        let second = second();
        (worker.join().unwrap_or_else(|panic| resume_unwind(panic)), second)
    })
}

/// Applies `work` to every job and returns the results in the jobs' order.
pub fn map<T: Send, R: Send>(threads: usize, jobs: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let threads = threads.min(jobs.len());
    if threads < 2 {
        return jobs.into_iter().map(work).collect();
    }
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let take = || queue.lock().expect("taking a job cannot panic").next();
    let drain = || std::iter::from_fn(take).map(|(k, job)| (k, work(job))).collect::<Vec<_>>();
    let mut results = std::thread::scope(|scope| {
        let workers: Vec<_> = (1..threads).map(|_| scope.spawn(drain)).collect();
        let mut results = drain();
        for worker in workers {
            results.extend(worker.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(k, _)| k);
    results.into_iter().map(|(_, result)| result).collect()
}
