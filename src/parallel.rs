//! Fork and join on scoped threads. No pool outlives a call, so `fork` is always safe after one.
//!
//! The threads are started by one function that is not generic, so that it is compiled once.

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Runs `own` on this thread while each of `others` more threads runs `shared`.
fn beside(others: usize, shared: &(dyn Fn() + Sync), own: &mut dyn FnMut()) {
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..others).map(|_| scope.spawn(shared)).collect();
        own();
        for worker in workers {
            worker.join().unwrap_or_else(|panic| resume_unwind(panic));
        }
    });
}

/// A job on its way to a thread, or a result on its way back.
struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    fn new(value: Option<T>) -> Self {
        Self(Mutex::new(value))
    }

    fn swap(&self, value: Option<T>) -> Option<T> {
        std::mem::replace(&mut self.0.lock().expect("swapping cannot panic"), value)
    }

    fn take(&self) -> T {
        self.swap(None).expect("each slot is filled and taken once")
    }
}

/// The threads worth starting for a few passes over so many items.
pub fn for_passes(threads: usize, items: usize) -> usize {
    if items < 50_000 { 1 } else { threads }
}

/// Runs both closures, side by side if `threads` allows. The second stays on this thread.
pub fn join<A: Send, B>(
    threads: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B,
) -> (A, B) {
    if threads < 2 {
        return (first(), second());
    }
    let (first, second) = (Slot::new(Some(first)), Slot::new(Some(second)));
    let (a, b) = (Slot::new(None), Slot::new(None));
    beside(1, &|| drop(a.swap(Some(first.take()()))), &mut || drop(b.swap(Some(second.take()()))));
    (a.take(), b.take())
}

/// Applies `work` to every job and returns the results in the jobs' order.
pub fn map<T: Send, R: Send>(threads: usize, jobs: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let slots: Vec<_> =
        jobs.into_iter().map(|job| (Slot::new(Some(job)), Slot::new(None))).collect();
    for_each(threads, slots.len(), &|k| drop(slots[k].1.swap(Some(work(slots[k].0.take())))));
    slots.iter().map(|(_, result)| result.take()).collect()
}

fn for_each(threads: usize, count: usize, work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let mut drain = || {
        std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&k| k < count)
            .for_each(work);
    };
    match threads.min(count) {
        0 | 1 => drain(),
        threads => beside(threads - 1, &{ drain }, &mut drain),
    }
}
