//! Bounds the memory that large replies take until they are in the cache, however many arrive at once.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// What all look-ups together may hold of replies, beyond the first bytes of each.
const POOL_BYTES: usize = 64 << 20;
const FREE_BYTES: usize = 16 << 10;
/// A look-up holds a reply, its translation, and a copy of the reply while it asks the next server.
const COPIES: usize = 3;

pub(crate) struct MemoryPool(Arc<Semaphore>);

/// One look-up's share of the pool, given back when dropped.
pub(crate) struct MemoryQuota {
    pool: Arc<Semaphore>,
    held: Option<OwnedSemaphorePermit>,
    free: usize,
}

impl Default for MemoryPool {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(POOL_BYTES)))
    }
}

impl MemoryPool {
    pub(crate) fn quota(&self) -> MemoryQuota {
        MemoryQuota { pool: self.0.clone(), held: None, free: FREE_BYTES }
    }
}

impl MemoryQuota {
    /// Makes room in `buffer` for `more` bytes, unless the pool has run out. What counts is the
    /// buffer's capacity, since that is what the process holds.
    pub(crate) fn reserve(&mut self, buffer: &mut Vec<u8>, more: usize) -> bool {
        let (needed, capacity) = (buffer.len() + more, buffer.capacity());
        if needed <= capacity {
            return true;
        }
        let wanted = (2 * capacity).min(super::LARGEST_REPLY).max(needed);
        let has_room = self.take(wanted - capacity);
        if has_room {
            buffer.reserve_exact(wanted - buffer.len());
        }
        has_room
    }

    /// Makes room for this many bytes of a reply, unless the pool has run out.
    pub(crate) fn take(&mut self, bytes: usize) -> bool {
        let beyond = bytes.saturating_sub(self.free);
        self.free = self.free.saturating_sub(bytes);
        if beyond == 0 {
            return true;
        }
        let taken = u32::try_from(beyond.saturating_mul(COPIES))
            .ok()
            .and_then(|count| self.pool.clone().try_acquire_many_owned(count).ok());
        match (taken, &mut self.held) {
            (None, _) => return false,
            (Some(permit), Some(held)) => held.merge(permit),
            (permit, held) => *held = permit,
        }
        true
    }
}
