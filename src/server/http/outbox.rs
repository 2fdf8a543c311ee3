//! Bounds the memory of answers that clients have yet to read.

use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

pub(super) struct Outbox(Arc<Semaphore>);

/// A body, with its room in the outbox.
struct Posted {
    body: Bytes,
    _room: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Posted {
    fn as_ref(&self) -> &[u8] {
        &self.body
    }
}

impl Outbox {
    pub(super) fn new(bytes: usize) -> Self {
        Self(Arc::new(Semaphore::new(bytes)))
    }

    /// Takes room for `body` until it is dropped. False if there is none.
    pub(super) fn admit(&self, body: &mut Bytes) -> bool {
        // A small body that the cache holds anyway needs no room.
        if body.len() < 16 << 10 && !body.is_unique() {
            return true;
        }
        let Ok(length) = body.len().try_into() else { return false };
        let Ok(room) = self.0.clone().try_acquire_many_owned(length) else { return false };
        *body = Bytes::from_owner(Posted { body: std::mem::take(body), _room: room });
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_outbox_has_room_again_once_a_body_has_been_sent() {
        let outbox = Outbox::new(100);
        let [mut unread, mut next] = [1, 2].map(|byte| Bytes::from(vec![byte; 60]));
        assert!(outbox.admit(&mut unread) && !outbox.admit(&mut next));
        assert_eq!(unread, [1; 60].as_slice());
        drop(unread);
        assert!(outbox.admit(&mut next));
    }
}
