//! Keeps work on large replies off the threads that serve cache hits.

use tokio::runtime::{Handle, RuntimeFlavor};
use tokio::sync::Semaphore;

/// Replies up to this size translate in about a millisecond. Nearly all real ones are smaller.
const SMALL: usize = 32 << 10;

pub(super) fn is_large(bytes: usize) -> bool {
    bytes > SMALL
}

/// Large replies are worked on one at a time, which bounds the memory that the work takes.
pub(super) struct Offload {
    working: Semaphore,
    /// Lets only one new reply at a time into the queue for `working`.
    entering: Semaphore,
}

impl Default for Offload {
    fn default() -> Self {
        Self { working: Semaphore::new(1), entering: Semaphore::new(1) }
    }
}

impl Offload {
    /// Does `work` on new replies of this many bytes.
    pub(super) async fn run<T>(&self, bytes: usize, work: impl FnOnce() -> T) -> T {
        let _permit = if is_large(bytes) { Some(self.entering.acquire().await) } else { None };
        self.run_first(bytes, work).await
    }

    /// Does `work` on an entry, ahead of all new replies but one. Otherwise a flood of them would push
    /// entries out of the cache while clients still held them, and nothing would bound their memory.
    ///
    /// Call it only from a spawned task, since Tokio cannot take over the other work of a thread that
    /// runs a `LocalSet`.
    pub(super) async fn run_first<T>(&self, bytes: usize, work: impl FnOnce() -> T) -> T {
        if !is_large(bytes) {
            return work();
        }
        let _permit = self.working.acquire().await;
        match Handle::current().runtime_flavor() {
            RuntimeFlavor::MultiThread => tokio::task::block_in_place(work),
            _ => work(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn an_answer_waits_behind_only_one_new_reply() {
        let (offload, order) = (Offload::default(), Mutex::new(String::new()));
        let note = |letter| order.lock().unwrap().push(letter);
        let busy = offload.working.acquire().await;
        let new = || offload.run(2 * SMALL, || note('n')).boxed_local();
        let mut queue =
            [new(), new(), new(), offload.run_first(2 * SMALL, || note('a')).boxed_local()];
        assert!(queue.iter_mut().all(|work| work.now_or_never().is_none()));
        drop(busy);
        futures_util::future::join_all(queue).await;
        assert_eq!(*order.lock().unwrap(), "nann");
    }
}
